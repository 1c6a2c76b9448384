package io.hyperrect.differential;

import com.google.common.base.Throwables;
import io.hyperrect.driver.internal.jdbc.JdbcStatement;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.SQLTimeoutException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.StringJoiner;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.schema.SchemaPlus;

/** One random database, open in hyperrect and in DuckDB. */
final class Engines implements AutoCloseable {
  /** Only keeps a hang from stalling the whole run. To reach it is a failure, in either engine. */
  private static final int SECONDS = 120;

  private static final String NODE = "HeteroHyperRectangleJoin";

  /** A Correlate has that term too, but is a sub-query that must run for each row. */
  private static final Pattern INNER_JOIN = Pattern.compile("Join\\(.*joinType=\\[inner]");

  private static final int SHOWN_ROWS = 12;

  private final Connection reference;
  private final Connection ours;
  private final RandomDatabase database;
  private final Arbiter arbiter;

  /** How the engines compare on one query. */
  enum Verdict {
    AGREE_ON_ROWS,
    AGREE_ON_NONE,
    /** DuckDB refuses the query or gives other rows, and PostgreSQL gives ours. */
    AGREE_WITH_POSTGRES,
    /** Both references refuse the query, so there is no answer to compare with. */
    SKIPPED,
    /** A wrong answer, or an error. */
    DIFFER
  }

  /** A verdict, with the reason if the engines differ. */
  record Outcome(Verdict verdict, String reason) {}

  /** {@code url} holds settings that stay for the whole connection. */
  Engines(RandomDatabase database, Connection duckDb, Arbiter arbiter, Path folder, String url)
      throws IOException, SQLException {
    reference = duckDb;
    this.database = database;
    this.arbiter = arbiter;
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

  /** DuckDB's answer to a count; where it refuses, more than any query may join. */
  long count(String sql) {
    try {
      return ((Number) ask(SqlText.forDuckDb(sql)).get(0).get(0)).longValue();
    } catch (SQLException e) {
      return Long.MAX_VALUE;
    }
  }

  Outcome compare(QueryText query, Map<String, String> settings) throws SQLException {
    List<List<Object>> expected;
    Verdict agreement = null;
    try {
      expected = query.comparable(ask(query.forDuckDb()));
    } catch (SQLException e) {
      expected = arbiter.answer(database, query);
      if (expected == null) {
        return new Outcome(Verdict.SKIPPED, e.getMessage());
      }
      agreement = Verdict.AGREE_WITH_POSTGRES;
    }
    for (Map.Entry<String, String> setting : settings.entrySet()) {
      Sql.execute(ours, "SET " + setting.getKey() + " = '" + setting.getValue() + "'");
    }
    List<List<Object>> actual;
    AtomicBoolean reported = new AtomicBoolean();
    try {
      Statement statement = ours.createStatement();
      // A report saves planning the query again, but with one machine it changes how that runs.
      if (settings.getOrDefault("machines", "").contains(",")) {
        statement
            .unwrap(JdbcStatement.class)
            .reportTo(report -> reported.compareAndSet(false, !report.joins().isEmpty()));
      }
      actual = query.comparable(Answers.of(statement, query.sql(), SECONDS));
    } catch (SQLException | RuntimeException e) {
      return new Outcome(
          Verdict.DIFFER, e + "\n" + Throwables.getStackTraceAsString(Throwables.getRootCause(e)));
    }

    int row = Answers.mismatch(actual, expected);
    if (row >= 0) {
      List<List<Object>> second = arbiter.answer(database, query);
      if (second != null && Answers.mismatch(actual, second) < 0) {
        return new Outcome(Verdict.AGREE_WITH_POSTGRES, "");
      }
      String plan = Sql.explain(ours, query.sql());
      return new Outcome(
          Verdict.DIFFER,
          "expected %s%nbut was  %s%n%s".formatted(shown(expected, row), shown(actual, row), plan));
    }
    String plan =
        reported.get() || !settings.get("joins").equals("always")
            ? NODE
            : Sql.explain(ours, query.sql());
    // Calcite may prove a join empty, or the side of an outer join that has it. Over another
    // adapter's rows it may also turn an outer join, which is left to it, into an inner one.
    if (!plan.contains(NODE)
        && !plan.contains("EnumerableTableScan")
        && INNER_JOIN.matcher(plan).find()) {
      return new Outcome(Verdict.DIFFER, "the plan lacks the node\n" + plan);
    }
    if (agreement == null) {
      agreement = expected.isEmpty() ? Verdict.AGREE_ON_NONE : Verdict.AGREE_ON_ROWS;
    }
    return new Outcome(agreement, "");
  }

  @Override
  public void close() throws SQLException {
    ours.close();
  }

  /** DuckDB's rows. It may refuse a query, but a slow machine must not look like a refusal. */
  private List<List<Object>> ask(String sql) throws SQLException {
    try {
      return Answers.of(reference.createStatement(), sql, SECONDS);
    } catch (SQLTimeoutException e) {
      throw new AssertionError("DuckDB does not finish " + sql, e);
    }
  }

  private static String shown(List<List<Object>> rows, int wrong) {
    int from = Math.max(0, wrong - SHOWN_ROWS / 2);
    return "%d rows, from row %d: %s"
        .formatted(rows.size(), from, rows.subList(from, Math.min(from + SHOWN_ROWS, rows.size())));
  }
}
