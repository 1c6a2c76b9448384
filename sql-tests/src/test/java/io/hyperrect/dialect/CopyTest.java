package io.hyperrect.dialect;

import static io.hyperrect.jdbc.Sql.connect;
import static io.hyperrect.jdbc.Sql.execute;
import static io.hyperrect.jdbc.Sql.failure;
import static io.hyperrect.jdbc.Sql.rows;
import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.driver.internal.catalog.Catalog;
import io.hyperrect.driver.internal.jdbc.JdbcConnection;
import io.hyperrect.driver.internal.run.RunningQueries;
import io.hyperrect.driver.internal.settings.ConnectionRequest;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.List;
import java.util.Properties;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CopyTest {
  @TempDir Path data;
  @TempDir Path out;
  private Connection connection;

  @BeforeEach
  void open() throws IOException, SQLException {
    Sql.writePeople(data);
    Sql.writeNumbers(data);
    connection = connect("data=" + data);
  }

  @AfterEach
  void close() throws SQLException {
    connection.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"a.parquet", "a.csv", "a.tsv", "a.csv.gz", "a.json", "a.jsonl.gz", "a/", "a.csv/"})
  void bothEnginesReadTheRowsBack(String name) throws SQLException {
    String query =
        "SELECT id, Name || ', \"x\"' AS label, year, id / 4e0 AS f, DATE '2024-02-29' AS d FROM people";
    String path = out + "/" + name;
    try (Statement statement = connection.createStatement();
        Connection duckDb = DriverManager.getConnection("jdbc:duckdb:")) {
      statement.setMaxRows(1);
      assertThat(statement.executeUpdate("COPY (" + query + ") TO '" + path + "'")).isEqualTo(3);
      List<List<Object>> expected = Answers.of(connection, query);
      String files = name.equals("a/") ? "*.parquet" : name.endsWith("/") ? "*.csv" : "";
      Answers.assertSameInOrder(Answers.of(duckDb, "FROM '" + path + files + "'"), expected);
      try (Connection reader = connect("data=t=" + path)) {
        Answers.assertSameInOrder(Answers.of(reader, "TABLE t"), expected);
      }
    }
  }

  @Test
  void optionsComeBeforeTheName() throws SQLException, IOException {
    execute(
        connection,
        "COPY people (year, id) TO '" + out + "/a.json' (FORMAT csv, HEADER false, DELIMITER ';')");
    assertThat(Files.readString(out.resolve("a.json"))).isEqualTo("1990;1\n;2\n2001;3\n");
    execute(connection, "COPY (SELECT 1 AS a) TO '" + out + "/a.json' (ARRAY)");
    assertThat(Files.readString(out.resolve("a.json"))).isEqualTo("[\n  {\"a\": 1}\n]\n");
    execute(connection, "COPY (SELECT 1 AS a) TO '" + out + "/a.json' WITH CSV HEADER");
    assertThat(Files.readString(out.resolve("a.json"))).isEqualTo("a\n1\n");
  }

  @Test
  void aLargeResultIsCutIntoParts() throws SQLException {
    execute(
        connection,
        "COPY (SELECT a.n FROM numbers a, numbers b WHERE b.n <= 105) TO '"
            + out
            + "/n/' (FORMAT csv)");
    assertThat(out.resolve("n").toFile().list())
        .containsExactlyInAnyOrder("part-00000.csv", "part-00001.csv");
    try (Connection reader = connect("data=t=" + out + "/n")) {
      assertThat(rows(reader, "SELECT count(*), sum(n) FROM t"))
          .containsExactly("1050000|5250525000");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      COPY (SELECT 1 / (n - 10000) FROM numbers) TO '#/old.csv' | Division by zero
      COPY (SELECT 1 / (n - 10000) FROM numbers) TO '#/new/'    | Division by zero
      COPY people TO '#/'                                       | not an empty folder
      COPY people TO '#'                                        | not a regular file
      COPY people TO '#/no/a.csv'                               | folder does not exist
      COPY peple TO '#/a.csv'                                   | Did you mean 'people'?
      COPY people TO '#/a' (FORMAT orc)                         | parquet, csv or json
      COPY people TO '#/a' (PARTITION_BY year)                  | no option 'partition_by'
      COPY people TO '#/a' (DELIMITER 'ab')                     | one character
      COPY people TO out                                        | Expected a text in single quotes.
          COPY people FROM '#/old.csv'                              | Syntax error
      """)
  void aFailureLeavesTheFolderAsItWas(String sql, String message) throws IOException {
    Files.writeString(out.resolve("old.csv"), "old");
    assertThat(failure(connection, sql.replace("#", out.toString())).getMessage())
        .contains(message);
    assertThat(out.toFile().list()).containsExactly("old.csv");
    assertThat(out.resolve("old.csv")).hasContent("old");
  }

  @Test
  void aServersClientKeepsTablesButNamesNoFile() throws SQLException {
    ConnectionRequest request = ConnectionRequest.parse("", new Properties());
    try (Catalog catalog = new Catalog(List.of(data.toString()), request.settings());
        Connection client =
            JdbcConnection.openForClient(request, catalog, new RunningQueries(), "client")) {
      execute(client, "CREATE TABLE t AS TABLE people");
      assertThat(failure(client, "COPY t TO '" + out + "/a.csv'").getMessage())
          .contains("cannot name a file");
      assertThat(out).isEmptyDirectory();
    }
  }

  @Test
  void aListBecomesAJsonArray(@TempDir Path target) throws IOException, SQLException {
    Path file = target.resolve("lists.jsonl");
    try (Connection fresh = Sql.connect("")) {
      Sql.execute(
          fresh,
          "COPY (SELECT [1.5, NULL] AS n, [['a, b'], ['c']::text[]] AS t, [DATE '2024-01-31'] AS d, []::int[] AS e) TO '"
              + file
              + "'");
    }
    assertThat(file)
        .hasContent(
            "{\"n\": [1.5, null], \"t\": [[\"a, b\"], [\"c\"]], \"d\": [\"2024-01-31\"], \"e\": []}");
  }

  @Test
  void infiniteTimesSurviveParquet() throws SQLException {
    Path file = out.resolve("ends.parquet");
    execute(
        connection,
        "COPY (SELECT 'infinity'::timestamp AS t, '-infinity'::timestamptz AS z, '-infinity'::date AS d) TO '"
            + file
            + "'");
    try (Connection reader = connect("data=" + file);
        Statement statement = reader.createStatement();
        ResultSet row = statement.executeQuery("TABLE ends")) {
      assertThat(row.next()).isTrue();
      assertThat(row.getString("t")).isEqualTo("infinity");
      assertThat(row.getObject("t", LocalDateTime.class)).isEqualTo(LocalDateTime.MAX);
      assertThat(row.getObject("z", LocalDateTime.class)).isEqualTo(LocalDateTime.MIN);
      assertThat(row.getObject("d", LocalDate.class)).isEqualTo(LocalDate.MIN);
    }
  }
}
