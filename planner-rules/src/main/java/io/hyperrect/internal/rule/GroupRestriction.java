package io.hyperrect.internal.rule;

import io.hyperrect.internal.rex.Equality;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.core.Union;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.metadata.RelMdUtil;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.jspecify.annotations.Nullable;

/**
 * Keeps an atom that is a GROUP BY from computing groups that the join would drop. Where a filtered
 * atom has the group's key, the GROUP BY's input gets a semi-join with that atom.
 *
 * <p>The filtered atom is then computed twice, so it must give the same rows each time, and read no
 * larger table than the GROUP BY does. The result has logical joins again: collapse it once more.
 */
public final class GroupRestriction {
  /** The guessed selectivity of an equality or a LIKE. A mere range is guessed to keep more. */
  private static final double SELECTIVE = 0.25;

  private GroupRestriction() {}

  /** The plan with its groups restricted; the same object if there is none to restrict. */
  public static RelNode apply(RelNode rel) {
    List<RelNode> inputs = new ArrayList<>(rel.getInputs());
    inputs.replaceAll(GroupRestriction::apply);
    for (int atom = 0;
        rel instanceof HeteroHyperRectangleJoin node && atom < inputs.size();
        atom++) {
      if (isGrouped(inputs.get(atom))) {
        inputs.set(atom, restricted(node.spec(), inputs, atom));
      }
    }
    return inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
  }

  private static RelNode restricted(JoinSpec spec, List<RelNode> inputs, int grouped) {
    RelNode groups = inputs.get(grouped);
    for (int atom = 0; atom < inputs.size(); atom++) {
      RelNode keys = inputs.get(atom);
      if (!spec.atoms().get(atom).isInner()
          || !isRepeatable(keys)
          || !isFiltered(keys)
          || largestTable(keys) > largestTable(groups)) {
        continue;
      }
      Map<Integer, Integer> ownColumns = spec.keyColumns(atom);
      Map<Integer, Integer> columns = new TreeMap<>();
      spec.keyColumns(grouped)
          .forEach(
              (variable, column) -> {
                Integer key = ownColumns.get(variable);
                if (key != null && !spec.variables().get(variable).matchesNull()) {
                  columns.put(column, key);
                }
              });
      RelNode result = restrict(groups, columns, keys);
      if (result != null) {
        return result;
      }
    }
    return groups;
  }

  /**
   * Null if none of the columns leads down to a group's key.
   *
   * @param columns for some columns of {@code rel}, the column of {@code keys} that each must equal
   */
  private static @Nullable RelNode restrict(
      RelNode rel, Map<Integer, Integer> columns, RelNode keys) {
    if (rel instanceof HeteroHyperRectangleJoin node) {
      return restrict(node.expand(), columns, keys);
    }
    Map<Integer, Integer> below = new TreeMap<>();
    columns.forEach(
        (column, key) -> {
          if (rel instanceof Filter) {
            below.put(column, key);
          } else if (rel instanceof Project project
              && project.getProjects().get(column) instanceof RexInputRef field) {
            below.put(field.getIndex(), key);
          } else if (rel instanceof Aggregate aggregate && column < aggregate.getGroupCount()) {
            below.put(aggregate.getGroupSet().nth(column), key);
          }
        });
    if (below.isEmpty()) {
      return null;
    }
    RelNode input =
        rel instanceof Aggregate
            ? semiJoin(rel.getInput(0), below, keys)
            : restrict(rel.getInput(0), below, keys);
    return input == null ? null : rel.copy(rel.getTraitSet(), List.of(input));
  }

  private static RelNode semiJoin(RelNode rows, Map<Integer, Integer> columns, RelNode keys) {
    RexBuilder rexBuilder = rows.getCluster().getRexBuilder();
    List<RexNode> equalities = new ArrayList<>();
    columns.forEach(
        (column, key) ->
            equalities.add(
                Equality.condition(
                    rexBuilder.makeInputRef(rows, column),
                    RexUtil.shift(
                        rexBuilder.makeInputRef(keys, key), rows.getRowType().getFieldCount()),
                    false,
                    rexBuilder)));
    return LogicalJoin.create(
        rows,
        keys,
        List.of(),
        RexUtil.composeConjunction(rexBuilder, equalities),
        Set.of(),
        JoinRelType.SEMI);
  }

  private static boolean isGrouped(RelNode rel) {
    return (rel instanceof HeteroHyperRectangleJoin node && node.spec().aggregation() != null)
        || (rel instanceof Aggregate aggregate && Aggregation.supports(aggregate))
        || (isRowWise(rel) && isGrouped(rel.getInput(0)));
  }

  /** Whether an operator gives the same rows each time that it runs. */
  public static boolean isRepeatable(RelNode wrapped) {
    RelNode rel = wrapped.stripped();
    return rel instanceof TableScan
        || ((isRowWise(rel)
                || (rel instanceof Union union && union.all)
                || (rel instanceof Join join && RexTraits.isMovable(join.getCondition()))
                || (rel instanceof HeteroHyperRectangleJoin node
                    && node.spec().aggregation() == null))
            && rel.getInputs().stream().allMatch(GroupRestriction::isRepeatable));
  }

  private static boolean isRowWise(RelNode rel) {
    return (rel instanceof Project project
            && project.getProjects().stream().allMatch(RexTraits::isMovable))
        || (rel instanceof Filter filter && RexTraits.isMovable(filter.getCondition()));
  }

  private static boolean isFiltered(RelNode rel) {
    return (rel instanceof Filter filter
            && RelMdUtil.guessSelectivity(filter.getCondition()) <= SELECTIVE)
        || rel.getInputs().stream().anyMatch(GroupRestriction::isFiltered);
  }

  private static double largestTable(RelNode rel) {
    return rel instanceof TableScan scan
        ? scan.getTable().getRowCount()
        : rel.getInputs().stream().mapToDouble(GroupRestriction::largestTable).max().orElse(0);
  }
}
