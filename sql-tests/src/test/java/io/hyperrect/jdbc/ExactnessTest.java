package io.hyperrect.jdbc;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The defaults of Calcite that give wrong answers are mended, whichever join runs. */
class ExactnessTest {
  private static final String TABLES =
      """
      WITH t(k, i, b, d) AS (VALUES
        (1, 2147483647, 9223372036854775807, CAST(123456789012345678901234567890.25 AS DECIMAL(38, 2))),
        (1, 2147483646, 9223372036854775806, CAST(0.50 AS DECIMAL(38, 2))),
        (2, 1, 1, CAST(1.01 AS DECIMAL(38, 2))),
        (2, 2, CAST(NULL AS BIGINT), CAST(NULL AS DECIMAL(38, 2)))),
      u(k) AS (VALUES (1), (2), (3)),
      j AS (SELECT t.* FROM t JOIN u ON t.k = u.k JOIN u v ON u.k = v.k)
      """;

  private static Connection duckdb;
  private static List<Connection> ours;

  @BeforeAll
  static void connect() throws SQLException {
    duckdb = DriverManager.getConnection("jdbc:duckdb:");
    ours = List.of(Sql.connect("joins=never"), Sql.connect("joins=always;machines=3,1"));
  }

  @AfterAll
  static void close() throws SQLException {
    duckdb.close();
    for (Connection connection : ours) {
      connection.close();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT SUM(i), SUM(b), SUM(d) FROM j",
        "SELECT k, SUM(DISTINCT b), SUM(i) FILTER (WHERE i > 1) FROM j GROUP BY 1 ORDER BY 1",
        "SELECT SUM(b), SUM(i), AVG(i) FROM j WHERE k > 5",
        "SELECT AVG(i), AVG(b), AVG(d) FROM j GROUP BY k ORDER BY k",
        "SELECT VAR_POP(i), STDDEV_SAMP(i), COVAR_POP(i, i) FROM j WHERE k = 2",
        "SELECT VARIANCE(i), STDDEV_POP(i), COVAR_SAMP(i, -i), REGR_SXX(k, i), REGR_SYY(i, k) FROM j GROUP BY k ORDER BY k",
        "SELECT STDDEV(b), VAR_POP(d), MEDIAN(k), VAR_SAMP(DISTINCT k) FROM j WHERE k = 2",
        "SELECT VAR_POP(i), MEDIAN(i) FROM j WHERE k > 5",
        "SELECT VAR_SAMP(i) OVER (PARTITION BY k ORDER BY i), MEDIAN(i) OVER (ORDER BY i ROWS 2 PRECEDING) FROM j ORDER BY i",
        "SELECT ABS(-i), ABS(b), ROUND(k * 17, -1), CAST(0.7e0 AS SMALLINT), CAST(k * -0.8e0 AS INTEGER) FROM j ORDER BY i",
        "SELECT IFNULL(b, 0), IF(k = 1, 'a', 'bc'), POW(k, 3), TRY_CAST(b AS INTEGER), TRY_CAST(k * 0.8e0 AS INTEGER), REVERSE(CAST(i AS TEXT)) FROM j ORDER BY i",
        "SELECT CAST(DATE_TRUNC('month', DATE '2024-02-29') AS DATE), ENDS_WITH('abc', 'bc'), TRUNC(1.7)",
        "SELECT SUM(b) OVER (PARTITION BY k), SUM(i) OVER (), AVG(i) OVER (PARTITION BY k) FROM j ORDER BY i",
        "SELECT k FROM j GROUP BY k HAVING SUM(b) > 0.6 AND SUM(b) < 1.4",
        "SELECT i FROM j WHERE d > 1.005 AND d < 1.014",
        "SELECT CASE WHEN k = 1 THEN 0.25 ELSE SUM(b) / 4 END FROM j GROUP BY k ORDER BY k",
        "SELECT d + 1, d * 2, -d FROM j ORDER BY i",
        "SELECT 2 / 3.0, CAST(2.999 AS DECIMAL(4, 2)), CAST(i / 2.0 + 0.2 AS INTEGER) FROM j WHERE i = 1",
        "SELECT i + 1, i - b, i * CAST(2 AS SMALLINT), -i, 7 % (i + 1) FROM j WHERE k = 2 ORDER BY 1",
        "SELECT '日本語 😀' || x, UPPER('ж'), CHAR_LENGTH('жж') FROM (VALUES ('é'), ('ab')) s(x) WHERE x != 'ж' ORDER BY x",
        "SELECT CASE WHEN k = 1 THEN 'a' ELSE 'long' END || '.' FROM u ORDER BY k",
        "SELECT x || '.' FROM (SELECT 'a' AS x UNION ALL SELECT 'long') s ORDER BY 1",
        "SELECT LEAST(k, 2), GREATEST(k, 2) FROM u WHERE 'ABC' ILIKE 'a%' ORDER BY k;"
      })
  void answersMatchDuckDb(String query) throws SQLException {
    List<String> expected = normalised(Sql.rows(duckdb, TABLES + query));
    assertThat(expected).isNotEmpty();
    for (Connection connection : ours) {
      assertThat(normalised(Sql.rows(connection, TABLES + query))).isEqualTo(expected);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT i + 1 FROM j",
        "SELECT 2147483647 + 1",
        "SELECT b * 2 FROM j",
        "SELECT -(-i - 1) FROM j",
        "SELECT ABS(-i - 1) FROM j",
        "SELECT ROUND(i, -1) FROM j",
        "SELECT SUM(i * i) FROM j",
        "SELECT COUNT(*) FROM t a, t b, u WHERE a.i + b.i > u.k",
        "SELECT k FROM u WHERE k IN (SELECT i + i FROM t)",
        "SELECT CAST(b AS INTEGER) FROM j",
        "SELECT SUM(CAST('99999999999999999999999999999999999999' AS DECIMAL(38, 0)) - k) FROM j"
      })
  void overflowIsAnError(String query) {
    for (Connection connection : ours) {
      assertThat(Sql.failure(connection, TABLES + query).getSQLState()).isEqualTo("22003");
    }
  }

  @Test
  void sumsWidenAndAveragesAreFractional() throws SQLException {
    try (PreparedStatement query =
        ours.get(0).prepareStatement(TABLES + "SELECT SUM(i), SUM(b), AVG(i) FROM t")) {
      ResultSetMetaData columns = query.getMetaData();
      assertThat(
              List.of(
                  columns.getColumnTypeName(1),
                  columns.getColumnTypeName(2),
                  columns.getColumnTypeName(3)))
          .containsExactly("BIGINT", "DECIMAL", "DOUBLE");
      assertThat(columns.getPrecision(2)).isEqualTo(38);
    }
  }

  @Test
  void equalKeysAreCountedWithoutListingThemAndOverflowIsAnError(@TempDir Path folder)
      throws Exception {
    Files.writeString(folder.resolve("r.csv"), "k\n" + "7\n".repeat(2000));
    try (Connection connection = Sql.connect("data=" + folder)) {
      String three = "SELECT COUNT(*) FROM r a JOIN r b USING (k) JOIN r c ON b.k = c.k";
      assertThat(Sql.rows(connection, three)).containsExactly("8000000000");
      String six = three + " JOIN r d ON c.k = d.k JOIN r e ON d.k = e.k JOIN r f ON e.k = f.k";
      assertThat(Sql.failure(connection, six).getSQLState()).isEqualTo("22003");
    }
  }

  @Test
  void timesAreTheSameInEveryTimeZone() throws SQLException {
    // This time of day was skipped in that zone.
    LocalDateTime skipped = LocalDateTime.of(2024, 3, 10, 2, 30);
    try (Connection connection = Sql.connect("timeZone=America/New_York");
        PreparedStatement query =
            connection.prepareStatement("SELECT CAST(? AS TIMESTAMP), DATE '1500-02-03'")) {
      query.setObject(1, skipped);
      ResultSet row = query.executeQuery();
      assertThat(row.next()).isTrue();
      assertThat(row.getString(1)).isEqualTo("2024-03-10 02:30:00");
      assertThat(row.getObject(1, LocalDateTime.class)).isEqualTo(skipped);
      assertThat(row.getObject(2, LocalDate.class)).isEqualTo(LocalDate.of(1500, 2, 3));
    }
  }

  /** Writes doubles to 12 digits, and exact numbers to all of theirs. */
  private static List<String> normalised(List<String> rows) {
    return rows.stream()
        .map(
            row ->
                Arrays.stream(row.split("\\|", -1))
                    .map(ExactnessTest::normalised)
                    .collect(joining("|")))
        .toList();
  }

  private static String normalised(String cell) {
    if (!cell.matches("-?[0-9.]+([eE]\\+?\\d+)?")) {
      return cell;
    }
    boolean approximate = cell.matches(".*([eE].*|\\.\\d{12,})");
    return new BigDecimal(cell, new MathContext(approximate ? 12 : 0))
        .stripTrailingZeros()
        .toPlainString();
  }
}
