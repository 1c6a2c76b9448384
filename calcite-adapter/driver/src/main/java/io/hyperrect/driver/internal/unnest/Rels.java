package io.hyperrect.driver.internal.unnest;

import io.hyperrect.internal.rex.RexTraits;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.util.ImmutableBitSet;

/** Builds logical operators just as they are asked for, where Calcite's builder would rewrite. */
final class Rels {
  private Rels() {}

  static int width(RelNode rel) {
    return rel.getRowType().getFieldCount();
  }

  static List<RexNode> fields(RelNode rel) {
    return List.copyOf(rel.getCluster().getRexBuilder().identityProjects(rel.getRowType()));
  }

  static RexNode field(RelNode rel, int index) {
    return RexInputRef.of(index, rel.getRowType());
  }

  static RexNode lastField(RelNode rel) {
    return field(rel, width(rel) - 1);
  }

  static RelNode project(RelNode input, List<RexNode> expressions) {
    if (RexUtil.isIdentity(expressions, input.getRowType())) {
      return input;
    }
    List<String> names = new ArrayList<>();
    for (RexNode expression : expressions) {
      names.add(
          expression instanceof RexInputRef field
              ? input.getRowType().getFieldList().get(field.getIndex()).getName()
              : "$f" + names.size());
    }
    return LogicalProject.create(input, List.of(), expressions, names, Set.of());
  }

  static RelNode append(RelNode input, List<RexNode> expressions) {
    return project(input, concat(fields(input), expressions));
  }

  /** With a last column that is TRUE, and so is NULL only where an outer join found no row. */
  static RelNode marked(RelNode input) {
    return append(input, List.of(input.getCluster().getRexBuilder().makeLiteral(true)));
  }

  static RelNode filter(RelNode input, List<RexNode> conditions) {
    RexNode condition = and(input.getCluster().getRexBuilder(), conditions);
    if (condition.isAlwaysTrue()) {
      return input;
    }
    return input instanceof LogicalJoin join
            && join.getJoinType() == JoinRelType.INNER
            && RexTraits.isMovable(condition)
        ? join(
            join.getLeft(),
            join.getRight(),
            List.of(join.getCondition(), condition),
            JoinRelType.INNER)
        : LogicalFilter.create(input, condition);
  }

  static Join join(RelNode left, RelNode right, List<RexNode> conditions, JoinRelType type) {
    RexNode condition = and(left.getCluster().getRexBuilder(), conditions);
    return LogicalJoin.create(left, right, List.of(), condition, Set.of(), type);
  }

  /** The distinct values of some expressions. */
  static RelNode distinct(RelNode input, List<RexNode> expressions) {
    return LogicalAggregate.create(
        project(input, expressions),
        List.of(),
        ImmutableBitSet.range(expressions.size()),
        null,
        List.of());
  }

  static RexNode and(RexBuilder rexBuilder, List<RexNode> conditions) {
    List<RexNode> plain =
        map(conditions, each -> RexUtil.removeNullabilityCast(rexBuilder.getTypeFactory(), each));
    return RexUtil.composeConjunction(rexBuilder, plain)
        .accept(
            new RexShuttle() {
              @Override
              public RexNode visitCall(RexCall call) {
                RexNode inner = super.visitCall(call);
                return inner.isA(SqlKind.AND) || inner.isA(SqlKind.OR)
                    ? RexUtil.flatten(rexBuilder, inner)
                    : inner;
              }
            });
  }

  /** The value with exactly this type, also as to whether it can be NULL. */
  static RexNode typed(RexBuilder rexBuilder, RexNode value, RelDataType type) {
    return value.getType().equals(type) ? value : rexBuilder.makeAbstractCast(type, value, false);
  }

  /** The value where the condition is true, and else NULL. */
  static RexNode when(RexBuilder rexBuilder, RexNode condition, RexNode value) {
    RelDataType type = rexBuilder.getTypeFactory().createTypeWithNullability(value.getType(), true);
    return condition.isAlwaysTrue()
        ? typed(rexBuilder, value, type)
        : rexBuilder.makeCall(
            type,
            SqlStdOperatorTable.CASE,
            List.of(condition, value, rexBuilder.makeNullLiteral(type)));
  }

  /** An expression on a join's right side, as one on the join. */
  static RexNode onRight(Join join, RexNode expression) {
    return RexTraits.substitute(
        expression, each -> field(join, width(join.getLeft()) + each.getIndex()));
  }

  /** The projection that a plan's parent expects: its names, and exactly its types. */
  static RelNode shaped(RelNode input, List<RexNode> columns, RelDataType rowType) {
    RexBuilder rexBuilder = input.getCluster().getRexBuilder();
    List<RexNode> exact = new ArrayList<>();
    rowType
        .getFieldList()
        .forEach(
            field -> exact.add(typed(rexBuilder, columns.get(field.getIndex()), field.getType())));
    RelNode below = input;
    if (input instanceof Project project && RexUtil.isIdentity(exact, input.getRowType())) {
      below = project.getInput();
      Collections.copy(exact, project.getProjects());
    }
    return LogicalProject.create(below, List.of(), exact, rowType, Set.of());
  }

  static List<RexNode> concat(List<RexNode> first, List<RexNode> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }

  static List<RexNode> map(List<RexNode> expressions, UnaryOperator<RexNode> change) {
    return expressions.stream().map(change).toList();
  }
}
