package io.hyperrect.sources;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.PostgresServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Date;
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
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What PostgreSQL has and files lack: its catalog, its odd types and its indexes. */
class PostgresTest {
  private static PostgresServer server;
  private static Connection ours;

  @BeforeAll
  static void load() throws IOException, SQLException {
    server = PostgresServer.start();
    try (Connection postgres = server.connect()) {
      Sql.execute(
          postgres,
          """
          CREATE TABLE sales01 AS SELECT 'wrong' AS v;
          CREATE TABLE sales_1 AS SELECT 'right' AS v;
          CREATE TABLE "odd ""name""\" AS SELECT 1 AS "a?b", 'it''s' AS "c'd";
          CREATE TABLE accounts (id serial PRIMARY KEY, bal numeric, opened date, name text COLLATE "en-x-icu");
          INSERT INTO accounts (bal, opened, name) VALUES
            (1.5, '2024-03-10', 'a'), (1.75, '2024-03-11', 'B'), (2.5, NULL, NULL);
          CREATE TABLE odd AS SELECT CAST('NaN' AS numeric) AS nan, CAST(1e50 AS numeric) AS huge,
            CAST('{1,NULL}' AS int[]) AS list, CAST('{"a": 1}' AS jsonb) AS doc,
            CAST('1 day' AS interval) AS span, CAST('10.0.0.1' AS inet) AS address,
            CAST('12:00+02' AS timetz) AS noon, CAST('infinity' AS date) AS never,
            CAST('-infinity' AS timestamp) AS always,
            CAST('2024-11-03 01:30:00.000001-04' AS timestamptz) AS sent;
          CREATE VIEW late AS SELECT CASE WHEN n < 100100 THEN 1 ELSE 1e-20 END AS v
            FROM generate_series(1, 100100) g(n);
          CREATE SCHEMA old; CREATE TABLE old.accounts AS SELECT 7 AS id""");
    }
    ours = Sql.connect("data=pg=" + server.url());
  }

  @AfterAll
  static void close() throws IOException, SQLException {
    if (server != null) {
      try (PostgresServer running = server) {
        if (ours != null) {
          ours.close();
        }
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '`',
      textBlock =
          """
      SELECT v FROM pg.sales_1 # right
      SELECT v FROM pg.SALES_1 # right
      SELECT id FROM pg."old".accounts # 7
      SELECT "c'd" FROM pg."odd ""name""\" WHERE "a?b" = 1 AND "c'd" = 'it''s' # it's
      SELECT id FROM pg.accounts WHERE bal = 1.5 # 1
      SELECT max(bal) FROM pg.accounts # 2.50
      SELECT name FROM pg.accounts WHERE name < 'a' # B
      SELECT name FROM pg.accounts ORDER BY name LIMIT 1 # B
      SELECT extract(dow FROM opened) FROM pg.accounts WHERE id = 1 # 1
      SELECT nan, huge FROM pg.odd # NaN|1.0E50
      SELECT list[1], list[2], doc, span, address FROM pg.odd # 1|null|{"a": 1}|1 day|10.0.0.1
      SELECT CAST(never AS VARCHAR), CAST("always" AS VARCHAR) FROM pg.odd # infinity|-infinity
          SELECT count(*) FROM pg.odd WHERE never = DATE 'infinity' AND "always" = TIMESTAMP '-infinity' # 1
          SELECT extract(hour FROM noon) FROM pg.odd # 10
      SELECT count(*) FROM pg.odd WHERE never > DATE '2024-01-01' # 1
      SELECT (SELECT b.id FROM pg.accounts b WHERE b.id > a.id ORDER BY b.id LIMIT 1) FROM pg.accounts a WHERE id = 1 # 2
      SELECT count(*) FROM pg.accounts a JOIN pg.accounts b ON a.name < b.name WHERE a.name = 'B' # 1
      """)
  void answersAsAFileWouldHoweverJoinsRun(String sql, String row) throws SQLException {
    for (String joins : List.of("never", "always", "auto")) {
      Sql.execute(ours, "SET joins = '" + joins + "'");
      assertThat(Sql.rows(ours, sql)).as(joins).containsExactly(row);
    }
  }

  @Test
  void listsTablesAndViewsButNoIndexOrSequence() throws SQLException {
    assertThat(Sql.rows(ours, "SHOW TABLES"))
        .containsExactlyInAnyOrder(
            "pg|accounts", "pg|late", "pg|odd", "pg|odd \"name\"", "pg|sales01", "pg|sales_1");
  }

  @Test
  void sendsADateParameter() throws SQLException {
    String sql = "SELECT id FROM pg.accounts WHERE opened = ? AND name <> ?";
    List<String> sent = new ArrayList<>();
    try (Hook.Closeable unused = Hook.QUERY_PLAN.addThread((Consumer<String>) sent::add);
        PreparedStatement statement = ours.prepareStatement(sql)) {
      statement.setDate(1, Date.valueOf("2024-03-11"));
      statement.setString(2, "' OR true --");
      assertThat(Sql.rows(statement.executeQuery())).containsExactly("2");
    }
    assertThat(sent).singleElement().asString().contains("\"opened\" = CAST(? AS date)");
  }

  @Test
  void sendsTheConditionsThatItCanAndFetchesOnlyNeededColumns() throws SQLException {
    assertThat(Sql.explain(ours, "SELECT id FROM pg.accounts WHERE bal > 1 AND upper(name) = 'A'"))
        .contains("\"bal\" > 1")
        .doesNotContain("opened");
  }

  @Test
  void refusesAValueThatItsTypeDoesNotHold() {
    assertThat((Throwable) Sql.failure(ours, "SELECT v FROM pg.late"))
        .hasMessageContainingAll("'pg'", "0.00000000000000000001", "does not fit");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "sent >= DATE '2024-11-03'",
        "sent > TIMESTAMP '2024-11-03 05:30:00'",
        "sent < '2025-01-01'",
        "CAST(sent AS DATE) = DATE '2024-11-03'",
        "sent < now() + INTERVAL '100 years'",
        "sent > never OR sent > \"always\""
      })
  void sendsAConditionOnAnInstant(String condition) throws SQLException {
    String sql = "SELECT sent FROM pg.odd WHERE " + condition;
    assertThat(Sql.explain(ours, sql)).contains(" WHERE ");
    assertThat(Sql.rows(ours, sql)).containsExactly("2024-11-03 05:30:00.000001");
  }

  @Test
  void readsAModelsJdbcSchemaInTheSameWay(@TempDir Path folder) throws IOException, SQLException {
    Path model =
        Files.writeString(
            folder.resolve("model.json"),
            """
        {"version": "1.0", "schemas": [{"name": "m", "type": "jdbc", "jdbcUrl": "%s", "jdbcSchema": "public"},
          {"name": "v", "tables": [{"name": "rich", "type": "view",
            "sql": "SELECT * FROM \\"m\\".\\"accounts\\" WHERE \\"bal\\" > 1.6"}]}]}"""
                .formatted(server.url()));
    try (Connection connection = Sql.connect("model=" + model)) {
      assertThat(Sql.rows(connection, "SELECT v FROM m.sales_1")).containsExactly("right");
      assertThat(
              Sql.rows(connection, "SELECT bal FROM m.accounts WHERE name < 'a' AND name <> 'é'"))
          .containsExactly("1.75");
      assertThat(Sql.rows(connection, "SELECT id FROM v.rich")).containsExactlyInAnyOrder("2", "3");
    }
  }
}
