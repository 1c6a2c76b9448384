package io.hyperrect.driver.internal.shorthand;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableList;
import io.hyperrect.engine.function.scalar.SetFunctions;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.internal.rex.RexTraits;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Uncollect;
import org.apache.calcite.rel.logical.LogicalCorrelate;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.logical.LogicalValues;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.tools.RelBuilder;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * Plans UNNEST in a select list. The lists and all else that the select list needs are computed
 * first, the lists are then unnested side by side, and the rest is computed on the result.
 */
public final class SelectListUnnest {
  private final List<RexNode> before = new ArrayList<>();
  private final List<RexNode> lists = new ArrayList<>();
  private final RexBuilder rex;
  private @Nullable RelDataType unnested;

  private SelectListUnnest(RexBuilder rex) {
    this.rex = rex;
  }

  /**
   * Puts the unnested rows in place of the builder's input.
   *
   * @return the select list over those rows, or the same if it has no UNNEST
   */
  public static List<RexNode> apply(RelBuilder builder, Iterable<? extends RexNode> items) {
    List<RexNode> remaining = ImmutableList.copyOf(items);
    while (remaining.stream().anyMatch(SelectListUnnest::unnests)) {
      remaining = new SelectListUnnest(builder.getRexBuilder()).unnestInnermost(builder, remaining);
    }
    return remaining;
  }

  private List<RexNode> unnestInnermost(RelBuilder builder, List<RexNode> items) {
    items.forEach(this::split);

    RelNode input =
        LogicalProject.create(builder.build(), List.of(), before, (List<String>) null, Set.of());
    CorrelationId id = builder.getCluster().createCorrel();
    RexNode row = rex.makeCorrel(input.getRowType(), id);
    List<Integer> fields = lists.stream().map(before::indexOf).toList();
    List<RexNode> read = fields.stream().map(field -> rex.makeFieldAccess(row, field)).toList();
    // Calcite would spread the fields of a row over several columns.
    boolean plain =
        read.size() == 1 && !requireNonNull(read.get(0).getType().getComponentType()).isStruct();
    RelNode list =
        LogicalProject.create(
            LogicalValues.createOneRow(builder.getCluster()),
            List.of(),
            plain ? read : List.of(rex.makeCall(SetFunctions.ZIP, read)),
            (List<String>) null,
            Set.of());
    RelNode elements = Uncollect.create(list.getTraitSet(), list, false, List.of());
    builder.push(
        LogicalCorrelate.create(
            input, elements, List.of(), id, ImmutableBitSet.of(fields), JoinRelType.INNER));
    unnested = builder.peek().getRowType();
    return items.stream().map(this::split).toList();
  }

  /** The expression over the unnested rows. Until there are any, it only notes what they need. */
  private RexNode split(RexNode expression) {
    if (expression instanceof RexLiteral) {
      return expression;
    } else if (!unnests(expression)) {
      return new RexInputRef(place(expression, before), expression.getType());
    } else if (expression instanceof RexCall call
        && call.getOperator().equals(SetFunctions.UNNEST)
        && !unnests(call.getOperands().get(0))) {
      place(call.getOperands().get(0), before);
      int field = before.size() + place(call.getOperands().get(0), lists);
      return unnested == null
          ? call
          : rex.ensureType(call.getType(), RexInputRef.of(field, unnested), false);
    } else if (expression instanceof RexFieldAccess access) {
      return rex.makeFieldAccess(split(access.getReferenceExpr()), access.getField().getIndex());
    }
    RexCall call = (RexCall) expression;
    return call.clone(call.getType(), call.getOperands().stream().map(this::split).toList());
  }

  private static int place(RexNode expression, List<RexNode> all) {
    if (RexTraits.contains(
        expression,
        node ->
            node instanceof RexSubQuery query
                && !RelOptUtil.getVariablesUsed(query.rel).isEmpty())) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED,
          "Not supported: a correlated sub-query beside UNNEST in a select list. Put UNNEST in FROM.");
    } else if (!all.contains(expression)) {
      all.add(expression);
    }
    return all.indexOf(expression);
  }

  private static boolean unnests(RexNode expression) {
    return RexTraits.contains(
        expression,
        node -> node instanceof RexCall call && call.getOperator().equals(SetFunctions.UNNEST));
  }
}
