package io.hyperrect.differential;

import com.google.common.base.Throwables;
import io.hyperrect.driver.jdbc.JdbcStatement;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.StringJoiner;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.schema.SchemaPlus;

/** One random database, open in hyperrect and in DuckDB. */
final class Engines implements AutoCloseable {
  private static final int MAX_ROWS = RandomQuery.MAX_JOINED_ROWS;

  // These only keep a bad draw, or a hang, from stalling the whole run.
  private static final int REFERENCE_SECONDS = 3;
  private static final int OUR_SECONDS = 120;
  private static final String NODE = "HeteroHyperRectangleJoin";
  private static final int SHOWN_ROWS = 12;

  private final Connection reference;
  private final Connection ours;

  /** How the engines compare on one query. */
  enum Verdict {
    AGREE_ON_ROWS,
    AGREE_ON_NONE,
    /** DuckDB refuses the query, or its result is too long to compare. */
    SKIPPED,
    /** It is an error, never a wrong answer, and also one with {@code joins=never}. */
    CALCITE_FAILS,
    DIFFER
  }

  /** A verdict, with the reason if the engines differ. */
  record Outcome(Verdict verdict, String reason) {}

  /** {@code url} holds settings that stay for the whole connection. */
  Engines(RandomDatabase database, Connection duckDb, Path folder, String url)
      throws IOException, SQLException {
    reference = duckDb;
    Sql.execute(duckDb, database.script());
    StringJoiner files = new StringJoiner(",");
    for (RandomTable table : database.tables()) {
      if (table.form() == RandomTable.Form.FILE) {
        files.add(table.write(folder).replace(",", "\\,"));
      }
    }
    Properties properties = new Properties();
    properties.put("joins", "always");
    if (files.length() > 0) {
      properties.put("data", files.toString());
    }
    ours = DriverManager.getConnection("jdbc:hyperrect:" + url, properties);
    SchemaPlus root = ours.unwrap(CalciteConnection.class).getRootSchema();
    database.tables().stream()
        .filter(table -> table.form() != RandomTable.Form.FILE)
        .forEach(table -> root.add(table.name(), table.toTable()));
  }

  /** DuckDB's answer to a count; where it gives none, more than any query may join. */
  long count(String sql) {
    try {
      return Long.parseLong(Results.of(reference, sql, 1, REFERENCE_SECONDS).get(0));
    } catch (SQLException e) {
      return Long.MAX_VALUE;
    }
  }

  Outcome compare(RandomQuery.Text query, Map<String, String> settings) throws SQLException {
    List<String> expected;
    try {
      expected = Results.of(reference, query.sql(), MAX_ROWS, REFERENCE_SECONDS);
    } catch (SQLException e) {
      return new Outcome(Verdict.SKIPPED, e.getMessage());
    }
    if (expected.size() == MAX_ROWS) {
      return new Outcome(Verdict.SKIPPED, "too many rows");
    }
    for (Map.Entry<String, String> setting : settings.entrySet()) {
      Sql.execute(ours, "SET " + setting.getKey() + " = '" + setting.getValue() + "'");
    }
    List<String> actual;
    AtomicBoolean reported = new AtomicBoolean();
    try {
      Statement statement = ours.createStatement();
      // A report saves planning the query again, but with one machine it changes how that runs.
      if (settings.getOrDefault("machines", "").contains(",")) {
        statement.unwrap(JdbcStatement.class).reportJoinsTo(report -> reported.set(true));
      }
      actual = Results.of(statement, query.sql(), MAX_ROWS, OUR_SECONDS);
    } catch (SQLException e) {
      return new Outcome(
          failsWithoutTheNode(query.sql()) ? Verdict.CALCITE_FAILS : Verdict.DIFFER,
          Throwables.getStackTraceAsString(e));
    }
    if (!query.ordered()) {
      Collections.sort(expected);
      Collections.sort(actual);
    }
    String plan =
        actual.equals(expected) && reported.get()
            ? NODE
            : String.join("\n", Sql.rows(ours, "EXPLAIN PLAN FOR " + query.sql()));
    if (!actual.equals(expected)) {
      return new Outcome(
          Verdict.DIFFER,
          "expected %s%nbut was  %s%n%s".formatted(shown(expected), shown(actual), plan));
    }
    // Calcite may prove a join empty, or the side of an outer join that has it.
    if (!plan.contains(NODE) && plan.contains("joinType=[inner]")) {
      return new Outcome(Verdict.DIFFER, "the plan lacks the node\n" + plan);
    }
    return new Outcome(expected.isEmpty() ? Verdict.AGREE_ON_NONE : Verdict.AGREE_ON_ROWS, "");
  }

  @Override
  public void close() throws SQLException {
    ours.close();
  }

  private boolean failsWithoutTheNode(String sql) throws SQLException {
    Sql.execute(ours, "SET joins = never");
    try {
      Results.of(ours, sql, 1, REFERENCE_SECONDS);
      return false;
    } catch (SQLException e) {
      return e.getErrorCode() != ErrorCode.TIMED_OUT.number();
    } finally {
      Sql.execute(ours, "SET joins = always");
    }
  }

  private static String shown(List<String> rows) {
    return rows.size() + " rows " + rows.subList(0, Math.min(SHOWN_ROWS, rows.size()));
  }
}
