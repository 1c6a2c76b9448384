package io.hyperrect.conformance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.Resources;
import io.hyperrect.driver.Hyperrect;
import io.hyperrect.embedding.SchemaFactoryTest;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import io.hyperrect.support.Host;
import io.hyperrect.support.HostTable;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.schema.impl.ScalarFunctionImpl;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The rest of SQL around the node, against DuckDB. The queries of surrounding.sql run in three
 * ways: through our driver, through Calcite's with our schema factory, and in a host over its own
 * tables. The tables r, s and t have duplicates and NULLs in their columns a and b.
 */
public class SurroundingSqlTest {
  private static final String NODE = "HeteroHyperRectangleJoin(";
  private static final String MACHINES = "4,2,1,1";

  private static Connection duckDb;
  private static Connection ours;
  private static Connection stock;
  private static Host host;
  private static Hyperrect plugin;

  /** A user's function. */
  public static final class Near {
    private Near() {}

    public static boolean eval(Integer x, Integer y) {
      return x != null && y != null && Math.abs(x - y) <= 1;
    }
  }

  @BeforeAll
  static void load(@TempDir Path folder) throws IOException, SQLException {
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
    host = new Host();
    for (String table : List.of("r", "s", "t")) {
      Sql.execute(
          duckDb,
          """
          CREATE TABLE %1$s AS SELECT CAST(nullif(i * i %% 23 * %2$d %% 11, 3) AS INT) AS a,
            CAST(nullif((i * %2$d + i // 4) %% 13, 5) AS INT) AS b FROM range(24) g(i)
            WHERE a IS NOT NULL OR b IS NOT NULL;
          COPY %1$s TO '%3$s'"""
              .formatted(table, (int) table.charAt(0), folder.resolve(table + ".csv")));
      List<List<Object>> rows = Answers.of(duckDb, "FROM " + table);
      host.schema().add(table, HostTable.of("a,b", rows.size(), i -> asIntegers(rows.get(i))));
    }
    Sql.execute(duckDb, "CREATE MACRO near(x, y) AS coalesce(abs(x - y) <= 1, false)");
    host.schema().add("near", ScalarFunctionImpl.create(Near.class, "eval"));
    Path model =
        Files.writeString(
            folder.resolve("functions.model"),
            """
            {"version": "1.0", "schemas": [{"name": "f",
              "functions": [{"name": "near", "className": "%s"}],
              "tables": [{"name": "paths", "type": "view",
                "sql": "SELECT `r`.`a`, `s`.`b` FROM `main`.`r` JOIN `main`.`s` ON `r`.`b` = `s`.`a`"}]}]}"""
                .replace("`", "\\\"")
                .formatted(Near.class.getName()));
    ours = Sql.connect("machines=%s;data=%s;model=%s".formatted(MACHINES, folder, model));
    stock = SchemaFactoryTest.connect(folder, "'data': '.', 'machines': '" + MACHINES + "'");
    plugin = Hyperrect.builder().set("machines", MACHINES).set("joins", "always").build();
  }

  @AfterAll
  static void close() throws SQLException {
    duckDb.close();
    ours.close();
    stock.close();
    host.close();
  }

  /** Each paragraph of the file is a comment that names a query, and then that query. */
  static Stream<Named<String>> queries() throws IOException {
    String text =
        Resources.toString(
            Resources.getResource(SurroundingSqlTest.class, "surrounding.sql"), UTF_8);
    return Arrays.stream(text.split("\n\n"))
        .map(paragraph -> paragraph.split("\n", 2))
        .map(parts -> Named.of(parts[0], parts[1]));
  }

  @ParameterizedTest(name = "ours {0}")
  @MethodSource("queries")
  void throughOurDriver(String sql) throws SQLException {
    check(sql, Sql.explain(ours, sql), Answers.of(ours, sql));
  }

  @ParameterizedTest(name = "stock {0}")
  @MethodSource("queries")
  void throughCalcitesDriver(String sql) throws SQLException {
    check(sql, Sql.explain(stock, sql), Answers.of(stock, sql));
  }

  @ParameterizedTest(name = "host {0}")
  @MethodSource("queries")
  void inAHost(String sql) throws SQLException {
    RelNode plan = host.plan(plugin.program(), sql);
    String text = RelOptUtil.toString(plan);
    check(sql, text, host.bind(plan));
    // Calcite's field trimmer trips an assertion of Calcite's on any finished plan with a limit.
    if (!text.contains("EnumerableLimit(")) {
      check(sql, text, host.run(plan));
    }
  }

  @Test
  void aUsersFunctionServesAsFilterPredicateAndKey() throws SQLException {
    String sql =
        "SELECT r.a, t.b FROM r, s, t WHERE r.b = s.a AND near(s.b, t.a) AND NOT near(t.a, t.b)"
            + " AND near(r.a, r.b) = near(t.b, 4)";
    String qualified = sql.replace("near", "f.near");
    check(sql, Sql.explain(ours, qualified), Answers.of(ours, qualified));
    inAHost(sql);
  }

  @Test
  void viewsOfJoinsMergeIntoOneNode() throws SQLException {
    for (Connection connection : List.of(ours, duckDb)) {
      Sql.execute(connection, "CREATE VIEW paths AS SELECT r.a, s.b FROM r JOIN s ON r.b = s.a");
    }
    String sql = "SELECT p.a, q.b FROM paths p JOIN paths q ON p.b = q.a JOIN t ON t.a = q.b";
    String mixed = sql.replace("paths q", "f.paths q");
    assertThat(Sql.explain(ours, mixed)).containsOnlyOnce("Join(");
    check(sql, Sql.explain(ours, mixed), Answers.of(ours, mixed));
  }

  @Test
  void aPreparedStatementRunsAgainWithOtherParameters() throws SQLException {
    String sql =
        """
        SELECT r.a + CAST(? AS INT), count(*) FROM r JOIN s ON r.b = s.a + CAST(? AS INT)
        LEFT JOIN t ON t.a = s.b AND t.b > ? WHERE r.a <> ? AND r.a + s.b > ? GROUP BY r.a""";
    for (Connection connection : List.of(ours, stock)) {
      try (PreparedStatement actual = connection.prepareStatement(sql);
          PreparedStatement expected = duckDb.prepareStatement(sql)) {
        for (Integer[] values :
            new Integer[][] {
              {0, 0, 3, 1, 2}, {5, 1, null, 4, 9}, {1, null, 0, 0, 0}, {0, 0, 3, 1, 2}
            }) {
          for (int i = 0; i < values.length; i++) {
            actual.setObject(i + 1, values[i]);
            expected.setObject(i + 1, values[i]);
          }
          Answers.assertSameInAnyOrder(
              Answers.of(actual.executeQuery()), Answers.of(expected.executeQuery()));
        }
      }
    }
  }

  private static void check(String sql, String plan, List<List<Object>> actual)
      throws SQLException {
    List<List<Object>> expected = Answers.of(duckDb, sql);
    assertThat(expected).isNotEmpty();
    Answers.assertSameInAnyOrder(actual, expected);
    assertThat(plan).contains(NODE);
  }

  private static Object[] asIntegers(List<Object> row) {
    return row.stream().map(cell -> cell == null ? null : ((BigDecimal) cell).intValue()).toArray();
  }
}
