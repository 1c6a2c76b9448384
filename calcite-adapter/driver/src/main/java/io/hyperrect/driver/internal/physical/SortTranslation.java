package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.operator.calc.CalcOperator;
import io.hyperrect.engine.operator.sort.Limit;
import io.hyperrect.engine.operator.sort.SortOperator;
import io.hyperrect.engine.plan.Exchange;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.internal.rex.KeyTypes;
import io.hyperrect.internal.rex.RexTraits;
import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Sort;

/** ORDER BY, OFFSET and LIMIT. Each machine sorts a range, or sends its best rows to one. */
final class SortTranslation implements Translation {
  @Override
  public boolean accepts(RelNode rel) {
    return rel instanceof Sort sort
        && KeyTypes.areOrdered(sort.getCollation().getKeys(), rel.getRowType());
  }

  @Override
  public PlanNode translate(RelNode rel, PhysicalPlanner planner) {
    Sort sort = (Sort) rel;
    RelCollation order = sort.getCollation();
    Limit limit = new Limit(sort.offset, sort.fetch);
    PlanNode input = planner.plan(sort.getInput());
    if (order.getKeys().isEmpty()) {
      input = planner.exchange(Exchange.Kind.GATHER, order, null, lazily(input, planner));
    } else if (sort.fetch != null) {
      input =
          planner.exchange(
              Exchange.Kind.SINGLE,
              RelCollations.EMPTY,
              new SortOperator(order, limit, true),
              input);
    } else {
      input = planner.exchange(Exchange.Kind.RANGE, order, null, input);
      if (sort.offset != null && planner.engine().isDistributed()) {
        PlanNode sorted = planner.node(new SortOperator(order), rel.getRowType(), List.of(input));
        order = RelCollations.EMPTY;
        input = planner.exchange(Exchange.Kind.GATHER, order, null, sorted);
      }
    }
    return planner.node(new SortOperator(order, limit, false), rel.getRowType(), List.of(input));
  }

  /** A row after the limit must not make an expression fail. */
  private static PlanNode lazily(PlanNode node, PhysicalPlanner planner) {
    if (!(node.operation() instanceof CalcOperator calc)) {
      return node;
    }
    boolean mayFail =
        Stream.concat(calc.conditions().stream(), calc.projects().stream())
            .anyMatch(RexTraits::mayFail);
    return planner.node(
        new CalcOperator(calc.conditions(), calc.projects(), List.of(), mayFail),
        node.rowType(),
        List.of(lazily(node.inputs().get(0), planner)));
  }
}
