package io.hyperrect.driver.internal.optimize;

import io.hyperrect.internal.rex.RexTraits;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.util.ImmutableBitSet;

/**
 * Finds the outer joins whose unmatched rows a join above drops, since it compares one of their
 * NULLs with another column. Each gets a filter that says so, and with that becomes an inner join.
 */
final class UnmatchedRows {
  private UnmatchedRows() {}

  static RelNode filter(RelNode root) {
    return visit(root, ImmutableBitSet.of());
  }

  /** A row that has NULL in one of the {@code compared} columns will be dropped. */
  private static RelNode visit(RelNode rel, ImmutableBitSet compared) {
    List<ImmutableBitSet> below =
        new ArrayList<>(Collections.nCopies(rel.getInputs().size(), ImmutableBitSet.of()));
    ImmutableBitSet.Builder padded = ImmutableBitSet.builder();
    if (rel instanceof Filter filter) {
      below.set(0, compared.union(equated(filter.getCondition())));
    } else if (rel instanceof Project project && !project.containsOver()) {
      below.set(
          0,
          RexTraits.fields(
              compared.asList().stream()
                  .map(project.getProjects()::get)
                  .filter(RexInputRef.class::isInstance)
                  .toList()));
    } else if (rel instanceof LogicalJoin join && join.getJoinType().projectsRight()) {
      JoinRelType type = join.getJoinType();
      int width = join.getLeft().getRowType().getFieldCount();
      ImmutableBitSet all =
          type == JoinRelType.INNER ? compared.union(equated(join.getCondition())) : compared;
      ImmutableBitSet left = all.intersect(ImmutableBitSet.range(width));
      ImmutableBitSet right = all.except(left);
      below.set(0, left);
      below.set(1, right.shift(-width));
      if (type.generatesNullsOnLeft() && !left.isEmpty()) {
        padded.set(left.nth(0));
      }
      if (type.generatesNullsOnRight() && !right.isEmpty()) {
        padded.set(right.nth(0));
      }
    }
    List<RelNode> inputs = new ArrayList<>();
    rel.getInputs().forEach(input -> inputs.add(visit(input, below.get(inputs.size()))));
    RelNode result = inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
    RexBuilder builder = rel.getCluster().getRexBuilder();
    List<RexNode> tests =
        padded.build().asList().stream()
            .map(
                field ->
                    builder.makeCall(
                        SqlStdOperatorTable.IS_NOT_NULL, builder.makeInputRef(result, field)))
            .toList();
    return tests.isEmpty()
        ? result
        : LogicalFilter.create(result, RexUtil.composeConjunction(builder, tests));
  }

  private static ImmutableBitSet equated(RexNode condition) {
    return RexTraits.fields(
        RelOptUtil.conjunctions(condition).stream()
            .filter(
                each ->
                    each.isA(SqlKind.EQUALS)
                        && ((RexCall) each)
                            .getOperands().stream()
                                .allMatch(
                                    operand ->
                                        operand instanceof RexInputRef
                                            && !operand.getType().isStruct()))
            .toList());
  }
}
