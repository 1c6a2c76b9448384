package io.hyperrect.jdbc;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/** Short forms of JDBC for tests. */
public final class Sql {
  /** A query that gives no row for hours: 10^12 combinations, none of which passes. */
  public static final String ENDLESS =
      "SELECT a.n FROM numbers a, numbers b, numbers c WHERE MOD(a.n + b.n + c.n, 7) = 9";

  private Sql() {}

  public static Connection connect(String settings) throws SQLException {
    return DriverManager.getConnection("jdbc:hyperrect:" + settings);
  }

  /** Each row as its cells joined by bars. */
  public static List<String> rows(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      return rows(statement.executeQuery(sql));
    }
  }

  public static List<String> rows(ResultSet result) throws SQLException {
    try (result) {
      List<String> rows = new ArrayList<>();
      while (result.next()) {
        StringJoiner row = new StringJoiner("|");
        for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
          row.add(result.getString(i));
        }
        rows.add(row.toString());
      }
      return rows;
    }
  }

  /** The query's plan, as one text. */
  public static String explain(Connection connection, String sql) throws SQLException {
    return String.join("\n", rows(connection, "EXPLAIN PLAN FOR " + sql));
  }

  public static void execute(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
  }

  /** The error that the statement must end with. */
  public static SQLException failure(Connection connection, String sql) {
    SQLException failure =
        catchThrowableOfType(
            SQLException.class,
            () -> {
              try (Statement statement = connection.createStatement()) {
                if (statement.execute(sql)) {
                  rows(statement.getResultSet());
                }
              }
            });
    assertThat((Throwable) failure).as("the failure of %s", sql).isNotNull();
    return failure;
  }

  /** Writes {@code numbers.csv}, whose column n holds 1 to 10,000. */
  public static void writeNumbers(Path folder) throws IOException {
    Files.writeString(
        folder.resolve("numbers.csv"),
        IntStream.rangeClosed(1, 10_000)
            .mapToObj(String::valueOf)
            .collect(joining("\n", "n\n", "\n")));
  }

  /**
   * Writes the tables {@code people(id, Name, year)} and {@code knows(a, b)}, with one triangle.
   */
  public static void writePeople(Path folder) throws IOException {
    Files.writeString(folder.resolve("people.csv"), "id,Name,year\n1,Ann,1990\n2,Bo,\n3,Cé,2001\n");
    Files.writeString(folder.resolve("knows.csv"), "a,b\n1,2\n2,3\n1,3\n");
  }

  /** Whether some thread is computing for a query. */
  public static boolean isAnythingRunning() {
    return isSomeThreadIn("io.hyperrect.engine.", "org.apache.calcite.linq4j.");
  }

  /** Whether some thread is inside a local join. */
  public static boolean isJoining() {
    return isSomeThreadIn("io.hyperrect.engine.operator.join.");
  }

  private static boolean isSomeThreadIn(String... packages) {
    return Thread.getAllStackTraces().values().stream()
        .flatMap(Arrays::stream)
        .anyMatch(frame -> Arrays.stream(packages).anyMatch(frame.getClassName()::startsWith));
  }

  /** Waits for the condition, and fails if it never comes. */
  public static void await(BooleanSupplier condition) throws InterruptedException {
    for (int tries = 0; !condition.getAsBoolean(); tries++) {
      assertThat(tries).as("tries until the awaited condition holds").isLessThan(1000);
      Thread.sleep(20);
    }
  }
}
