package io.hyperrect.driver.internal.calcitefix;

import com.google.common.collect.Lists;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import org.apache.calcite.plan.RelOptCostImpl;
import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.rel.RelHomogeneousShuttle;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.rules.MeasureRules;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;

/**
 * Expands the measures that a query aggregates. Calcite finds a group's rows with {@code =}, and so
 * none for a key that is NULL, or that a grouping set lacks.
 */
public final class Measures {
  private Measures() {}

  /** The plan, which has no sub-query, with a correlated one for each such measure. */
  public static RelNode expand(RelNode rel) {
    refuseGroupingSets(rel);
    HepPlanner planner =
        new HepPlanner(
            HepProgram.builder()
                .addRuleCollection(Lists.newArrayList(MeasureRules.rules()))
                .build(),
            null,
            true,
            null,
            RelOptCostImpl.FACTORY);
    planner.setRoot(rel);
    return planner.findBestExp().accept(new NullSafe());
  }

  private static void refuseGroupingSets(RelNode rel) {
    if (rel instanceof Aggregate aggregate
        && !Aggregate.isSimple(aggregate)
        && aggregate.getAggCallList().stream()
            .anyMatch(call -> call.getAggregation().getKind() == SqlKind.AGG_M2V)) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED,
          "A MEASURE is not supported with ROLLUP, CUBE or GROUPING SETS. Write out its aggregate.");
    }
    rel.getInputs().forEach(Measures::refuseGroupingSets);
  }

  /** Makes each comparison with a group's key match NULL too. */
  private static final class NullSafe extends RelHomogeneousShuttle {
    @Override
    public RelNode visit(RelNode rel) {
      RexBuilder builder = rel.getCluster().getRexBuilder();
      return super.visit(rel)
          .accept(
              new RexShuttle() {
                @Override
                public RexNode visitSubQuery(RexSubQuery query) {
                  return query.clone(query.rel.accept(NullSafe.this));
                }

                @Override
                public RexNode visitCall(RexCall call) {
                  return call.isA(SqlKind.EQUALS) && RexUtil.containsCorrelation(call)
                      ? builder.makeCall(
                          SqlStdOperatorTable.IS_NOT_DISTINCT_FROM, call.getOperands())
                      : super.visitCall(call);
                }
              });
    }
  }
}
