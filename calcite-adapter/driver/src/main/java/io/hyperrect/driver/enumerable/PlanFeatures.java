package io.hyperrect.driver.enumerable;

import io.hyperrect.rel.Aggregation;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.core.Union;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;

/** What a logical plan holds, so that the planning steps that could change nothing are skipped. */
final class PlanFeatures {
  /** Whether every table, also in a sub-query, hands over columns. */
  boolean columnar = true;

  boolean subQueries;
  boolean outerJoins;

  /** Whether there is an aggregate or a UNION that the node computes only once it is rewritten. */
  boolean rewritable;

  PlanFeatures(RelNode root) {
    visit(root);
  }

  private void visit(RelNode rel) {
    if (rel instanceof TableScan scan) {
      columnar &= scan.getTable().unwrap(ColumnarTable.class) != null;
    } else if (rel instanceof Join join) {
      outerJoins |= join.getJoinType() != JoinRelType.INNER;

    } else if (rel instanceof Aggregate aggregate) {
      rewritable |= !Aggregation.supports(aggregate);

    } else if (rel instanceof Union union) {
      rewritable |= !union.all;
    }
    rel.accept(
        new RexShuttle() {
          @Override
          public RexNode visitSubQuery(RexSubQuery query) {
            subQueries = true;
            visit(query.rel);
            return super.visitSubQuery(query);
          }

          @Override
          public RexNode visitOver(RexOver over) {
            // The step that removes sub-queries also prepares windows.
            subQueries = true;

            return super.visitOver(over);
          }
        });
    rel.getInputs().forEach(this::visit);
  }
}
