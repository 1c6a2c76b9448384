package io.hyperrect.driver.enumerable;

import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.RexTraits;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.core.Union;
import org.apache.calcite.rel.stream.Delta;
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
  boolean streams;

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
    hidesColumns |= !isTransparent(rel);
    if (rel instanceof TableScan scan) {
      columnar &= scan.getTable().unwrap(ColumnarTable.class) != null;
    } else if (rel instanceof Join join) {
      outerJoins |= join.getJoinType() != JoinRelType.INNER;
    } else if (rel instanceof Aggregate aggregate) {
      rewritable |= !Aggregation.supports(aggregate);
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
          public RexNode visitOver(RexOver over) {
            // The step that removes sub-queries also prepares windows.
            subQueries = true;
            return super.visitOver(over);
          }
        });
    rel.getInputs().forEach(this::visit);
  }
}
