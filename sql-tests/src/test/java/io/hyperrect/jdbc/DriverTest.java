package io.hyperrect.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** JDBC as tools and applications use it. */
class DriverTest {
  private static final String TRIANGLES =
      "SELECT x.a, y.a, y.b FROM knows x JOIN knows y ON x.b = y.a JOIN knows z ON z.a = x.a AND z.b = y.b";

  @TempDir private Path folder;
  private Connection connection;

  @BeforeEach
  void connect() throws Exception {
    Sql.writePeople(folder);
    Files.writeString(folder.resolve("broken.csv"), "a,b\n1,2\n3,\"open\n");
    connection = Sql.connect("joins=always;data=" + folder);
  }

  @AfterEach
  void close() throws SQLException {
    connection.close();
  }

  @Test
  void namesMatchInAnyCaseAndKeepTheirSpelling() throws SQLException {
    try (Statement statement = connection.createStatement()) {
      ResultSet result =
          statement.executeQuery("select p.*, ID as MyId from PEOPLE p where NAME = 'Cé'; -- done");
      assertThat(result.getMetaData().getColumnLabel(2)).isEqualTo("Name");
      assertThat(result.getMetaData().getColumnLabel(4)).isEqualTo("MyId");
      assertThat(Sql.rows(result)).containsExactly("3|Cé|2001|3");
    }
  }

  @Test
  void calcitesPropertiesOverrideOurDefaults() throws SQLException {
    try (Connection strict = Sql.connect("lex=JAVA;data=" + folder)) {
      assertThat(Sql.rows(strict, "SELECT `year` FROM people WHERE id = 1"))
          .containsExactly("1990");
      assertThat(Sql.failure(strict, "SELECT * FROM PEOPLE").getMessage()).contains("not found");
    }
  }

  @Test
  void metadataListsTablesAndTypesDespiteABadFile() throws SQLException {
    Sql.execute(connection, "CREATE VIEW pairs AS SELECT a FROM knows");
    DatabaseMetaData metadata = connection.getMetaData();
    assertThat(metadata.getDatabaseProductName()).isEqualTo("hyperrect");
    assertThat(cells(metadata.getTables(null, "main", "%", null), "TABLE_NAME", "TABLE_TYPE"))
        .containsExactlyInAnyOrder("broken TABLE", "knows TABLE", "pairs VIEW", "people TABLE");
    assertThat(
            cells(
                metadata.getColumns(null, "main", "%", "%a%"),
                "TABLE_NAME",
                "COLUMN_NAME",
                "TYPE_NAME",
                "IS_NULLABLE"))
        .containsExactly(
            "knows a INTEGER NO",
            "pairs a INTEGER NO",
            "people Name VARCHAR NO",
            "people year INTEGER YES");
    assertThat(cells(metadata.getColumns(null, null, "knows", null), "COLUMN_NAME"))
        .containsExactly("a", "b");
    assertThat(cells(metadata.getTypeInfo(), "TYPE_NAME", "PRECISION")).contains("DECIMAL 38");
    assertThat(cells(metadata.getSchemas(), "TABLE_SCHEM")).contains(connection.getSchema());
    assertThat(Sql.rows(metadata.getPrimaryKeys(null, "main", "people"))).isEmpty();
  }

  @Test
  void propertyInfoDescribesEachSetting() throws SQLException {
    Driver driver = DriverManager.getDriver("jdbc:hyperrect:");
    assertThat(driver.getPropertyInfo("jdbc:hyperrect:JOINS=never", null))
        .allMatch(property -> !property.description.isEmpty())
        .anyMatch(property -> property.name.equals("machines"))
        .anyMatch(
            property ->
                "never".equals(property.value) && List.of(property.choices).contains("always"));
  }

  @Test
  void maxRowsLimitsPlainAndPreparedStatements() throws SQLException {
    try (Statement plain = connection.createStatement();
        PreparedStatement prepared = connection.prepareStatement("SELECT * FROM people")) {
      plain.setMaxRows(2);
      prepared.setMaxRows(1);
      assertThat(Sql.rows(plain.executeQuery("SELECT * FROM people"))).hasSize(2);
      assertThat(Sql.rows(prepared.executeQuery())).hasSize(1);
    }
  }

  @Test
  void aPreparedStatementSeesNewParametersAndAChangedFile() throws Exception {
    try (PreparedStatement query =
        connection.prepareStatement(
            "SELECT p.Name FROM people p JOIN knows k ON p.id = k.b WHERE k.a = ? ORDER BY 1")) {
      assertThatThrownBy(query::executeQuery).hasMessage("Parameter 1 has no value");
      query.setInt(1, 1);
      assertThat(Sql.rows(query.executeQuery())).containsExactly("Bo", "Cé");
      query.setLong(1, 2);
      assertThat(Sql.rows(query.executeQuery())).containsExactly("Cé");
      Files.writeString(folder.resolve("knows.csv"), "since,b,a\nlong ago,1,2\n");
      assertThat(Sql.rows(query.executeQuery())).containsExactly("Ann");
    }
  }

  @Test
  void explainShowsTheNodeAndAnalyzeFollowsSet() throws SQLException {
    assertThat(Sql.rows(connection, "EXPLAIN PLAN FOR " + TRIANGLES))
        .singleElement()
        .asString()
        .contains("HeteroHyperRectangleJoin");
    Sql.execute(connection, "SET machines = 4,2,1");
    try (Statement statement = connection.createStatement()) {
      ResultSet result = statement.executeQuery("explain analyze " + TRIANGLES);
      List<String> names = new ArrayList<>();
      for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
        names.add(result.getMetaData().getColumnLabel(i));
      }
      assertThat(String.join(" ", names))
          .startsWith(
              "join_id machine weight box predicted_rows received_rows received_bytes load"
                  + " lower_bound box_bound output_rows millis");
      List<Double> weights = new ArrayList<>();
      long output = 0;
      while (result.next()) {
        weights.add(result.getDouble("weight"));
        output += result.getLong("output_rows");
        assertThat(result.getDouble("load"))
            .isEqualTo(result.getLong("received_bytes") / result.getDouble("weight"));
      }
      assertThat(weights).containsExactly(4.0, 2.0, 1.0);
      assertThat(output).isEqualTo(1);
    }
    Sql.execute(connection, "SET joins TO 'never'");
    assertThat(Sql.rows(connection, "EXPLAIN ANALYZE " + TRIANGLES)).isEmpty();
    assertThat(Sql.rows(connection, "SHOW SETTINGS")).contains("joins|never", "seed|null");
  }

  @Test
  void viewsNameQueries() throws SQLException {
    Sql.execute(connection, "CREATE VIEW rings(p, q, r) AS " + TRIANGLES + " -- all");
    Sql.execute(
        connection, "CREATE VIEW \"Named ones\" AS SELECT Name FROM rings JOIN people ON id = r");
    assertThat(Sql.rows(connection, "SELECT * FROM \"Named ones\"")).containsExactly("Cé");
    assertThat(Sql.failure(connection, "CREATE VIEW RINGS AS SELECT 1").getMessage())
        .contains("already a view");
    assertThat(Sql.failure(connection, "CREATE VIEW people AS SELECT 1").getMessage())
        .contains("already a table");
    assertThat(
            Sql.failure(connection, "CREATE OR REPLACE VIEW rings AS SELECT * FROM \"Named ones\"")
                .getMessage())
        .contains("refers to itself");
    Sql.execute(connection, "DROP VIEW rings");
    assertThat(Sql.rows(connection, "SHOW TABLES"))
        .contains("main|Named ones")
        .doesNotContain("main|rings");
  }

  @Test
  void describeShowsTypesAndWhatWasGuessed() throws SQLException {
    List<String> rows = Sql.rows(connection, "DESCRIBE People");
    assertThat(rows).hasSize(3);
    assertThat(rows.get(0)).startsWith("id|INTEGER|NO|").contains("header=true");
    assertThat(Sql.rows(connection, "DESCRIBE SELECT AVG(id) AS mean FROM people"))
        .containsExactly("mean|DOUBLE|YES||");
  }

  @Test
  void anAttachedDatabaseJoinsWithFiles() throws SQLException {
    String url = "jdbc:h2:" + folder.resolve("db").resolve("shop");
    try (Connection h2 = DriverManager.getConnection(url)) {
      Sql.execute(
          h2,
          "CREATE TABLE orders AS SELECT * FROM (VALUES (1, 'tea'), (3, 'чай'), (3, 'ink')) v(buyer, item)");
      Sql.execute(h2, "CREATE SCHEMA old; CREATE TABLE old.orders AS SELECT 2 AS buyer");
      try (Connection both = Sql.connect("data=" + folder.resolve("people.csv") + ",shop=" + url)) {
        assertThat(
                Sql.rows(
                    both,
                    "SELECT Name, item FROM shop.orders JOIN people ON id = buyer WHERE item <> 'ink' AND buyer + 1 > 0"))
            .containsExactlyInAnyOrder("Ann|tea", "Cé|чай");
        assertThat(
                Sql.rows(
                    both,
                    "SELECT CAST(buyer AS VARCHAR) || '_UTF-8''' FROM shop.orders WHERE item IN ('чай', 'x')"))
            .containsExactly("3_UTF-8'");
        assertThat(Sql.rows(both, "SELECT * FROM shop.\"old\".orders")).containsExactly("2");
        assertThat(Sql.failure(both, "SELECT * FROM shop.oders").getMessage())
            .contains("'ORDERS'?");
      }
    }
  }

  @Test
  void aModelsViewsAndDefaultSchemaWorkBesideFiles() throws Exception {
    Path model =
        Files.writeString(
            Files.createDirectory(folder.resolve("model")).resolve("model.json"),
            """
            {"version": "1.0", "defaultSchema": "extra", "schemas": [{"name": "extra", "cache": false, "tables": [
              {"name": "chosen", "type": "view", "sql": "SELECT * FROM (VALUES ('Ann'), ('Eve')) AS t(who)"}]}]}
            """);
    try (Connection both =
        Sql.connect("data=" + folder.resolve("people.csv") + ";model=" + model)) {
      assertThat(Sql.rows(both, "SELECT id FROM chosen JOIN people ON who = Name WHERE who <> 'ж'"))
          .containsExactly("1");
    }
  }

  @Test
  void twoFilesOfOneNameFailOnlyThatName() throws Exception {
    Path other = Files.createDirectory(folder.resolve("other")).resolve("Knows.tsv");
    Files.writeString(other, "a\tb\n1\t2\n");
    try (Connection again = Sql.connect("data=" + folder + "," + other)) {
      assertThat(Sql.failure(again, "SELECT * FROM knows").getMessage())
          .contains("knows.csv", "Knows.tsv");
      assertThat(Sql.rows(again, "SELECT COUNT(*) FROM people")).containsExactly("3");
    }
  }

  private static List<String> cells(ResultSet result, String... columns) throws SQLException {
    try (result) {
      List<String> rows = new ArrayList<>();
      while (result.next()) {
        StringJoiner row = new StringJoiner(" ");
        for (String column : columns) {
          row.add(result.getString(column));
        }
        rows.add(row.toString());
      }
      return rows;
    }
  }
}
