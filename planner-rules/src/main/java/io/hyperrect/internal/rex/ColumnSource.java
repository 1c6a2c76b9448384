package io.hyperrect.internal.rex;

import org.apache.calcite.plan.volcano.RelSubset;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.convert.Converter;
import org.apache.calcite.rel.core.Calc;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexProgram;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * The operator that makes a column, below the filters and projections that pass it on.
 *
 * <p>Statistics are asked for there, because Calcite gives no distinct counts across Volcano's
 * subsets, and because above a filter any column looks like a key.
 */
public record ColumnSource(RelNode rel, int column) {
  /** Volcano's sets can hold a projection of themselves, so the descent needs an end. */
  private static final int MAX_DEPTH = 32;

  /** Distinct counts come from sketches and samples, which are off by a percent or two. */
  private static final double KEY_SHARE = 0.97;

  public static ColumnSource of(RelNode rel, int column) {
    ColumnSource source = new ColumnSource(rel, column);
    for (int depth = 0; depth < MAX_DEPTH; depth++) {
      ColumnSource below = source.below();
      if (below == null) {
        break;
      }
      source = below;
    }
    return source;
  }

  /** About how many different values there are, or null if nothing is known. */
  public @Nullable Double distinctValues(RelMetadataQuery metadata) {
    return metadata.getDistinctRowCount(rel, ImmutableBitSet.of(column), null);
  }

  /** Whether no value comes twice, as far as declared keys and a table's statistics tell. */
  public boolean isKey(RelMetadataQuery metadata) {
    Double distinct = rel instanceof TableScan ? distinctValues(metadata) : null;
    return (distinct != null && distinct >= KEY_SHARE * metadata.getRowCount(rel))
        || Boolean.TRUE.equals(metadata.areColumnsUnique(rel, ImmutableBitSet.of(column)));
  }

  private @Nullable ColumnSource below() {
    if (rel instanceof RelSubset subset) {
      RelNode original = subset.getOriginal();
      return original == null ? null : new ColumnSource(original, column);
    } else if (rel instanceof Filter || rel instanceof Converter) {
      return new ColumnSource(rel.getInput(0), column);
    } else if (rel instanceof Project project) {
      return inInput(project.getProjects().get(column));
    } else if (rel instanceof Calc calc) {
      RexProgram program = calc.getProgram();
      return inInput(program.expandLocalRef(program.getProjectList().get(column)));
    }
    return rel.stripped().equals(rel) ? null : new ColumnSource(rel.stripped(), column);
  }

  private @Nullable ColumnSource inInput(RexNode expression) {
    RexNode value =
        RexUtil.isLosslessCast(expression) ? RexUtil.removeCast(expression) : expression;
    return value instanceof RexInputRef reference
        ? new ColumnSource(rel.getInput(0), reference.getIndex())
        : null;
  }
}
