package io.hyperrect.driver.session;

import io.hyperrect.engine.coordinator.JoinReport;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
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

/** Runs a query, drops its rows, and gives a row for each join and machine instead. */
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

  private ExplainAnalyze() {}

  static Plan of(String sql, Plan query) {
    if (query.signature().statementType != Meta.StatementType.SELECT) {
      throw new HyperrectException(ErrorCode.NOT_SUPPORTED, "EXPLAIN ANALYZE takes only a query");
    }
    return new Plan(
        Plan.signature(sql, FIELDS, query.signature().parameters, Meta.StatementType.SELECT),
        query.isCurrent(),
        (execution, parameters) -> Linq4j.asEnumerable(rows(run(query, execution, parameters))));
  }

  /** The joins' reports in the order in which they ended, which puts an input before its reader. */
  private static List<JoinReport> run(
      Plan query, Execution execution, List<@Nullable Object> parameters) {
    List<JoinReport> reports = Collections.synchronizedList(new ArrayList<>());
    execution.alsoReportTo(reports::add);
    try (Enumerator<Object> rows = query.body().run(execution, parameters).enumerator()) {
      while (rows.moveNext()) {
        execution.check();
      }
    }
    return reports;
  }

  private static List<Object> rows(List<JoinReport> reports) {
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
