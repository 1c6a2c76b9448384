package io.hyperrect.driver.internal.unnest;

import io.hyperrect.driver.internal.calcitefix.SharedRows;
import io.hyperrect.internal.rex.RexTraits;
import java.util.List;
import java.util.Set;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.AsofJoin;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.RepeatUnion;
import org.apache.calcite.rel.core.SetOp;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.core.Spool;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.core.Uncollect;
import org.apache.calcite.rel.core.Values;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.ImmutableBitSet;

/** Tells whether a plan gives the same values twice, in whatever order its rows are met. */
final class Repeatability {
  private static final Set<SqlKind> EXACT_AGGREGATES =
      Set.of(
          SqlKind.COUNT,
          SqlKind.MIN,
          SqlKind.MAX,
          SqlKind.SINGLE_VALUE,
          SqlKind.GROUPING,
          SqlKind.BIT_AND,
          SqlKind.BIT_OR,
          SqlKind.BIT_XOR);

  private Repeatability() {}

  /** Whether the rows are the same each time, as far as these columns show. */
  static boolean of(RelNode rel, ImmutableBitSet columns) {
    if (rel instanceof SharedRows) {
      return true;
    } else if (rel instanceof Project project) {
      return of(
          project.getInput(),
          columns.asList().stream().map(project.getProjects()::get).toList(),
          ImmutableBitSet.of());
    } else if (rel instanceof Filter filter) {
      return of(filter.getInput(), List.of(filter.getCondition()), columns);
    } else if (rel instanceof Join join) {
      ImmutableBitSet read = columns.union(RexTraits.fields(List.of(join.getCondition())));
      ImmutableBitSet left = ImmutableBitSet.range(Rels.width(join.getLeft()));
      return !(join instanceof AsofJoin)
          && RexUtil.isDeterministic(join.getCondition())
          && of(join.getLeft(), read.intersect(left))
          && of(join.getRight(), read.except(left).shift(-left.cardinality()));
    } else if (rel instanceof Aggregate aggregate) {
      return ofGroups(aggregate, columns);
    } else if (rel instanceof Sort sort) {
      ImmutableBitSet keys = ImmutableBitSet.of(sort.getCollation().getKeys());
      return (sort.fetch == null && sort.offset == null)
          ? of(sort.getInput(), columns)
          : keys.contains(columns) && of(sort.getInput(), keys);
    }
    return (rel instanceof TableScan
            || rel instanceof Values
            || rel instanceof SetOp
            || rel instanceof Correlate
            || rel instanceof Uncollect
            || rel instanceof RepeatUnion
            || rel instanceof Spool)
        && rel.getInputs().stream()
            .allMatch(input -> of(input, ImmutableBitSet.range(Rels.width(input))));
  }

  private static boolean of(RelNode input, List<RexNode> expressions, ImmutableBitSet others) {
    return expressions.stream().noneMatch(each -> RexTraits.contains(each, Repeatability::varies))
        && of(input, others.union(RexTraits.fields(expressions)));
  }

  private static boolean varies(RexNode expression) {
    if (expression instanceof RexOver over) {
      return !over.isA(List.of(SqlKind.RANK, SqlKind.DENSE_RANK))
          && !(isExact(over.getKind(), over.getType()) && !over.getWindow().isRows());
    }
    return expression instanceof RexCall call && !call.getOperator().isDeterministic();
  }

  private static boolean ofGroups(Aggregate aggregate, ImmutableBitSet columns) {
    ImmutableBitSet.Builder read = aggregate.getGroupSet().rebuild();
    for (int column : columns.except(ImmutableBitSet.range(aggregate.getGroupCount()))) {
      AggregateCall call = aggregate.getAggCallList().get(column - aggregate.getGroupCount());
      if (!isExact(call.getAggregation().getKind(), call.getType())) {
        return false;
      }
      read.addAll(call.getArgList());
      if (call.hasFilter()) {
        read.set(call.filterArg);
      }
    }
    return of(aggregate.getInput(), read.build());
  }

  /** A sum of floating-point numbers is not, since its last digit depends on their order. */
  private static boolean isExact(SqlKind aggregate, RelDataType result) {
    return EXACT_AGGREGATES.contains(aggregate)
        || ((aggregate == SqlKind.SUM || aggregate == SqlKind.SUM0)
            && SqlTypeUtil.isExactNumeric(result));
  }
}
