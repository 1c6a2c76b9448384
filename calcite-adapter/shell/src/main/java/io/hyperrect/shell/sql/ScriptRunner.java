package io.hyperrect.shell.sql;

import io.hyperrect.driver.internal.jdbc.JdbcStatement;
import io.hyperrect.driver.internal.output.Controls;
import io.hyperrect.driver.internal.output.Rows;
import io.hyperrect.driver.internal.parser.SqlScript;
import io.hyperrect.engine.runtime.Failures;
import io.hyperrect.shell.Streams;
import io.hyperrect.shell.report.ReportFile;
import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Runs the statements of a text in order, and stops at the first error. */
final class ScriptRunner {
  private final JdbcStatement statement;
  private final Streams streams;
  private final Destination destination;
  private final boolean timing;
  private final @Nullable ReportFile report;
  private volatile @Nullable Rows reading;

  ScriptRunner(
      JdbcStatement statement,
      Streams streams,
      Destination destination,
      boolean timing,
      @Nullable ReportFile report) {
    this.statement = statement;
    this.streams = streams;
    this.destination = destination;
    this.timing = timing;
    this.report = report;
    if (report != null) {
      statement.reportTo(plan -> report.add(plan, statement.aliases()));
    }
  }

  void run(String script) throws SQLException, IOException {
    for (SqlScript.Span span : SqlScript.split(script)) {
      long start = System.nanoTime();
      reading = null;
      execute(span.inPlace(script), script.regionMatches(true, span.start(), "EXPLAIN", 0, 7));
      if (timing) {
        Rows rows = reading;
        streams
            .err()
            .printf(
                Locale.ROOT,
                "%s (%.3f s)%n",
                rows == null ? "Done" : count(rows),
                (System.nanoTime() - start) / 1e9);
      }
    }
  }

  /** Stops the running statement. Any thread may call it. */
  void cancel() {
    try {
      statement.cancel();
    } catch (SQLException e) {
      throw Failures.unchecked(e);
    }
  }

  private void execute(String sql, boolean explained) throws SQLException, IOException {
    if (report != null) {
      report.startStatement(sql);
    }
    Runnable hide =
        streams.errIsTerminal() ? new Progress(streams.err(), this::step)::close : () -> {};
    try {
      if (statement.execute(sql)) {
        try (ResultSet result = statement.getResultSet()) {
          Rows rows = new Rows(result, explained);
          reading = rows;
          destination.write(rows, hide);
        }
      }
    } finally {
      hide.run();
      for (SQLWarning each = statement.getWarnings(); each != null; each = each.getNextWarning()) {
        streams.err().println("Warning: " + Controls.escapeKeepingLines(each.getMessage()));
      }
    }
  }

  private String step() {
    Rows rows = reading;
    return rows == null || rows.count() == 0 ? statement.step() : count(rows);
  }

  private static String count(Rows rows) {
    return rows.count() == 1 ? "1 row" : String.format(Locale.ROOT, "%,d rows", rows.count());
  }
}
