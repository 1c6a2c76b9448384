package io.hyperrect.dialect;

import static io.hyperrect.jdbc.Sql.connect;
import static io.hyperrect.jdbc.Sql.execute;
import static io.hyperrect.jdbc.Sql.failure;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.Resources;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Spellings from PostgreSQL and DuckDB that Calcite lacks, compared with DuckDB's rows. */
class SpellingsTest {
  private static Connection ours;
  private static Connection duckDb;

  @BeforeAll
  static void open(@TempDir Path folder) throws IOException, SQLException {
    Files.writeString(
        folder.resolve("sales.csv"),
        """
        id,shop,year,value,note
        1,1,2023,10,tea
        2,1,2024,25,Tea pot
        3,2,2023,7,
        4,2,2024,,cup
        5,3,2024,40,cups
        6,,2022,3,12
        7,1,2024,5,tea
        """);
    Files.writeString(
        folder.resolve("shops.csv"), "shop,city,rank\n1,Oslo,2\n2,Rome,1\n4,Rome,3\n,Bern,4\n");
    ours = connect("data=" + folder);
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
    execute(duckDb, "SET default_null_order = 'NULLS_LAST_ON_ASC_FIRST_ON_DESC'");
    for (String table : List.of("sales", "shops")) {
      execute(duckDb, "CREATE TABLE %s AS FROM '%s.csv'".formatted(table, folder.resolve(table)));
    }
  }

  @AfterAll
  static void close() throws SQLException {
    ours.close();
    duckDb.close();
  }

  static Stream<String> queries() throws IOException {
    return Resources.readLines(
            Resources.getResource(SpellingsTest.class, "spellings.sql"), StandardCharsets.UTF_8)
        .stream()
        .filter(line -> !line.isBlank() && !line.startsWith("--"));
  }

  @ParameterizedTest
  @MethodSource("queries")
  void theRowsAreDuckDbs(String sql) throws SQLException {
    if (sql.matches(".*ORDER BY [^)]*")) {
      Answers.assertSameInOrder(Answers.of(ours, sql), Answers.of(duckDb, sql));
    } else {
      Answers.assertSameInAnyOrder(Answers.of(ours, sql), Answers.of(duckDb, sql));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      SELECT * EXCLUDE (yaer) FROM sales                            | 42000 | Did you mean 'year'?
      SELECT * EXCLUDE (shop, city, rank) FROM shops                | 42000 | leaves no column
      SELECT random() r, r + 1                                      | 0A000 | another value each time
      SELECT (WITH s AS (SELECT random() + id r) SELECT 1 FROM s a, s b) FROM sales | 0A000 | draws random values
      SELECT (SELECT year FROM shops sales LIMIT 1) FROM sales      | 42000 | another alias
      SELECT sum(id) AS s FROM sales ORDER BY sum(s)                | 42000 | cannot be nested
      SELECT rank() OVER (ORDER BY id) r FROM sales ORDER BY sum(r) OVER () | 42000 | within another
      SELECT DISTINCT ON (r) rank() OVER (ORDER BY id) r FROM sales | 0A000 | a key under DISTINCT ON
      SELECT first(id) FROM sales                                   | 42000 | need an order
      SELECT (SELECT 1, 2)                                          | 42000 | must have one column
      SELECT b + 1 AS a, 1 AS b                                     | 42000 | 'b' not found
      SELECT DISTINCT ON (9) id FROM sales                          | 42000 | Ordinal out of range
      SELECT id FROM sales LIMIT 1 - 2                              | 42601 | cannot be negative
      SELECT id FROM sales LIMIT id                                 | 42000 | only in a sub-query
          SELECT id FROM sales FETCH FIRST 2 ROWS WITH TIES             | 42601 | needs ORDER BY
          SELECT note COLLATE "de_DE" FROM sales                        | 0A000 | collation de_DE
          SELECT 1 FROM sales a ASOF JOIN sales b USING (id)            | 42601 | needs ON
      SELECT city FROM sales SEMI JOIN shops USING (shop)           | 42000 | 'city' not found
      SELECT 1 FROM sales a ASOF JOIN sales b ON a.shop = b.shop    | 42000 | exactly one of
      SELECT 1 FROM sales a ASOF JOIN sales b ON a.id > a.id + b.id | 42000 | one of its right
      SELECT 1 FROM sales a ASOF JOIN sales b ON a.id > b.id AND a.id <> b.id | 42000 | its keys by =
      SELECT parse_url(note, 'HOST') FROM sales                          | 42000 | fun=standard,postgresql,spark adds it
          SELECT 1::int4(2)                                              | 42601 | takes no precision
      SELECT unnest([1, 2]) FROM sales ORDER BY id FETCH FIRST ROW WITH TIES | 0A000 | gives several rows
      SELECT * EXCLUDE (shops.shop) FROM sales JOIN shops USING (shop) | 42000 | without its table
      SELECT 1 FROM sales s, unnest([s.id]) u(n) RIGHT JOIN shops ON n = rank | 0A000 | before a comma
      SELECT ceil(INTERVAL '90' MINUTE)                             | 0A000 | CEIL of an interval
      SELECT TRY_CAST(note AS int[]) FROM sales                     | 0A000 | text to a list
      SELECT json_value(id, '$.a') FROM sales                       | 42000 | takes its JSON as text
      SELECT order FROM sales                                       | 42601 | reserved word
      SELECT (SELECT sum(k) FROM sales JOIN (shops CROSS JOIN LATERAL (SELECT sales.id k) l) ON true) FROM sales | 0A000 | a nested join that reads a table outside it
      SELECT (SELECT sum(k) FROM sales JOIN (shops CROSS JOIN UNNEST(ARRAY[id]) l(k)) USING (shop)) FROM (SELECT 1 id) | 0A000 | a nested join that reads a table outside it
      SELECT (SELECT sum(k) FROM sales JOIN (shops CROSS JOIN LATERAL (SELECT id k) l) z ON true) FROM (SELECT 1 id) | 0A000 | a nested join that reads a table outside it
      SELECT (SELECT count(*) FROM sales a JOIN sales b USING (id) SEMI JOIN shops ON rank = j JOIN (SELECT 2 j) ON true) FROM (SELECT 9 j) | 0A000 | a name that a later table has too
      SELECT (SELECT count(*) FROM sales SEMI JOIN shops ON shops.rank = z.j JOIN (SELECT 2 j) z ON true) FROM (SELECT 9 j) z | 0A000 | a name that a later table has too
      """)
  void aMistakeIsNamedWithItsPlace(String sql, String state, String message) {
    SQLException failure = failure(ours, sql);
    assertThat(failure.getMessage()).contains(message, "At line 1, column");
    assertThat(failure.getSQLState()).isEqualTo(state);
  }

  @Test
  void aChainOfAliasesThatDoublesIsRefused() {
    String links =
        IntStream.range(0, 60)
            .mapToObj(i -> ", a%1$d + a%1$d AS a%2$d".formatted(i, i + 1))
            .collect(Collectors.joining());
    assertThat(failure(ours, "SELECT id AS a0" + links + " FROM sales").getMessage())
        .contains("over 100000 operations");
  }

  @Test
  void aColumnKeepsItsNameThroughTwoColonsButNotThroughCast() throws SQLException {
    try (PreparedStatement query =
        ours.prepareStatement("SELECT s.id::text::int, CAST(id AS INT) FROM sales s")) {
      assertThat(query.getMetaData().getColumnLabel(1)).isEqualTo("id");
      assertThat(query.getMetaData().getColumnLabel(2)).isEqualTo("EXPR$1");
    }
  }

  @Test
  void aComputedLimitIsNotNegative() {
    for (String limit : List.of("LIMIT (SELECT -1)", "OFFSET (SELECT 1) - 2")) {
      assertThat(failure(ours, "SELECT id FROM sales " + limit).getMessage())
          .startsWith("LIMIT and OFFSET take a number of rows");
    }
  }

  @Test
  void tiesWithTheLastRowAreKept() throws SQLException {
    assertThat(
            Sql.rows(
                ours, "SELECT year FROM sales ORDER BY year OFFSET 1 FETCH FIRST ROW WITH TIES"))
        .containsExactly("2023", "2023");
    assertThat(
            Sql.rows(
                ours,
                "SELECT shop FROM sales GROUP BY shop ORDER BY count(*) FETCH FIRST 1 ROW WITH TIES"))
        .containsExactlyInAnyOrder("3", "null");
  }

  @Test
  void textThatIsNoJsonIsAnInvalidValue() {
    assertThat(failure(ours, "SELECT json_keys(note) FROM sales").getMessage())
        .startsWith("Not a valid JSON value");
    assertThat(failure(ours, "SELECT json_keys('{}', '$.a')").getMessage())
        .startsWith("The JSON value has nothing at $['a']");
  }

  @Test
  void theHintForAFunctionIsNoOperator() {
    assertThat(failure(ours, "SELECT is_null(id) FROM sales").getMessage())
        .contains("'is_null' not found")
        .doesNotContain("IS NULL");
  }

  /** DuckDB lacks these, and the rows are as PostgreSQL's manual defines them. */
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '`',
      textBlock =
          """
      SELECT count(*) FROM sales WHERE note ILIKE ANY (ARRAY['t%', '%s'])      ; 4
      SELECT count(*) FROM sales WHERE note NOT LIKE ALL (ARRAY['t%', 'cup%']) ; 2
      SELECT json_agg(json_build_object('v', value) ORDER BY id) FILTER (WHERE shop = 2) FROM sales ; [{"v" : 7}, {"v" : null}]
      SELECT json_object_agg(shop, value ORDER BY id) FILTER (WHERE shop > 1) FROM sales ; { "2" : 7, "2" : null, "3" : 40 }
      SELECT max(e.key || e.value) FROM sales, json_each_text(json_build_object('a', 1, 'b', note)) e ; btea
      SELECT json_object('d': DATE '2024-01-31', 'l': [TIME '10:00:00']), json_array(INTERVAL '1' DAY) ; {"d":"2024-01-31","l":["10:00:00"]}|["1 day"]
      SELECT json_set('{"a":[{}]}', '$.a[0].b', 1.10, '$.a[5]', TRUE), json_insert('{"a":null}', '$.a', 1, '$.b', 2), json_replace('{"a":null}', '$.a', 1, '$.b', 2) ; {"a":[{"b":1.10},true]}|{"a":null,"b":2}|{"a":1}
      SELECT json_arrayagg(d), json_objectagg('k': d), json_set('{}', '$.d', max(d)) FROM (VALUES DATE '2024-01-31') v (d) ; ["2024-01-31"]|{"k":"2024-01-31"}|{"d":"2024-01-31"}
      SELECT max(k) FROM json_object_keys('{"a": 1, "b": 2}') k ; b
      SELECT n::text FROM (VALUES 3, 12) v (n) ORDER BY n LIMIT 1 ; 12
          SELECT num_nulls(shop, value, NULL), num_nonnulls(id) FROM sales WHERE id = 4 ; 2|1
      SELECT count(DISTINCT gen_random_uuid()), pg_typeof(1::int8) FROM sales  ; 7|BIGINT
      """)
  void theRowIsPostgresqls(String sql, String row) throws SQLException {
    assertThat(Sql.rows(ours, sql)).containsExactly(row);
  }
}
