package io.hyperrect.commands;

import static org.assertj.core.api.Assertions.assertThat;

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
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Parquet from the command line, with DuckDB at the other end. */
class ParquetCommandTest {
  private static final String EVERY_TYPE =
      """
      SELECT n % 3 = 0 b, n::INTEGER i, n * 5000000000 l, (n / 7)::REAL r, n / 7 f,
        (-n / 8)::DECIMAL(9, 3) d, (n - 9)::DECIMAL(38, 10) * 1000000000000000000 wide,
        DATE '1500-01-01' + n::INTEGER dy, TIME '01:00' + to_milliseconds(n) t,
        TIMESTAMP '1969-12-31 23:59:59' + to_milliseconds(n) ts, 'é😀' || lpad(n::VARCHAR, 4, '0') s,
        encode(n::VARCHAR) bin, 'f' || lpad(n::VARCHAR, 4, '0') code
      FROM (SELECT CASE WHEN hash(i) % 9 > 0 THEN i END n FROM range(6000) t(i))""";

  @TempDir private Path folder;

  private static List<String> duckDb(String... statements) throws SQLException {
    List<String> values = new ArrayList<>();
    try (Connection connection = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = connection.createStatement()) {
      for (String sql : statements) {
        for (ResultSet rows = statement.execute(sql) ? statement.getResultSet() : null;
            rows != null && rows.next(); ) {
          values.add(rows.getString(1));
        }
      }
    }
    return values;
  }

  private Path everyType() throws SQLException {
    Path file = folder.resolve("every.parquet");
    duckDb("COPY (" + EVERY_TYPE + ") TO '" + file + "' (ROW_GROUP_SIZE 2048, COMPRESSION gzip)");
    return file;
  }

  @Test
  void duckDbReadsBackTheTypesAndValuesThatItWrote() throws SQLException {
    Path in = everyType();
    Path out = folder.resolve("out.parquet");
    assertThat(Run.of("sql", in.toString(), "-o", out.toString(), "-e", "SELECT * FROM \"every\""))
        .isEqualTo(new Run(0, "", ""));
    for (String query :
        List.of(
            "SELECT x::VARCHAR FROM '%s' x",
            "SELECT column_name || column_type FROM (DESCRIBE '%s')")) {
      assertThat(duckDb(query.formatted(out))).isNotEmpty().isEqualTo(duckDb(query.formatted(in)));
    }
  }

  @Test
  void repeatedNamesUntypedNullsAndEmptyResultsAreWritten() throws SQLException {
    String out = folder.resolve("out.parquet").toString();
    String query =
        "SELECT 1 a, 1.0 / 4 a, NULL n, CAST(7 AS TINYINT) t, ARRAY[1, 2] l FROM (VALUES 1)";
    assertThat(Run.of("sql", "-o", out, "-e", query).err()).isEmpty();
    assertThat(duckDb("SELECT concat_ws('|', a, a_1::DOUBLE, n IS NULL, t, l) FROM '" + out + "'"))
        .containsExactly("1|0.25|true|7|[1, 2]");
    assertThat(Run.of("sql", "-o", out, "-e", query + " WHERE FALSE").err()).isEmpty();
    assertThat(duckDb("SELECT count(a_1) FROM '" + out + "'")).containsExactly("0");
  }

  /**
   * The first row group is damaged, but for the key that planning samples, so it must be skipped.
   */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "i >= 4096",
        "3000 < i AND i < 3010",
        "i IN (2050, 5000, 5001)",
        "i = 2051 OR (i BETWEEN 4000 AND 4100 AND b)",
        "i > 2500.5",
        "i > 2 * 1500 - 0.5",
        "EXTRACT(YEAR FROM dy) = 1509",
        "EXTRACT(YEAR FROM dy) > 1507",
        "dy >= TIMESTAMP '1507-01-01 10:00:00'",
        "code LIKE 'f3%'",
        "CAST(ts AS DATE) = DATE '1970-01-02'",
        "d <= -300",
        "dy > DATE '1507-01-01'",
        "t >= TIME '01:00:03'",
        "ts = TIMESTAMP '1970-01-01 00:00:02.001'"
      })
  void aFilterSkipsRowGroupsAndLosesNoRow(String filter) throws SQLException, IOException {
    Path file = everyType();
    String query =
        "SELECT COUNT(*) AS n FROM %s x JOIN (VALUES (TRUE), (FALSE)) v(k) ON b = k WHERE "
            + filter.replace("%", "%%");
    String expected = duckDb(query.formatted("'" + file + "'")).get(0);
    byte[] bytes = Files.readAllBytes(file);
    for (String page :
        duckDb(
            "SELECT data_page_offset FROM parquet_metadata('"
                + file
                + "') WHERE row_group_id = 0 AND column_id > 0")) {
      Arrays.fill(bytes, Integer.parseInt(page), Integer.parseInt(page) + 8, (byte) 0);
    }
    String table = "e=" + Files.write(file, bytes);
    assertThat(
            Run.of(
                "sql", table, "--joins", "always", "--format", "csv", "-e", query.formatted("e")))
        .isEqualTo(new Run(0, "n\n" + expected + "\n", ""));
    assertThat(Run.of("sql", table, "-e", "SELECT MAX(i) FROM e").err())
        .contains("every.parquet: column", "damaged");
  }
}
