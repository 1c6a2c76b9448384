package io.hyperrect.driver.internal.time;

import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.function.scalar.TimeFunctions;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.rel.RelHomogeneousShuttle;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.TableFunctionScan;
import org.apache.calcite.rel.core.TableModify;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.schema.TransientTable;
import org.apache.calcite.sql.SqlWindowTableFunction;
import org.apache.calcite.sql.validate.SqlUserDefinedTableFunction;
import org.apache.calcite.tools.Program;

/**
 * What times need of a plan's nodes. Timestamps are converted where they meet other adapters'
 * tables and table functions, which hold milliseconds. Sums of intervals become sums of numbers.
 */
public final class TimeRewrite extends RelHomogeneousShuttle {
  private final Predicate<RelOptTable> isOurs;

  private final RexShuttle subQueries =
      new RexShuttle() {
        @Override
        public RexNode visitSubQuery(RexSubQuery query) {
          RexSubQuery visited = (RexSubQuery) super.visitSubQuery(query);
          RelNode plan = visited.rel.accept(TimeRewrite.this);
          return plan.equals(visited.rel) ? visited : visited.clone(plan);
        }
      };

  private TimeRewrite(Predicate<RelOptTable> isOurs) {
    this.isOurs = isOurs;
  }

  /** The step of a program, given which tables hold microseconds. */
  public static Program program(Predicate<RelOptTable> isOurs) {
    return (planner, plan, traits, materializations, lattices) ->
        plan.accept(new TimeRewrite(isOurs));
  }

  @Override
  public RelNode visit(TableScan scan) {
    return isOurs.test(scan.getTable()) || scan.getTable().unwrap(TransientTable.class) != null
        ? scan
        : convert(scan, TimeFunctions.FROM_MILLIS);
  }

  @Override
  public RelNode visit(RelNode other) {
    RelNode node = super.visit(other).accept(subQueries);
    if (node instanceof Project project && project.containsOver()) {
      return project.accept(
          new RexShuttle() {
            @Override
            public RexNode visitOver(RexOver over) {
              return TimeSums.rewrite(over, project.getCluster().getRexBuilder());
            }
          });
    }
    if (node instanceof Aggregate aggregate) {
      return TimeSums.rewrite(aggregate);
    } else if (node instanceof TableModify change
        && change.isInsert()
        && !isOurs.test(change.getTable())) {
      return change.copy(
          change.getTraitSet(), List.of(convert(change.getInput(), TimeFunctions.TO_MILLIS)));
    } else if (node instanceof TableFunctionScan scan && scan.getCall() instanceof RexCall call) {
      if (call.getOperator() instanceof SqlWindowTableFunction) {
        return scan.copy(
            scan.getTraitSet(),
            scan.getInputs(),
            widen(call, scan.getCluster().getRexBuilder()),
            scan.getElementType(),
            scan.getRowType(),
            scan.getColumnMappings());
      }
      return call.getOperator() instanceof SqlUserDefinedTableFunction
          ? convert(scan, TimeFunctions.FROM_MILLIS)
          : scan;
    }
    return node;
  }

  /** TUMBLE, HOP and SESSION add their intervals to the rows' longs, whatever those count. */
  private static RexNode widen(RexCall call, RexBuilder builder) {
    TimeSteps steps = new TimeSteps(builder);
    return call.clone(
        call.getType(),
        call.getOperands().stream()
            .map(operand -> TimeKind.of(operand) == TimeKind.MILLIS ? steps.span(operand) : operand)
            .toList());
  }

  private static RelNode convert(RelNode rows, TimeFunctions conversion) {
    RexBuilder builder = rows.getCluster().getRexBuilder();
    List<RexNode> fields = new ArrayList<>(builder.identityProjects(rows.getRowType()));
    fields.replaceAll(
        field ->
            Timestamps.isTimestamp(field.getType()) && !TimeSteps.isJavaTimestamp(field.getType())
                ? builder.makeCall(field.getType(), conversion.operator(), List.of(field))
                : field);
    return RexUtil.isIdentity(fields, rows.getRowType())
        ? rows
        : LogicalProject.create(rows, List.of(), fields, rows.getRowType(), Set.of());
  }
}
