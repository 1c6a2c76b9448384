package io.hyperrect.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Date;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Timestamp;
import java.time.LocalDate;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** A value passes into a parameter, or out of a result, exactly or with an error. */
class ValuesTest {
  @TempDir private static Path folder;
  private static List<Connection> connections;

  @BeforeAll
  static void connect() throws Exception {
    Files.writeString(
        folder.resolve("t.csv"),
        """
        k,d,s,dt,ts,ok
        1,1.25,Ann,2024-02-29,2024-02-29 10:11:12,true
        2,2.50,12,1999-12-31,1999-12-31 23:59:59,false
        """);
    connections =
        List.of(
            Sql.connect("joins=never;data=" + folder),
            Sql.connect("joins=always;machines=2,1;data=" + folder));
  }

  @AfterAll
  static void close() throws SQLException {
    for (Connection connection : connections) {
      connection.close();
    }
  }

  static List<Arguments> convertible() {
    return List.of(
        arguments("a.k = ?", "2", "2"),
        arguments("a.k = ?", 2.0, "2"),
        arguments("a.k < CAST(? AS DOUBLE)", 1.4, "1"),
        arguments("a.k > 0 ORDER BY 1 LIMIT ?", 1L, "1"),
        arguments("a.d = ?", "1.25", "1"),
        arguments("a.d = ?", new BigDecimal("1.254"), ""),
        arguments("a.d + b.d < ?", new BigDecimal("2.501"), "1"),
        arguments("a.d < ?", 1000, "1 2"),
        arguments("a.s = ?", 12, "2"),
        arguments("CAST(a.s AS VARCHAR(3)) = ?", "Annie", ""),
        arguments("CAST(a.s AS CHAR(4)) IN (?, 'x')", "Ann", "1"),
        arguments("? IN (SELECT CAST(s AS CHAR(4)) FROM t)", "Ann", "1 2"),
        arguments("a.ok = ?", "false", "2"),
        arguments("a.dt = ?", "2024-02-29", "1"),
        arguments("a.dt = ?", Date.valueOf("1999-12-31"), "2"),
        arguments("a.dt = ?", Timestamp.valueOf("1999-12-31 00:00:00"), "2"),
        arguments("a.ts = ?", "2024-02-29 10:11:12", "1"),
        arguments("a.ts > ?", LocalDate.of(2024, 2, 29), "1"),
        arguments("a.k = ?", null, ""));
  }

  @ParameterizedTest
  @MethodSource("convertible")
  void aParameterIsConverted(String condition, Object value, String keys) throws SQLException {
    for (Connection connection : connections) {
      assertThat(String.join(" ", keys(connection, condition, value))).isEqualTo(keys);
    }
  }

  static List<Arguments> placed() {
    BigDecimal fine = new BigDecimal("1.005");
    return List.of(
        arguments(
            "SELECT k + ? FROM t a SEMI JOIN t b ON a.k = b.k AND b.s = ? WHERE a.dt > ?",
            List.of(5, "Ann", "2000-01-01"),
            "6"),
        arguments(
            "SELECT DISTINCT ON (ok) k + ? FROM t WHERE s <> ? ORDER BY ok, d * ?",
            List.of(5, "Ann", 1.5),
            "7"),
        arguments(
            "SELECT k FROM t WHERE s <> ? ORDER BY k * ? LIMIT ? + 0", List.of("x", -1, 1), "2"),
        arguments("SELECT k % ? r, COUNT(*) FROM t GROUP BY r", List.of(1), "0|2"),
        arguments("SELECT SUM(k) OVER (PARTITION BY k * ?) FROM t", List.of(0), "3 3"),
        arguments(
            "SELECT ? IN (SELECT k FROM t), ? > ALL (SELECT d FROM t), (1, ?) IN (SELECT k, s FROM t)",
            List.of(2, 2.499, "Ann"),
            "true|false|true"),
        arguments(
            "SELECT k FROM t WHERE ? IN (k, k + 5) AND COALESCE(?, k) > 9", List.of(7, 10), "2"),
        arguments(
            "SELECT 'abc' LIKE ?, ? = 'all', CASE WHEN k = 1 THEN ? ELSE 'a' END FROM t WHERE s LIKE '%' || ?",
            List.of("a%", "other", "long", "nn"), "true|false|long"),
        arguments(
            "SELECT (d + ?)::text, COALESCE(?, d)::text, (LAG(d, 1, ?) OVER (ORDER BY k))::text FROM t WHERE k = 1",
            List.of(fine, fine, fine),
            "2.255|1.005|1.005"),
        arguments(
            "SELECT CAST(? AS TIMESTAMP(0)), CAST(? AS VARCHAR)",
            List.of("2020-01-03 00:00:00.6", Timestamp.valueOf("2020-01-03 10:00:00")),
            "2020-01-03 00:00:01|2020-01-03 10:00:00"),
        arguments(
            "SELECT '[4, 5]' ->> ?, '{\"1\": 6}' ->> ?, '[[7]]' -> ? ->> 0",
            List.of(1, "1", 0),
            "5|6|7"),
        arguments(
            "SELECT dt + ?, dt + CAST(? AS INTERVAL DAY) FROM t WHERE k * INTERVAL '1' DAY > ?",
            List.of(1, 2, "1 day"),
            "2000-01-01|2000-01-02"),
        arguments(
            "SELECT SUBSTRING(s, ?, ?), LEFT(s, ?), ARRAY[4, 5][?] FROM t, GENERATE_SERIES(1, ?) WHERE k = 1",
            List.of(2, 1, 2, 2, 2),
            "n|An|5 n|An|5"),
        arguments(
            "SELECT k FROM t WHERE k = ANY (?::bigint[]) AND dt = ANY (?::date[])",
            List.of(new int[] {1, 2}, List.of(Date.valueOf("1999-12-31"))),
            "2"),
        arguments(
            "SELECT CAST(? AS UUID)",
            List.of("0-0-0-0-1"),
            "00000000-0000-0000-0000-000000000001"));
  }

  @ParameterizedTest
  @MethodSource("placed")
  void aParameterHasTheTypeOfItsOwnPlace(String sql, List<?> values, String rows)
      throws SQLException {
    for (Connection connection : connections) {
      try (PreparedStatement query = connection.prepareStatement(sql)) {
        for (int i = 0; i < values.size(); i++) {
          query.setObject(i + 1, values.get(i));
        }
        assertThat(String.join(" ", Sql.rows(query.executeQuery()))).isEqualTo(rows);
      }
    }
  }

  @Test
  void aLimitForEachOuterRowIsACount() {
    for (Integer count : new Integer[] {-1, null}) {
      assertThatThrownBy(
              () ->
                  keys(
                      connections.get(1),
                      "a.k IN (SELECT k FROM t WHERE ok = a.ok ORDER BY k LIMIT ?)",
                      count))
          .isInstanceOf(SQLDataException.class)
          .hasMessageStartingWith("LIMIT and OFFSET take a number of rows");
    }
  }

  static List<Arguments> inconvertible() {
    return List.of(
        arguments("a.k = ?", 1.4),
        arguments("a.k = ?", (1L << 32) + 1),
        arguments("a.k = ?", "one"),
        arguments("a.k = ANY (?::int[])", List.of(1.5)),
        arguments("ARRAY[a.k] = ?", 1),
        arguments("CAST(a.s AS VARBINARY) = ?", 1),
        arguments("a.k < CAST(? AS REAL)", 1e300),
        arguments("a.k = ?", Date.valueOf("1970-01-02")),
        arguments("a.dt = ?", Timestamp.valueOf("2024-02-29 10:11:12")),
        arguments("CAST(a.s AS CHAR(3)) = ?", "Annie"));
  }

  @ParameterizedTest
  @MethodSource("inconvertible")
  void aParameterIsNeverCut(String condition, Object value) {
    assertThatThrownBy(() -> keys(connections.get(1), condition, value))
        .isInstanceOf(SQLDataException.class)
        .hasMessageStartingWith("Parameter 1 is ");
  }

  @Test
  void aGetterNeverWrapsAround() throws SQLException {
    try (Statement statement = connections.get(1).createStatement()) {
      ResultSet row =
          statement.executeQuery("SELECT 8000000000 AS n, -128, 9223372036854775808, 1e19, 2.75");
      assertThat(row.next()).isTrue();
      assertThat(List.of(row.getLong("n"), (long) row.getByte(2), (long) row.getInt(5)))
          .containsExactly(8_000_000_000L, -128L, 2L);
      assertThatThrownBy(() -> row.getInt("n")).hasMessageContaining("8000000000");
      assertThatThrownBy(() -> row.getShort(1)).isInstanceOf(SQLDataException.class);
      assertThatThrownBy(() -> row.getLong(3)).isInstanceOf(SQLDataException.class);
      assertThatThrownBy(() -> row.getLong(4)).isInstanceOf(SQLDataException.class);
    }
  }

  private static List<String> keys(Connection connection, String condition, Object value)
      throws SQLException {
    try (PreparedStatement query =
        connection.prepareStatement(
            "SELECT a.k FROM t a JOIN t b ON a.k = b.k WHERE " + condition)) {
      query.setObject(1, value);
      return Sql.rows(query.executeQuery()).stream().sorted().toList();
    }
  }
}
