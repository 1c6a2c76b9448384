package io.hyperrect.driver.internal.unnest;

import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.internal.rex.KeyTypes;
import io.hyperrect.internal.rex.RexTraits;
import java.util.List;
import java.util.Map;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.logical.LogicalValues;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;

/**
 * The rows for which a sub-query runs. What it reads of them are its <i>parameters</i>, and their
 * distinct values are its <i>domain</i>.
 */
final class OuterRows {
  private final RelNode rel;
  private final Map<RexNode, RexNode> values;
  private boolean needsLoop;

  /** Takes each parameter's value as an expression on the rows. */
  OuterRows(RelNode rel, Map<RexNode, RexNode> values) {
    this.rel = rel;
    this.values = values;
  }

  RexBuilder rexBuilder() {
    return rel.getCluster().getRexBuilder();
  }

  boolean isEmpty() {
    return values.isEmpty();
  }

  boolean isParameter(RexNode expression) {
    return values.containsKey(expression);
  }

  /** A new parameter, for an expression on the rows. */
  RexNode parameterFor(RexNode value) {
    for (Map.Entry<RexNode, RexNode> known : values.entrySet()) {
      if (known.getValue().equals(value)) {
        return known.getKey();
      }
    }
    if (!Decorrelated.readsFields(value)) {
      return value;
    }
    RelDataType row = rexBuilder().getTypeFactory().builder().add("value", value.getType()).build();
    RexNode parameter =
        rexBuilder()
            .makeFieldAccess(rexBuilder().makeCorrel(row, rel.getCluster().createCorrel()), 0);
    values.put(parameter, value);
    return parameter;
  }

  List<RexNode> parametersIn(List<RexNode> expressions) {
    return values.isEmpty()
        ? List.of()
        : OuterReferences.in(expressions).stream().filter(values::containsKey).toList();
  }

  boolean isReadBy(RexNode expression) {
    return !parametersIn(List.of(expression)).isEmpty();
  }

  /** The expression with the parameters' values in their places. */
  RexNode resolve(RexNode expression) {
    return OuterReferences.replace(expression, values);
  }

  /**
   * A row for each combination of some parameters' values, and perhaps for more. This runs the
   * outer query again, so where that might give other values the sub-query {@link #needsLoop}.
   */
  RelNode domain(List<RexNode> parameters) {
    if (parameters.isEmpty()) {
      return LogicalValues.createOneRow(rel.getCluster());
    }
    List<RexNode> wanted = Rels.map(parameters, this::resolve);
    RelNode source = withoutLookUps(rel, RexTraits.fields(wanted).length());
    needsLoop |=
        !wanted.stream().allMatch(each -> isKnownByKey(each.getType()))
            || !Repeatability.of(source, RexTraits.fields(wanted));
    return Rels.distinct(source, wanted);
  }

  /** Whether any equal value will do for one of this type. A month equals 30 days, and will not. */
  static boolean isKnownByKey(RelDataType type) {
    return KeyTypes.isScalarKey(type) && !(type instanceof IntervalType);
  }

  /** Says that the sub-query has a part which no join can stand for. */
  void requireLoop() {
    needsLoop = true;
  }

  /** Whether the joins that were built are void, and the sub-query must run for each row. */
  boolean needsLoop() {
    return needsLoop;
  }

  /** Without the joins of other sub-queries, each of which would double the plan. */
  private static RelNode withoutLookUps(RelNode rel, int width) {
    return rel instanceof Join join
            && join.getJoinType() != JoinRelType.INNER
            && !join.getJoinType().generatesNullsOnLeft()
            && width <= Rels.width(join.getLeft())
        ? withoutLookUps(join.getLeft(), width)
        : rel;
  }
}
