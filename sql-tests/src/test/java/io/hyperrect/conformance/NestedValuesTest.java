package io.hyperrect.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.support.Answers;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Lists, structs and maps of Parquet and JSON files give DuckDB's answers, with no option. */
class NestedValuesTest {
  private static final String ROWS =
      """
      CREATE TABLE n AS SELECT i::INTEGER AS id,
        CASE WHEN i % 7 > 0 THEN ['a', 'b"é', NULL, 'c' || i % 3][1 + i % 3 : i % 5] END AS tags,
        CASE WHEN i % 11 > 0 THEN range(i % 4, i % 6) END AS ns,
        CASE WHEN i % 5 > 0 THEN {'channel': 'c' || i % 4, 'score': nullif(i % 13, 3), 'ok': i % 2 = 0,
          'geo': {'lat': i / 8, 'path': [i, i + 1]}} END AS meta,
        [{'sku': 's' || k, 'qty': k * i} FOR k IN range(i % 3)] AS items
      FROM range(300) r(i)
      """;
  private static final String TYPED =
      """
      CREATE TABLE typed AS SELECT i AS id, MAP {'k' || i % 3: i} AS m, [[i], [i, 2]] AS grid,
        {'d': DATE '2024-01-30' + i::INTEGER, 'p': (i / 4)::DECIMAL(9, 2), 'r': (i / 2)::REAL,
         't': TIMESTAMP '2024-01-01 10:00:00.25' + to_hours(i)} AS s
      FROM range(20) r(i)
      """;

  private static Connection duckdb;
  private static final List<Connection> OURS = new ArrayList<>();

  @BeforeAll
  static void write(@TempDir Path folder) throws SQLException {
    duckdb = DriverManager.getConnection("jdbc:duckdb:");
    try (Statement statement = duckdb.createStatement()) {
      statement.execute(ROWS);
      statement.execute(TYPED);
      for (String file : List.of("n.parquet", "n.jsonl", "typed.parquet")) {
        statement.execute("COPY %s TO '%s'".formatted(file.split("\\.")[0], folder.resolve(file)));
      }
    }
    for (String rest : List.of("n.parquet;joins=always;machines=2,1", "n.jsonl;joins=never")) {
      OURS.add(
          DriverManager.getConnection(
              "jdbc:hyperrect:data=%s,%s/%s"
                  .formatted(folder.resolve("typed.parquet"), folder, rest)));
    }
  }

  @AfterAll
  static void close() throws SQLException {
    duckdb.close();
    for (Connection connection : OURS) {
      connection.close();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT id, meta.channel, n.meta.SCORE, meta.ok, meta.geo.lat, meta.geo.path[2], meta['score'] FROM n",
        "SELECT id, tags[1], tags[id % 3], ns[2], items[2].sku, len(tags), list_sum(ns), list_max(tags) FROM n",
        "SELECT meta.channel, MAX(meta.score), SUM(meta.geo.lat) FROM n WHERE meta.ok GROUP BY meta.channel HAVING MIN(meta.score) < 9",
        "SELECT id, 'a' = ANY(tags), 2 < ALL(ns), list_contains(tags, 'c1'), id = ANY(meta.geo.path) FROM n WHERE tags IS NOT NULL AND ns IS NOT NULL AND meta IS NOT NULL",
        "SELECT a.id, b.id FROM n a JOIN n b ON a.meta.score = b.ns[1] AND a.id < 30",
        "WITH w AS (SELECT * FROM n UNION ALL SELECT * FROM n) SELECT meta.channel, COUNT(*) FROM w GROUP BY ALL",
        "SELECT id, RANK() OVER (PARTITION BY meta.channel ORDER BY meta.score) FROM n",
        "SELECT id FROM n a WHERE EXISTS (SELECT 1 FROM n b WHERE b.meta.score = a.meta.score + 9)",
        "SELECT id, m['k1'], grid[2][1], s.d, s.p, s.r, s.t FROM typed",
        "SELECT id, meta->>'channel', meta->'geo'->>'lat', meta->>'$.geo.path[1]', tags->>0 FROM n",
        "SELECT tag, COUNT(*), SUM(id) FROM n, UNNEST(tags) t(tag) GROUP BY 1",
        "SELECT id, i.sku, i.qty, place FROM n, UNNEST(items) WITH ORDINALITY u(i, place) WHERE i.qty > 50",
        "SELECT id, x FROM n LEFT JOIN UNNEST(ns) u(x) ON TRUE",
        "SELECT id, x, y FROM n, UNNEST(ns) u(x), UNNEST(meta.geo.path) v(y) WHERE y % 2 = x % 2",
        "SELECT a.id, b.meta.channel FROM n a, UNNEST(a.ns) u(x) JOIN n b ON b.id = x",
        "SELECT id, (SELECT SUM(x) FROM UNNEST(ns) u(x)) FROM n",
        "SELECT id, UNNEST(tags), UNNEST(ns) + 1, ROW_NUMBER() OVER (ORDER BY id) FROM n",
        "SELECT DISTINCT UNNEST(ARRAY[1, 1, 2])",
        "SELECT id, list_extract(ns, id % 9 - 4), list_sum(list_slice(ns, id % 7 - 4, id % 5 - 3)), list_has_all(tags, ARRAY['c1', NULL]) FROM n",
        "SELECT id, list_first(tags), list_last(ns), list_count(ns), list_unique(tags), list_extract(ns, 2), struct_extract(meta, 'score'), len(list_intersect(ns, list_value(1, 2))) FROM n WHERE ns IS NOT NULL",
        "SELECT id, (ns::text[])[1], ('[1,2]'::int[])[2], json_valid(tags[1]), json_valid('[1] 2'), json_valid('{\"a\": 1}') FROM n",
        "SELECT id, UNNEST(map_keys(m)) FROM typed",
        "SELECT id, s.* FROM typed",
        "SELECT id, len(l) FROM (SELECT id, [meta.score] AS l FROM n UNION ALL SELECT id, CASE WHEN id > 9 THEN [1, 2] END FROM n)",
        "SELECT id, len(list_concat(ns, meta.geo.path)) FROM n",
        "SELECT id, len(CASE WHEN id > 9 THEN tags END), len(COALESCE(ns, '[7]')), (CASE WHEN id > 9 THEN meta END).score FROM n",
        "SELECT len(l), COUNT(*) FROM (SELECT ns AS l FROM n UNION ALL SELECT NULL UNION ALL SELECT meta.geo.path FROM n) GROUP BY 1",
        "SELECT id, len([]), len([[], [id]][1]), len(CASE WHEN id > 9 THEN [] ELSE [id] END), len([[]]::int[][]) FROM n",
        "SELECT id, UNNEST(COALESCE(tags, ['none'])), len(COALESCE(ns, [])) FROM n",
        "SELECT l[1], COUNT(*) FROM (SELECT ns AS l FROM n UNION ALL SELECT [id] FROM n) GROUP BY 1",
        "SELECT channel, MAX(score) FROM (SELECT meta.* FROM n) GROUP BY 1",
        "SELECT id FROM n WHERE id IN (SELECT UNNEST(ns) FROM n)",
        "SELECT COUNT(*), SUM(i) FROM generate_series(5, 100000, 3) g(i)",
        "SELECT id, i FROM n, generate_series(id % 4, 0, -2) g(i)",
        "SELECT range, generate_series FROM range(3), generate_series(2, 3)"
      })
  void aQueryHasDuckDbsRows(String query) throws SQLException {
    for (Connection ours : OURS) {
      Answers.assertSameInAnyOrder(Answers.of(ours, query), Answers.of(duckdb, query));
    }
  }

  @Test
  void aNestedColumnIsStillText() throws SQLException {
    for (Connection ours : OURS) {
      assertThat(
              Answers.of(
                  ours, "SELECT ns FROM n WHERE id = 4 AND ns LIKE '[0%' UNION ALL SELECT NULL"))
          .containsExactlyInAnyOrder(List.of("[0,1,2,3]"), Collections.singletonList(null));
    }
  }

  @Test
  void aPathThatIsNullGivesNull() throws SQLException {
    assertThat(
            Answers.of(
                OURS.get(0),
                "SELECT json_keys(j, p), json_length(j, p) FROM (VALUES ('{\"a\": 1}', '$'), ('{}', NULL)) v(j, p)"))
        .map(String::valueOf)
        .containsExactly("[[\"a\"], 1]", "[null, null]");
  }

  @Test
  void severalListsAreUnnestedSideBySide() throws SQLException {
    for (Connection ours : OURS) {
      Answers.assertSameInAnyOrder(
          Answers.of(ours, "SELECT id, a, b FROM n, UNNEST(tags, ns) u(a, b)"),
          Answers.of(duckdb, "SELECT id, UNNEST(tags), UNNEST(ns) FROM n"));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          SELECT meta.chanel FROM n                        | No member 'chanel'. There are: channel, geo
          SELECT 1 FROM n, UNNEST(tagz) u(t)               | Did you mean 'tags'
          SELECT tags.x FROM n                             | Only an object has members
          SELECT 1 FROM n, UNNEST(meta) u                  | A list is needed here
          SELECT COALESCE(meta, ['x']) FROM n              | Illegal mixing of types
          SELECT 'c1' = ANY(meta.channel) FROM n           | Not a valid list value
          SELECT SUM(UNNEST(ns)) FROM n                    | belong in FROM or in a select list
          SELECT 1 FROM n WHERE UNNEST(ns) = 1             | belong in FROM or in a select list
          SELECT * FROM generate_series(1, 5, 0)           | cannot be zero
          SELECT * FROM generate_series(1, 99999999999)    | at most 2147483647 values
          SELECT meta.channel->>'x' FROM n                 | Not a valid JSON value
          """)
  void aMistakeIsNamed(String query, String message) {
    assertThatThrownBy(() -> Answers.of(OURS.get(0), query)).hasMessageContaining(message);
  }
}
