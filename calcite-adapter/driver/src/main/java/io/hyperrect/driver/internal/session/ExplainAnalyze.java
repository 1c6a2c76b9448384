package io.hyperrect.driver.internal.session;

import io.hyperrect.driver.internal.run.StatementRun;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.schedule.report.JoinReport;
import io.hyperrect.engine.schedule.report.OperatorReport;
import io.hyperrect.engine.schedule.report.PlanReport;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.linq4j.Linq4j;
import org.jspecify.annotations.Nullable;

/**
 * Runs a query, drops its rows, and gives a row for each machine and join, or operator, instead.
 */
final class ExplainAnalyze {
  private static final List<Plan.Field> FIELDS =
      List.of(
          new Plan.Field("join_id", Integer.class),
          new Plan.Field("machine", String.class),
          new Plan.Field("weight", Double.class),
          new Plan.Field("box", String.class),
          new Plan.Field("predicted_rows", Long.class),
          new Plan.Field("received_rows", Long.class),
          new Plan.Field("received_bytes", Long.class),
          new Plan.Field("load", Double.class),
          new Plan.Field("lower_bound", Double.class),
          new Plan.Field("box_bound", Double.class),
          new Plan.Field("output_rows", Long.class),
          new Plan.Field("millis", Double.class),
          new Plan.Field("predicted_load", Double.class),
          new Plan.Field("heavy_keys", String.class),
          new Plan.Field("saved_bytes", Long.class));

  private static final List<Plan.Field> VERBOSE_FIELDS =
      List.of(
          new Plan.Field("operator_id", Integer.class),
          new Plan.Field("operator", String.class),
          new Plan.Field("machine", String.class),
          new Plan.Field("rows", Long.class),
          new Plan.Field("millis", Double.class),
          new Plan.Field("received_bytes", Long.class),
          new Plan.Field("peak_bytes", Long.class),
          new Plan.Field("spilled_bytes", Long.class),
          new Plan.Field("link_bytes", Long.class),
          new Plan.Field("detail", String.class));

  private ExplainAnalyze() {}

  static Plan of(String sql, Plan query, boolean verbose) {
    if (query.signature().statementType != Meta.StatementType.SELECT) {
      throw new HyperrectException(ErrorCode.NOT_SUPPORTED, "EXPLAIN ANALYZE takes only a query");
    }
    return new Plan(
        Plan.signature(
            sql,
            verbose ? VERBOSE_FIELDS : FIELDS,
            query.signature().parameters,
            Meta.StatementType.SELECT),
        query.isCurrent(),
        (execution, parameters) -> {
          List<PlanReport> reports = run(query, execution, parameters);
          return Linq4j.asEnumerable(
              verbose
                  ? operatorRows(reports)
                  : joinRows(reports.stream().flatMap(report -> report.joins().stream()).toList()));
        });
  }

  /** The plans' reports in the order in which they ended, which puts an input before its reader. */
  private static List<PlanReport> run(
      Plan query, StatementRun execution, List<@Nullable Object> parameters) {
    List<PlanReport> reports = Collections.synchronizedList(new ArrayList<>());
    execution.alsoReportTo(reports::add);
    try (Enumerator<Object> rows = query.body().run(execution, parameters).enumerator()) {
      while (rows.moveNext()) {
        execution.check();
      }
    }
    return reports;
  }

  private static List<Object> operatorRows(List<PlanReport> reports) {
    List<Object> rows = new ArrayList<>();
    int before = 0;
    for (PlanReport report : reports) {
      for (OperatorReport each : report.operators()) {
        rows.add(
            List.of(
                before + each.id(),
                each.operator(),
                each.machine(),
                each.rows(),
                Math.round(each.millis() * 100) / 100.0,
                each.receivedBytes(),
                each.peakBytes(),
                each.spilledBytes(),
                each.linkBytes(),
                each.detail()));
      }
      before += report.operators().stream().mapToInt(OperatorReport::id).max().orElse(0);
    }
    return rows;
  }

  private static List<Object> joinRows(List<JoinReport> reports) {
    List<Object> rows = new ArrayList<>();
    for (int join = 0; join < reports.size(); join++) {
      JoinReport report = reports.get(join);
      for (JoinReport.MachineReport machine : report.machines()) {
        rows.add(
            Arrays.asList(
                join + 1,
                machine.machine().name(),
                machine.machine().weight(),
                report.describeBoxes(machine),
                Math.round(machine.predictedRows()),
                machine.receivedRows(),
                machine.receivedBytes(),
                rounded(machine.load()),
                rounded(report.lowerBound()),
                rounded(report.boxBound()),
                machine.outputRows(),
                Math.round(machine.millis() * 100) / 100.0,
                rounded(machine.predictedLoad()),
                report.describeHeavyKeys(machine),
                machine.savedBytes()));
      }
    }
    return rows;
  }

  /** The bounds are searched for, and their further digits mean nothing. */
  private static double rounded(double value) {
    return Double.isFinite(value)
        ? new BigDecimal(value, MathContext.DECIMAL32).doubleValue()
        : value;
  }
}
