package io.hyperrect.driver.internal.optimize;

import io.hyperrect.driver.internal.aggregate.WindowFunction;
import io.hyperrect.driver.internal.database.DatabaseTable;
import io.hyperrect.driver.internal.physical.ColumnarTable;
import io.hyperrect.internal.rex.AggregateFunction;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.core.Union;
import org.apache.calcite.rel.stream.Delta;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.schema.TransientTable;
import org.apache.calcite.sql.SqlKind;

/** What a logical plan holds, so that the planning steps that could change nothing are skipped. */
final class PlanFeatures {
  /**
   * Whether every table, also in a sub-query, is a file, a recursion's or an attached database's.
   */
  boolean columnar = true;

  /** Whether some table is an attached database's. */
  boolean databases;

  boolean subQueries;
  boolean joins;
  boolean filters;
  boolean outerJoins;
  boolean disjunctions;
  boolean streams;
  boolean measures;

  /** Whether it has grouping sets, an aggregate or a window that only the engine computes right. */
  boolean ownFunctions;

  /** Whether there is an aggregate or a UNION that the node computes only once it is rewritten. */
  boolean rewritable;

  /** Whether there is an operator through which the collapse cannot see the unused columns. */
  boolean hidesColumns;

  private final RelNode top;

  PlanFeatures(RelNode root) {
    top =
        root instanceof Project && root.getInput(0) instanceof Aggregate ? root.getInput(0) : root;
    visit(root);
  }

  private boolean isTransparent(RelNode rel) {
    if (rel instanceof Project project) {
      return project.getProjects().stream()
          .allMatch(each -> RexTraits.isMovable(each) && !RexTraits.mayFail(each));
    } else if (rel instanceof Join join) {
      return join.getJoinType() == JoinRelType.INNER && RexTraits.isMovable(join.getCondition());
    }
    return rel instanceof TableScan
        || (rel instanceof Filter filter && RexTraits.isMovable(filter.getCondition()))
        || (rel instanceof Aggregate aggregate
            && rel.equals(top)
            && Aggregation.supports(aggregate));
  }

  private void visit(RelNode rel) {
    hidesColumns = hidesColumns || !isTransparent(rel);
    joins |= rel instanceof Join || rel instanceof HeteroHyperRectangleJoin;
    filters |= rel instanceof Filter;
    if (rel instanceof TableScan scan) {
      boolean isAttached = DatabaseTable.scannedBy(scan) != null;
      databases |= isAttached;
      columnar &=
          isAttached
              || scan.getTable().unwrap(ColumnarTable.class) != null
              || scan.getTable().unwrap(TransientTable.class) != null;
    } else if (rel instanceof Join join) {
      outerJoins |= join.getJoinType() != JoinRelType.INNER;
    } else if (rel instanceof Aggregate aggregate) {
      rewritable |= !Aggregation.supports(aggregate);

      ownFunctions |=
          !Aggregate.isSimple(aggregate)
              || aggregate.getAggCallList().stream()
                  .anyMatch(call -> call.getAggregation() instanceof AggregateFunction);
    } else if (rel instanceof Correlate) {
      subQueries = true;
    } else if (rel instanceof Delta) {
      streams = true;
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
          public RexNode visitCall(RexCall call) {
            disjunctions |= call.isA(SqlKind.OR);
            measures |= call.isA(SqlKind.V2M);

            return super.visitCall(call);
          }

          @Override
          public RexNode visitOver(RexOver over) {
            // The step that removes sub-queries also prepares windows.
            subQueries = true;
            ownFunctions |= over.getAggOperator() instanceof WindowFunction;
            return super.visitOver(over);
          }
        });
    rel.getInputs().forEach(this::visit);
  }
}
