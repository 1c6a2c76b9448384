package io.hyperrect.sources;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import io.hyperrect.support.PostgresServer;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apache.calcite.runtime.Hook;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Joins across PostgreSQL, H2 and files. DuckDB holds the same tables, and gives the answers. */
class SourcesTest {
  private static final String NODE = "HeteroHyperRectangleJoin(";
  private static final String H2 = "jdbc:h2:mem:sources";

  /** PostgreSQL and DuckDB read these alike. */
  private static final String SHOP =
      """
      CREATE TABLE %1$scustomers (id INT PRIMARY KEY, name VARCHAR(20), city INT);
      INSERT INTO %1$scustomers SELECT n, 'né ' || n, nullif(n %% 12, 0) FROM generate_series(1, 200) g(n);
      CREATE TABLE %1$sorders (id INT PRIMARY KEY, customer INT, product INT, price DECIMAL(8, 2), placed DATE);
      INSERT INTO %1$sorders SELECT n, n %% 210, n %% 53, n %% 97 + 0.25, DATE '2024-01-01' + CAST(n %% 60 AS INT)
        FROM generate_series(1, 3000) g(n);
      CREATE TABLE %1$sedges (a INT, b INT);
      INSERT INTO %1$sedges SELECT x, y FROM generate_series(1, 80) g(x), generate_series(1, 80) h(y)
        WHERE x < y AND (x + y) %% 5 > 0;
      """;

  private static final String PRODUCTS =
      """
      CREATE TABLE %1$sproducts (id INT PRIMARY KEY, label VARCHAR(20), maker INT);
      INSERT INTO %1$sproducts SELECT n, 'p' || n, MOD(n, 6) FROM generate_series(1, 50) g(n);
      CREATE TABLE %1$smakers (id INT PRIMARY KEY, land VARCHAR(20));
      INSERT INTO %1$smakers SELECT n, 'land ' || n FROM generate_series(0, 4) g(n);
      """;

  private static final String EVERYWHERE =
      """
      SELECT c.name, o.price, o.placed, p.label, m.land, t.town
      FROM pg.customers c, h2.products p, towns t, pg.orders o, h2.makers m
      WHERE o.customer = c.id AND o.product = p.id AND p.maker = m.id AND c.city = t.id
        AND o.price > 40 AND p.label <> 'p7' AND t.town <> 'town 3' AND c.name <> 'né 5'""";

  private static PostgresServer server;
  private static Connection postgres;
  private static Connection h2;
  private static Connection duckDb;
  private static String data;

  @BeforeAll
  static void load(@TempDir Path folder) throws IOException, SQLException {
    server = PostgresServer.start();
    postgres = server.connect();
    Sql.execute(postgres, SHOP.formatted("") + "ANALYZE");
    Sql.execute(
        postgres,
        """
        CREATE FUNCTION checked(n INT) RETURNS INT LANGUAGE plpgsql AS $$ BEGIN
          IF n > 25000 THEN RAISE 'the ledger is torn'; END IF; RETURN n; END $$;
        CREATE VIEW torn AS SELECT checked(n) AS id FROM generate_series(1, 30000) g(n)""");
    h2 = DriverManager.getConnection(H2);
    Sql.execute(h2, PRODUCTS.formatted(""));
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
    Sql.execute(
        duckDb,
        "CREATE SCHEMA pg; CREATE SCHEMA h2;"
            + SHOP.formatted("pg.")
            + PRODUCTS.formatted("h2.")
            + "CREATE TABLE towns AS SELECT n AS id, 'town ' || n AS town FROM range(10) g(n);"
            + "COPY towns TO '%s'".formatted(folder.resolve("towns.csv")));
    data = "data=%s,h2=%s,pg=%s&ApplicationName=ours".formatted(folder, H2, server.url());
  }

  @AfterAll
  static void close() throws IOException, SQLException {
    if (server != null) {
      try (PostgresServer running = server) {
        for (Connection connection : new Connection[] {postgres, h2, duckDb}) {
          if (connection != null) {
            connection.close();
          }
        }
      }
    }
  }

  @Test
  void eachSourceGetsItsOwnFiltersAndItsOwnJoinsAsOneAtom() throws SQLException {
    try (Connection connection = connect("auto")) {
      List<String> sent = sentBy(connection, EVERYWHERE);
      assertThat(sent).hasSize(2).allMatch(sql -> sql.contains("JOIN"));
      assertThat(sent).anyMatch(sql -> sql.contains("> 40") && sql.contains("né 5"));
      assertThat(sent).anyMatch(sql -> sql.contains("'p7'") && sql.contains("MAKERS"));
    }
  }

  @Test
  void withJoinsAlwaysEachTableIsAnAtomWithItsFilterPushed() throws SQLException {
    try (Connection connection = connect("always")) {
      assertThat(Sql.explain(connection, EVERYWHERE)).contains(NODE, "a4(");
      assertThat(sentBy(connection, EVERYWHERE))
          .hasSize(4)
          .noneMatch(sql -> sql.contains("JOIN"))
          .filteredOn(sql -> sql.contains("WHERE"))
          .hasSize(3);
    }
  }

  @Test
  void aJoinOnKeysInOneSourceStaysThereWithItsAggregate() throws SQLException {
    String sql =
        "SELECT c.city, count(*) FROM pg.orders o JOIN pg.customers c ON o.customer = c.id"
            + " GROUP BY c.city";
    try (Connection connection = connect("auto")) {
      assertThat(sentBy(connection, sql)).singleElement().asString().contains("JOIN", "GROUP BY");
    }
  }

  @Test
  void aJoinThatTheSourcesStatisticsShowToExplodeIsFetched() throws SQLException {
    String sql =
        "SELECT count(*) FROM pg.edges r, pg.edges s, pg.edges t"
            + " WHERE r.b = s.a AND s.b = t.b AND r.a = t.a";
    try (Connection connection = connect("auto")) {
      assertThat(Sql.explain(connection, sql)).contains(NODE);
      assertThat(sentBy(connection, sql)).noneMatch(sent -> sent.contains("JOIN"));
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT count(*) FROM pg.orders o, pg.customers c, towns t WHERE o.customer = c.id",
        "SELECT c.name, p.label FROM pg.orders o JOIN pg.customers c ON o.customer = c.id"
            + " LEFT JOIN h2.products p ON p.id = o.product",
        "SELECT c.name, x.id FROM pg.orders o JOIN pg.customers c ON o.customer = c.id"
            + " LEFT JOIN pg.customers x ON x.id = o.product AND x.city > 3",
        "SELECT o.id FROM pg.orders o JOIN pg.customers c ON o.customer = c.id AND o.price > c.id"
            + " WHERE NOT EXISTS (SELECT 1 FROM h2.products p WHERE p.id = o.product)",
        "SELECT t.town, avg(o.product), sum(o.price), min(o.placed) FROM towns t, pg.customers c,"
            + " pg.orders o WHERE t.id = c.city AND c.id = o.customer GROUP BY t.town",
        "SELECT avg(o.product), max(c.name) FROM pg.customers c JOIN pg.orders o"
            + " ON c.id = o.customer",
        "SELECT a.id, b.id FROM pg.customers a JOIN pg.customers b"
            + " ON a.city IS NOT DISTINCT FROM b.city AND a.id = b.id + 12",
        "SELECT m.land, (SELECT count(*) FROM pg.orders o JOIN h2.products p ON o.product = p.id"
            + " WHERE p.maker = m.id) FROM h2.makers m",
        "SELECT p.label FROM h2.products p JOIN h2.makers m ON p.maker = m.id UNION ALL"
            + " SELECT c.name FROM pg.customers c JOIN towns t ON c.city = t.id",
        "SELECT c.name, s.n FROM pg.customers c JOIN (SELECT customer, count(*) AS n FROM pg.orders"
            + " GROUP BY customer) s ON s.customer = c.id JOIN towns t ON t.id = c.city"
      })
  void givesDuckDbsAnswerHoweverTheJoinsAreRun(String sql) throws SQLException {
    for (String joins : List.of("auto", "always")) {
      try (Connection connection = connect(joins)) {
        Answers.assertSameInAnyOrder(Answers.of(connection, sql), Answers.of(duckDb, sql));
      }
    }
  }

  @Test
  void parametersReachAJoinThatWasPushedDown() throws SQLException {
    String sql = EVERYWHERE.replace("> 40", "> ?").replace("'p7'", "?");
    try (Connection connection = connect("auto");
        PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int price : new int[] {90, 10}) {
        statement.setInt(1, price);
        statement.setString(2, "p" + price);
        String same = EVERYWHERE.replace("> 40", "> " + price).replace("p7", "p" + price);
        Answers.assertSameInAnyOrder(
            Answers.of(statement.executeQuery()), Answers.of(duckDb, same));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "always"})
  void aSourceThatFailsMidwayFailsTheQueryAndIsLetGo(String joins) throws Exception {
    String open = "SELECT state FROM pg_stat_activity WHERE application_name = 'ours'";
    try (Connection connection = connect(joins)) {
      SQLException failure =
          Sql.failure(
              connection,
              "SELECT count(*) FROM h2.products p, pg.torn x, towns t"
                  + " WHERE p.id = x.id AND p.maker = t.id");
      assertThat((Throwable) failure).hasMessageContaining("the ledger is torn");
      assertThat(failure.getErrorCode()).isEqualTo(ErrorCode.SOURCE_FAILED.number());
      // A connection that was not given back would still be in its transaction.
      assertThat(Sql.rows(postgres, open)).containsOnly("idle");
      sentBy(connection, EVERYWHERE);
    }
    Sql.await(() -> rowsOfPostgres(open).isEmpty());
  }

  private static List<String> rowsOfPostgres(String sql) {
    try {
      return Sql.rows(postgres, sql);
    } catch (SQLException e) {
      throw new AssertionError(e);
    }
  }

  private static Connection connect(String joins) throws SQLException {
    return Sql.connect("machines=4,2,1;joins=" + joins + ";" + data);
  }

  /** Checks a query's answer, and returns what Calcite wrote for the sources. */
  private static List<String> sentBy(Connection connection, String sql) throws SQLException {
    List<String> sent = new ArrayList<>();
    try (Hook.Closeable unused = Hook.QUERY_PLAN.addThread((Consumer<String>) sent::add)) {
      List<List<Object>> expected = Answers.of(duckDb, sql);
      assertThat(expected).isNotEmpty();
      Answers.assertSameInAnyOrder(Answers.of(connection, sql), expected);
    }
    return sent;
  }
}
