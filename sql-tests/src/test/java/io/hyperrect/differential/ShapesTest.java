package io.hyperrect.differential;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.IntUnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The queries that each special step of the local join is for, on tables with hubs and long lists,
 * which small random ones seldom have. Each gives DuckDB's answer with any optimisation off.
 */
class ShapesTest {
  private static final String CYCLE =
      " FROM e ab, e bc, e cd, e ad WHERE ab.d = bc.s AND bc.d = cd.s AND ab.s = ad.s AND cd.d ="
          + " ad.d";

  @TempDir private static Path folder;
  private static Connection ours;
  private static Connection duckDb;

  @BeforeAll
  static void load() throws IOException, SQLException {
    Random random = new Random(1);
    IntUnaryOperator skewed = bound -> random.nextInt(1 + random.nextInt(bound));
    Stream<String> edges =
        Stream.generate(() -> skewed.applyAsInt(250) + "," + skewed.applyAsInt(250));
    write("e", "s,d", edges.limit(1200).distinct());
    write(
        "r",
        "k,t,price,x",
        Stream.generate(
                () ->
                    "%d,%s,%s,%se0"
                        .formatted(
                            random.nextInt(8) == 0 ? random.nextInt(40) : 0,
                            random.nextInt(20) == 0 ? "" : random.nextInt(900) - 100,
                            BigDecimal.valueOf(random.nextInt(5000), 2),
                            random.nextInt(400) / 8.0))
            .limit(1400));
    write(
        "m",
        "s,d,at_time",
        Stream.generate(
                () ->
                    skewed.applyAsInt(60)
                        + ","
                        + skewed.applyAsInt(60)
                        + ","
                        + random.nextInt(1000))
            .limit(1200));
    ours = Sql.connect("data=" + folder);
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
    Sql.execute(
        duckDb,
        "CREATE TABLE e (s INT, d INT); CREATE TABLE m (s INT, d INT, at_time INT); CREATE TABLE r"
            + " (k INT, t INT, price DECIMAL(9, 2), x DOUBLE)");
    for (String table : List.of("e", "m", "r")) {
      Sql.execute(
          duckDb, "COPY %s FROM '%s' (HEADER)".formatted(table, folder.resolve(table + ".csv")));
    }
  }

  @AfterAll
  static void close() throws SQLException {
    ours.close();
    duckDb.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT COUNT(*)" + CYCLE,
        "SELECT ab.s, COUNT(*)" + CYCLE + " GROUP BY 1",
        "SELECT bc.d, ab.d, COUNT(*)" + CYCLE + " AND ab.s < bc.d GROUP BY 1, 2",
        "SELECT COUNT(*) FROM e a, e b, e c, e d, e f WHERE a.d = b.s AND b.d = c.s AND c.d = d.s"
            + " AND d.d = f.s AND f.d = a.s",
        "SELECT COUNT(*) FROM e ab, e ac, e ad, e bc, e bd, e cd WHERE ab.s = ac.s AND ab.s = ad.s"
            + " AND ab.d = bc.s AND ab.d = bd.s AND ac.d = bc.d AND ac.d = cd.s AND ad.d = bd.d AND"
            + " ad.d = cd.d",
        "SELECT a.s, b.s, c.s FROM e a, e b, e c WHERE a.d = b.s AND b.d = c.s AND c.d = a.s",
        "SELECT COUNT(*) FROM e a JOIN e b ON a.d = b.s LEFT JOIN e c ON c.s = a.s AND c.d = b.d"
            + " WHERE c.s IS NULL",
        "SELECT COUNT(*), SUM(a.at_time) FROM m a, m b, m c WHERE a.d = b.s AND b.d = c.s AND c.d ="
            + " a.s AND b.at_time > a.at_time AND c.at_time BETWEEN b.at_time AND b.at_time + 300",
        "SELECT a.s, c.at_time FROM m a, m b, m c, e WHERE a.d = b.s AND b.d = c.s AND c.d = e.s"
            + " AND e.d = a.s AND b.at_time BETWEEN a.at_time * 0.95 AND a.at_time AND c.at_time <"
            + " b.at_time - 800",
        "SELECT COUNT(*) FROM r a, r b WHERE a.t < b.t",
        "SELECT a.k, COUNT(*), SUM(a.price) FROM r a, r b WHERE a.k = b.k AND a.t >= b.t GROUP BY"
            + " 1",
        "SELECT a.t, b.t, b.price FROM r a, r b WHERE b.t BETWEEN a.t - 1 AND a.t + 2",
        "SELECT COUNT(*), MIN(b.price) FROM r a, r b WHERE a.k = b.k AND b.price > a.price * 0.9"
            + " AND b.price < a.price",
        "SELECT COUNT(*), MAX(b.x) FROM r a, r b WHERE b.x <= a.t AND b.x > a.price",
        "SELECT COUNT(*) FROM r a, r b, e WHERE e.s = b.k AND b.t > a.t + 700 AND e.d <= a.k",
        "SELECT COUNT(*) FROM r a, r b WHERE a.t BETWEEN b.t AND b.t + 7",
        "SELECT a.k, COUNT(*) FROM r a, r b WHERE a.k = b.k AND a.t > b.t - 3 AND a.t < b.t GROUP"
            + " BY 1",
        "SELECT COUNT(*), SUM(b.k) FROM r a, r b WHERE a.price BETWEEN b.x AND b.t",
        "SELECT COUNT(*) FROM m a, r b WHERE a.at_time <= b.k * 30 AND a.at_time > b.t",
        "SELECT COUNT(*) FROM r a, r b WHERE a.t < b.t + b.k AND b.t < a.t + a.k",
        "SELECT COUNT(*) FROM r a, r b WHERE ABS(a.t - b.t) <= 2",
        "SELECT COUNT(*) FROM r a, r b WHERE ABS(a.price - b.x) <= 0.125",
        "SELECT a.t, b.t FROM r a, r b WHERE a.k = b.k AND ABS(a.price - b.price) < 0.02",
        "SELECT COUNT(*) FROM r a, r b WHERE CASE WHEN a.t - b.t < 5 THEN -(a.t - b.t) ELSE a.t -"
            + " b.t END <= 2",
        "SELECT x.s, x.d FROM e x WHERE EXISTS (SELECT 1 FROM e a, e b WHERE a.s = x.s AND a.d ="
            + " b.s AND b.d = x.d)",
        "SELECT a.t FROM r a WHERE EXISTS (SELECT 1 FROM r b WHERE b.k = a.k AND b.t = a.t + 790)",
        "SELECT a.t FROM r a WHERE NOT EXISTS (SELECT 1 FROM r b WHERE b.k = a.k AND b.t > a.t +"
            + " 500)",
        "SELECT a.t, b.x FROM r a LEFT JOIN r b ON a.k = b.k AND b.t > a.t + 850",
        "SELECT COUNT(b.t), COUNT(*) FROM r a LEFT JOIN r b ON b.price > a.price + 49",
        "SELECT a.t FROM r a WHERE a.k >= (SELECT COUNT(*) FROM e WHERE e.s = a.t)",
        "SELECT a.t FROM r a WHERE a.t = 7 + a.k AND a.price > (SELECT AVG(b.price) / 9 FROM r b"
            + " WHERE b.k = a.k)",
        "SELECT e.d, g.n FROM e LEFT JOIN (SELECT k, COUNT(*) AS n FROM r JOIN m ON m.s = r.k GROUP"
            + " BY k HAVING MIN(t) > -99) g ON g.k = e.d WHERE e.s = 1",
        "SELECT a.k, COUNT(DISTINCT e.d), SUM(a.price), COUNT(*) FROM r a JOIN e ON a.k = e.s GROUP"
            + " BY 1",
        "SELECT a.t, e.d FROM r a JOIN e ON a.k = e.s ORDER BY 1 DESC NULLS LAST, 2 LIMIT 2000"
            + " OFFSET 5"
      })
  void noOptimisationChangesTheAnswer(String sql) throws SQLException {
    List<List<Object>> expected = Answers.sorted(Answers.of(duckDb, sql));
    assertThat(expected).isNotEmpty();
    List<String> settings = new ArrayList<>(List.of(""));
    Stream.of(
            Optimization.FACTORISATION,
            Optimization.STATISTICS_ORDER,
            Optimization.IDENTITY_CODES,
            Optimization.MARKED_SETS,
            Optimization.INTERSECTION_COUNTS,
            Optimization.SHARED_COUNTS,
            Optimization.RANGE_SEEKS)
        .forEach(each -> settings.add(each.name()));
    for (String disabled : settings) {
      Sql.execute(ours, "SET disable = '" + disabled + "'");
      Sql.execute(
          ours, "SET machines = '" + (settings.indexOf(disabled) % 2 == 0 ? "1" : "3,2,1") + "'");
      assertThat(Answers.mismatch(Answers.sorted(Answers.of(ours, sql)), expected))
          .as("the first wrong row without %s", disabled)
          .isNegative();
    }
  }

  private static void write(String table, String header, Stream<String> rows) throws IOException {
    Files.write(folder.resolve(table + ".csv"), Stream.concat(Stream.of(header), rows).toList());
  }
}
