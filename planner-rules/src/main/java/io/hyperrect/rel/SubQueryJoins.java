package io.hyperrect.rel;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelHomogeneousShuttle;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexCorrelVariable;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.tools.RelBuilder;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Turns the common sub-queries of a WHERE clause into joins that the node runs as look-ups.
 *
 * <ul>
 *   <li>{@code EXISTS} and {@code IN} become semi-joins, and their negations anti-joins.
 *   <li>A scalar aggregate that is correlated by equalities becomes a left join with its groups.
 * </ul>
 *
 * <p>Calcite's general method first computes the outer query's distinct values, and so runs that
 * query twice. It still gets every sub-query that is not of these forms.
 */
public final class SubQueryJoins extends RelHomogeneousShuttle {
  private final RelBuilder builder;
  private final RexBuilder rexBuilder;

  /**
   * A sub-query's rows, without the conditions that tie it to the outer row.
   *
   * @param links those conditions, over the outer row's fields followed by those of {@code rel}
   * @param outputs the sub-query's columns, over the fields of {@code rel}
   */
  private record Detached(RelNode rel, List<RexNode> links, List<RexNode> outputs) {}

  private SubQueryJoins(RelBuilder builder) {
    this.builder = builder;
    this.rexBuilder = builder.getRexBuilder();
  }

  public static RelNode apply(RelNode root) {
    return root.accept(
        new SubQueryJoins(RelFactories.LOGICAL_BUILDER.create(root.getCluster(), null)));
  }

  @Override
  public RelNode visit(RelNode other) {
    RelNode rel = super.visit(other);
    if (!(rel instanceof LogicalFilter filter)
        || !RexUtil.SubQueryFinder.containsSubQuery(filter)
        || !RelOptUtil.getVariablesUsed(filter).isEmpty()) {
      return rel;
    }
    List<RexNode> conditions = new ArrayList<>(RelOptUtil.conjunctions(filter.getCondition()));
    RelNode joined = filter.getInput();
    List<RexNode> plain = conditions.stream().filter(RexTraits::isMovable).toList();
    conditions.removeAll(plain);
    joined = where(joined, plain);
    List<RexNode> others = new ArrayList<>();
    for (RexNode condition : conditions) {
      RelNode next = semiJoin(joined, condition, filter.getVariablesSet());
      next = next == null ? leftJoins(joined, condition, filter.getVariablesSet()) : next;
      if (next == null) {
        others.add(condition);
      } else {
        joined = next;
      }
    }
    if (others.size() == conditions.size()) {
      return rel;
    }
    return others.isEmpty()
        ? joined
        : filter.copy(filter.getTraitSet(), joined, RexUtil.composeConjunction(rexBuilder, others));
  }

  private @Nullable RelNode semiJoin(RelNode outer, RexNode condition, Set<CorrelationId> ids) {
    boolean negated = condition.isA(SqlKind.NOT);
    RexNode test = negated ? ((RexCall) condition).getOperands().get(0) : condition;
    if (!(test instanceof RexSubQuery query)
        || !(query.isA(SqlKind.EXISTS) || query.isA(SqlKind.IN))
        || !query.getOperands().stream().allMatch(RexTraits::isMovable)) {
      return null;
    }
    Detached inner = detach(query.rel, outer, ids);
    if (inner == null) {
      return null;
    }
    List<RexNode> links = new ArrayList<>(inner.links());
    for (int i = 0; i < query.getOperands().size(); i++) {
      RexNode left = query.getOperands().get(i);
      RexNode right = RexUtil.shift(inner.outputs().get(i), outer.getRowType().getFieldCount());
      // One NULL on either side makes NOT IN unknown, which no anti-join on equal keys expresses.
      if ((negated && (left.getType().isNullable() || right.getType().isNullable()))
          || !comparesExactly(left, right)) {
        return null;
      }
      links.add(Equality.condition(left, right, false, rexBuilder));
    }
    return join(outer, inner.rel(), links, negated ? JoinRelType.ANTI : JoinRelType.SEMI);
  }

  /** The outer rows that meet a condition whose sub-queries are all scalar aggregates. */
  private @Nullable RelNode leftJoins(RelNode outer, RexNode condition, Set<CorrelationId> ids) {
    RelNode joined = outer;
    RexNode rewritten = condition;
    for (RexSubQuery query = RexUtil.SubQueryFinder.find(rewritten);
        query != null;
        query = RexUtil.SubQueryFinder.find(rewritten)) {
      List<RexNode> value = new ArrayList<>();
      joined = query.isA(SqlKind.SCALAR_QUERY) ? joinGroups(joined, query.rel, ids, value) : null;
      if (joined == null) {
        return null;
      }
      RexSubQuery replaced = query;
      rewritten =
          rewritten.accept(
              new RexShuttle() {
                @Override
                public RexNode visitSubQuery(RexSubQuery each) {
                  return each.equals(replaced)
                      ? rexBuilder.ensureType(each.getType(), value.get(0), false)
                      : each;
                }
              });
    }
    if (joined == outer || !RexTraits.isMovable(rewritten)) {
      return null;
    }
    builder.push(where(joined, List.of(rewritten)));
    return builder.project(builder.fields(Util.range(outer.getRowType().getFieldCount()))).build();
  }

  /** Joins the groups of a scalar aggregate, and puts the sub-query's value into {@code value}. */
  private @Nullable RelNode joinGroups(
      RelNode outer, RelNode query, Set<CorrelationId> ids, List<RexNode> value) {
    RelNode below = query instanceof LogicalProject project ? project.getInput() : query;
    RexNode result = outputsOf(query, below).get(0);
    if (!(below instanceof LogicalAggregate aggregate)
        || aggregate.getGroupCount() > 0
        || !isSelfContained(result)
        || !aggregate.getAggCallList().stream().allMatch(SubQueryJoins::isNullOrZeroWithoutRows)) {
      return null;
    }
    Detached inner = detach(aggregate.getInput(), outer, ids);
    if (inner == null) {
      return null;
    }
    int width = outer.getRowType().getFieldCount();
    List<RexNode> outerKeys = new ArrayList<>();
    List<RexNode> columns = new ArrayList<>(inner.outputs());
    for (RexNode link : inner.links()) {
      if (!splitEquality(link, width, outerKeys, columns)) {
        return null;
      }
    }
    builder.push(
        LogicalProject.create(inner.rel(), List.of(), columns, (List<String>) null, Set.of()));
    ImmutableBitSet key = ImmutableBitSet.range(inner.outputs().size(), columns.size());
    List<AggregateCall> calls =
        aggregate.getAggCallList().stream()
            .map(
                call ->
                    call.adaptTo(
                        builder.peek(), call.getArgList(), call.filterArg, true, key.isEmpty()))
            .toList();
    RelNode groups = LogicalAggregate.create(builder.build(), List.of(), key, null, calls);
    List<RexNode> links = new ArrayList<>();
    for (int i = 0; i < outerKeys.size(); i++) {
      RexNode groupKey = RexUtil.shift(rexBuilder.makeInputRef(groups, i), width);
      links.add(Equality.condition(outerKeys.get(i), groupKey, false, rexBuilder));
    }
    RelNode joined =
        join(outer, groups, links, key.isEmpty() ? JoinRelType.INNER : JoinRelType.LEFT);
    value.add(
        RexTraits.substitute(
            result,
            call -> {
              RexNode found =
                  rexBuilder.makeInputRef(joined, width + outerKeys.size() + call.getIndex());
              return call.getType().isNullable() || key.isEmpty()
                  ? found
                  : rexBuilder.makeCall(
                      SqlStdOperatorTable.COALESCE,
                      found,
                      rexBuilder.makeZeroLiteral(call.getType()));
            }));
    return joined;
  }

  private static boolean isNullOrZeroWithoutRows(AggregateCall call) {
    return Set.of(SqlKind.COUNT, SqlKind.SUM, SqlKind.MIN, SqlKind.MAX, SqlKind.AVG)
        .contains(call.getAggregation().getKind());
  }

  /** Takes a link that equates the outer row with a column, and adds its sides to the lists. */
  private static boolean splitEquality(
      RexNode link, int width, List<RexNode> outerKeys, List<RexNode> innerKeys) {
    for (int side = 0; link.isA(SqlKind.EQUALS) && side < 2; side++) {
      RexNode outerKey = ((RexCall) link).getOperands().get(side);
      RexNode innerKey = ((RexCall) link).getOperands().get(1 - side);
      if (RexTraits.fields(List.of(outerKey)).length() <= width
          && RexTraits.fields(List.of(innerKey)).nextSetBit(0) >= width
          && comparesExactly(outerKey, innerKey)) {
        return outerKeys.add(outerKey) && innerKeys.add(RexUtil.shift(innerKey, -width));
      }
    }
    return false;
  }

  private static boolean comparesExactly(RexNode a, RexNode b) {
    return KeyTypes.isScalarKey(a.getType())
        && KeyTypes.isScalarKey(b.getType())
        && KeyTypes.shareForm(a.getType(), b.getType());
  }

  /** Null unless the query reads the outer row only in plain conditions of its own WHERE clause. */
  private @Nullable Detached detach(RelNode query, RelNode outer, Set<CorrelationId> ids) {
    if (RelOptUtil.getVariablesUsed(query).isEmpty()) {
      return new Detached(query.accept(this), List.of(), outputsOf(query, query));
    }
    RelNode below = query instanceof LogicalProject project ? project.getInput() : query;
    List<RexNode> outputs = outputsOf(query, below);
    if (!(below instanceof LogicalFilter filter)
        || !outputs.stream().allMatch(each -> isSelfContained(each) && !RexTraits.mayFail(each))) {
      return null;
    }
    List<RexNode> own = new ArrayList<>();
    List<RexNode> links = new ArrayList<>();
    for (RexNode condition : RelOptUtil.conjunctions(filter.getCondition())) {
      if (isSelfContained(condition) || !RexTraits.isMovable(condition)) {
        own.add(condition);
      } else {
        links.add(link(condition, outer.getRowType(), ids));
      }
    }
    RelNode rest =
        own.isEmpty()
            ? filter.getInput()
            : filter.copy(
                filter.getTraitSet(),
                filter.getInput(),
                RexUtil.composeConjunction(rexBuilder, own));
    return links.stream().allMatch(SubQueryJoins::isSelfContained)
            && RelOptUtil.getVariablesUsed(rest).isEmpty()
        ? new Detached(rest.accept(this), links, outputs)
        : null;
  }

  /** A correlated condition, over the outer row's fields followed by the sub-query's. */
  private static RexNode link(RexNode condition, RelDataType outer, Set<CorrelationId> ids) {
    return condition.accept(
        new RexShuttle() {
          @Override
          public RexNode visitInputRef(RexInputRef reference) {
            return RexUtil.shift(reference, outer.getFieldCount());
          }

          @Override
          public RexNode visitFieldAccess(RexFieldAccess access) {
            int field = access.getField().getIndex();
            return access.getReferenceExpr() instanceof RexCorrelVariable row
                    && ids.contains(row.id)
                    && isPrefix(row.getType(), outer)
                ? RexInputRef.of(field, outer)
                : super.visitFieldAccess(access);
          }
        });
  }

  private static boolean isPrefix(RelDataType row, RelDataType outer) {
    return Collections.indexOfSubList(
            RelOptUtil.getFieldTypeList(outer), RelOptUtil.getFieldTypeList(row))
        == 0;
  }

  private static boolean isSelfContained(RexNode expression) {
    return RexTraits.isMovable(expression)
        && !RexTraits.contains(expression, RexCorrelVariable.class::isInstance);
  }

  /** The columns of {@code query} over those of {@code below}, which is its input or itself. */
  private List<RexNode> outputsOf(RelNode query, RelNode below) {
    return query == below
        ? List.copyOf(rexBuilder.identityProjects(query.getRowType()))
        : ((Project) query).getProjects();
  }

  private RelNode where(RelNode input, List<RexNode> conditions) {
    return conditions.isEmpty()
        ? input
        : LogicalFilter.create(
            input, RexUtil.flatten(rexBuilder, RexUtil.composeConjunction(rexBuilder, conditions)));
  }

  private RelNode join(RelNode left, RelNode right, List<RexNode> links, JoinRelType type) {
    return LogicalJoin.create(
        left, right, List.of(), RexUtil.composeConjunction(rexBuilder, links), Set.of(), type);
  }
}
