package io.hyperrect.driver.internal.physical;

import com.google.common.collect.Sets;
import io.hyperrect.engine.schedule.Engine;
import io.hyperrect.internal.rule.JoinMode;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.RepeatUnion;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.core.Union;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;

/**
 * Divides a logical plan between the engine and Calcite, in one pass from the leaves up. Each
 * largest part that can run on columns becomes one {@link ColumnarToEnumerableConverter}, and
 * Volcano plans only what is left. So a row operator takes no other with it.
 */
public final class ColumnarRegions {
  private final Engine engine;
  private final JoinMode mode;
  private final Map<RelNode, Boolean> columnar = new HashMap<>();

  private ColumnarRegions(Engine engine, JoinMode mode) {
    this.mode = mode;
    this.engine = engine;
  }

  /** The plan with its columnar parts replaced. If the root is in one, that has these traits. */
  public static RelNode apply(RelNode root, RelTraitSet traits, Engine engine, JoinMode mode) {
    ColumnarRegions regions = new ColumnarRegions(engine, mode);
    regions.mark(root, Set.of());
    return regions.isColumnar(root) ? regions.region(root, traits) : regions.convert(root);
  }

  private boolean isColumnar(RelNode rel) {
    return columnar.getOrDefault(rel, false);
  }

  /** {@code recurring} names the tables of the recursions around it that run on columns. */
  private void mark(RelNode rel, Set<String> recurring) {
    String table = RecursionTranslation.tableOf(rel);
    if (table != null && rel instanceof RepeatUnion union) {
      mark(union.getSeedRel(), recurring);
      mark(union.getIterativeRel(), Sets.union(recurring, Set.of(table)));
      boolean whole = isColumnarDownTo(table, union.getIterativeRel().getInput(0));
      if (!whole) {
        mark(union.getIterativeRel(), Sets.difference(recurring, Set.of(table)));
      }
      rel.getInputs().forEach(spool -> columnar.put(spool, whole));
      columnar.put(rel, whole);
    } else {
      rel.getInputs().forEach(input -> mark(input, recurring));
      columnar.put(
          rel,
          table == null
              ? PhysicalPlanner.supports(rel)
                  && !(rel instanceof Join && mode == JoinMode.NEVER)
                  && !mayBePushedDown(rel)
              : recurring.contains(table));
    }
  }

  /** Whether no operator of Calcite's lies between this one and a recursion's table. */
  private boolean isColumnarDownTo(String table, RelNode rel) {
    return isColumnar(rel)
        ? rel.getInputs().stream().allMatch(input -> isColumnarDownTo(table, input))
        : !reads(table, rel);
  }

  private static boolean reads(String table, RelNode rel) {
    return table.equals(RecursionTranslation.tableOf(rel))
        || rel.getInputs().stream().anyMatch(input -> reads(table, input));
  }

  /**
   * Whether Volcano may move an operator into the joins, or the other adapter's table, below it.
   */
  private boolean mayBePushedDown(RelNode rel) {
    if (rel.getInputs().isEmpty()
        || rel instanceof HeteroHyperRectangleJoin
        || rel.getInputs().stream().anyMatch(this::isColumnar)) {
      return false;
    } else if (rel instanceof Filter
        || (rel instanceof Project project && !project.containsOver())) {
      RelNode input = rel.getInput(0);
      if (input instanceof Join
          || input instanceof TableScan
          || ((input instanceof Filter || input instanceof Project) && mayBePushedDown(input))) {
        return true;
      }
    }
    return isInAdapter(rel);
  }

  private static boolean isInAdapter(RelNode rel) {
    Convention convention = rel.getConvention();
    if (convention != Convention.NONE) {
      return convention != EnumerableConvention.INSTANCE;
    }
    boolean plain =
        rel instanceof Filter
            || rel instanceof Sort
            || rel instanceof Union
            || rel instanceof Join
            || (rel instanceof Project project && !project.containsOver())
            || (rel instanceof Aggregate aggregate
                && Aggregate.isSimple(aggregate)
                && aggregate.getAggCallList().stream()
                    .allMatch(
                        call ->
                            Set.of(
                                    SqlKind.COUNT,
                                    SqlKind.SUM,
                                    SqlKind.SUM0,
                                    SqlKind.MIN,
                                    SqlKind.MAX)
                                .contains(call.getAggregation().getKind())));
    return plain && rel.getInputs().stream().allMatch(ColumnarRegions::isInAdapter);
  }

  /** Calcite reads a bare table, or literal rows, as quickly by itself. */
  private RelNode convert(RelNode rel) {
    if (rel.getInputs().isEmpty()) {
      return rel;
    } else if (isColumnar(rel)) {
      return region(rel, rel.getTraitSet().replace(EnumerableConvention.INSTANCE).simplify());
    }
    List<RelNode> inputs = rel.getInputs().stream().map(this::convert).toList();
    return inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
  }

  private RelNode region(RelNode top, RelTraitSet traits) {
    Set<RelNode> foreign = new LinkedHashSet<>();
    findForeign(top, foreign);
    return new ColumnarToEnumerableConverter(
        traits,
        new ColumnarToEnumerableConverter.Region(top, List.copyOf(foreign), engine, false),
        foreign.stream().map(this::convert).map(ColumnarRegions::asLogical).toList());
  }

  /**
   * Another adapter's scan starts in that adapter's convention. As an input it would count as ready
   * to run, and Volcano would put no converter above it.
   */
  private static RelNode asLogical(RelNode input) {
    Convention convention = input.getConvention();
    if (convention == Convention.NONE || convention == EnumerableConvention.INSTANCE) {
      return input;
    }
    List<RexNode> fields = input.getCluster().getRexBuilder().identityProjects(input.getRowType());
    return LogicalProject.create(input, List.of(), fields, input.getRowType(), Set.of());
  }

  private void findForeign(RelNode rel, Set<RelNode> found) {
    if (isColumnar(rel)) {
      rel.getInputs().forEach(input -> findForeign(input, found));
    } else {
      found.add(rel);
    }
  }
}
