package io.hyperrect.driver.internal.lowering;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.aggregate.WindowFunction;
import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.operator.window.RankFilterOperator;
import io.hyperrect.engine.operator.window.WindowKind;
import io.hyperrect.engine.operator.window.WindowOperator;
import io.hyperrect.internal.rex.KeyTypes;
import io.hyperrect.internal.rex.RexTraits;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.rex.RexWindow;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.Sarg;
import org.jspecify.annotations.Nullable;

/**
 * Replaces the window functions of a plan by {@link WindowOperator}s. On its way down it carries
 * the conditions that later operators will test. One on a rank becomes a {@link
 * RankFilterOperator}, and one on the PARTITION BY keys is also tested below the window.
 */
public final class WindowLowering {
  private WindowLowering() {}

  /** The plan without window functions, other than those that only Calcite computes. */
  public static RelNode apply(RelNode rel) {
    return visit(rel, List.of());
  }

  /** {@code conditions} are on the operator's fields. A row that fails one has no effect. */
  private static RelNode visit(RelNode rel, List<RexNode> conditions) {
    if (rel instanceof Project project && project.containsOver()) {
      return lower(project, conditions);
    }
    List<RelNode> inputs = new ArrayList<>();
    for (RelNode input : rel.getInputs()) {
      inputs.add(visit(input, below(rel, inputs.size(), conditions)));
    }
    return inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
  }

  private static List<RexNode> below(RelNode rel, int input, List<RexNode> conditions) {
    if (rel instanceof Project project) {
      return through(project, conditions);
    }
    List<RexNode> all = new ArrayList<>(conditions);
    if (rel instanceof Filter filter) {
      all.addAll(conjuncts(filter.getCondition()));
      return all;
    } else if (!(rel instanceof Join join)
        || join.getJoinType() == JoinRelType.FULL
        || join.getJoinType().name().contains("ASOF")) {
      return List.of();
    } else {
      JoinRelType type = join.getJoinType();
      if (input == 0
          ? type.generatesNullsOnLeft()
          : type != JoinRelType.INNER && type != JoinRelType.RIGHT) {
        all.clear();
      }
      if (type == JoinRelType.INNER
          || type == JoinRelType.SEMI
          || type == (input == 0 ? JoinRelType.RIGHT : JoinRelType.LEFT)) {
        all.addAll(conjuncts(join.getCondition()));
      }
      RelDataType row = rel.getInput(input).getRowType();
      int first = input == 0 ? 0 : join.getLeft().getRowType().getFieldCount();
      ImmutableBitSet own = ImmutableBitSet.range(first, first + row.getFieldCount());
      return all.stream()
          .filter(each -> own.contains(RexTraits.fields(List.of(each))))
          .map(
              each ->
                  RexTraits.substitute(
                      each, field -> RexInputRef.of(field.getIndex() - first, row)))
          .toList();
    }
  }

  private static List<RexNode> conjuncts(RexNode condition) {
    return RelOptUtil.conjunctions(condition).stream().filter(WindowLowering::isSafe).toList();
  }

  /** Whether a condition may be tested on more rows, and more often, than the query says. */
  private static boolean isSafe(RexNode condition) {
    return RexTraits.isMovable(condition)
        && !RexTraits.mayFail(condition)
        && !RexUtil.containsCorrelation(condition);
  }

  /** The conditions that read only fields which the projection passes on, or window functions. */
  private static List<RexNode> through(Project project, List<RexNode> conditions) {
    List<RexNode> projects = project.getProjects();
    return conditions.stream()
        .filter(
            each ->
                RexTraits.fields(List.of(each)).asList().stream()
                    .map(projects::get)
                    .allMatch(field -> field instanceof RexInputRef || RexOver.containsOver(field)))
        .map(each -> RexTraits.substitute(each, field -> projects.get(field.getIndex())))
        .flatMap(each -> RelOptUtil.conjunctions(each).stream())
        .toList();
  }

  private static RelNode lower(Project project, List<RexNode> above) {
    Set<RexOver> overs = new LinkedHashSet<>();
    project.accept(
        new RexShuttle() {
          @Override
          public RexNode visitOver(RexOver over) {
            overs.add(over);
            return over;
          }
        });
    List<RexNode> conditions = through(project, above);
    List<RexNode> onKeys =
        conditions.stream()
            .filter(each -> isSafe(each) && keepsWholePartitions(each, overs))
            .toList();
    RelNode input = visit(project.getInput(), onKeys);
    if (!onKeys.isEmpty()) {
      input =
          LogicalFilter.create(
              input, RexUtil.composeConjunction(project.getCluster().getRexBuilder(), onKeys));
    }
    if (overs.stream().allMatch(over -> WindowFunction.of(over) == null)) {
      return project.copy(project.getTraitSet(), List.of(input));
    }
    return new WindowChain(project, input, overs).build(rankLimit(overs, conditions));
  }

  /** A condition can tell apart some values of one partition: 0.0 and -0.0, a month and 30 days. */
  private static boolean hasUnlikeEquals(RelDataType type) {
    return SqlTypeUtil.isApproximateNumeric(type)
        || type instanceof IntervalType
        || !KeyTypes.isScalarKey(type);
  }

  private static boolean keepsWholePartitions(RexNode condition, Set<RexOver> overs) {
    return !RexTraits.contains(
        condition,
        node ->
            (node instanceof RexInputRef
                && (hasUnlikeEquals(node.getType())
                    || !overs.stream()
                        .allMatch(over -> over.getWindow().partitionKeys.contains(node)))));
  }

  /** The least bound that a condition puts on a rank, if the later rows change no function. */
  private static WindowChain.@Nullable RankLimit rankLimit(
      Set<RexOver> overs, List<RexNode> conditions) {
    RexWindow window = overs.iterator().next().getWindow();
    for (RexOver over : overs) {
      WindowFunction function = WindowFunction.of(over);
      if (function == null
          || !function.windowKind().isRank()
          || !over.getWindow().partitionKeys.equals(window.partitionKeys)
          || !over.getWindow().orderKeys.equals(window.orderKeys)) {
        return null;
      }
    }
    return conditions.stream()
        .map(WindowLowering::rankLimit)
        .filter(Objects::nonNull)
        .min(Comparator.comparingInt(WindowChain.RankLimit::rows))
        .orElse(null);
  }

  private static WindowChain.@Nullable RankLimit rankLimit(RexNode condition) {
    if (!(condition instanceof RexCall call) || call.getOperands().size() != 2) {
      return null;
    }
    boolean flipped = call.getOperands().get(0) instanceof RexLiteral;
    SqlKind kind = flipped ? call.getKind().reverse() : call.getKind();
    if (!(call.getOperands().get(flipped ? 1 : 0) instanceof RexOver rank)
        || !(call.getOperands().get(flipped ? 0 : 1) instanceof RexLiteral literal)) {
      return null;
    }
    Object bound = literal.getValue();
    if (bound instanceof Sarg<?> sarg) {
      bound =
          !sarg.rangeSet.isEmpty() && sarg.rangeSet.span().hasUpperBound()
              ? sarg.rangeSet.span().upperEndpoint()
              : null;
    } else if (kind != SqlKind.EQUALS
        && kind != SqlKind.LESS_THAN
        && kind != SqlKind.LESS_THAN_OR_EQUAL) {
      return null;
    }
    return bound instanceof BigDecimal most && most.doubleValue() <= RankFilterOperator.MAX_LIMIT
        ? new WindowChain.RankLimit(
            (int) Math.max(1, most.doubleValue()),
            requireNonNull(WindowFunction.of(rank)).windowKind() == WindowKind.DENSE_RANK)
        : null;
  }
}
