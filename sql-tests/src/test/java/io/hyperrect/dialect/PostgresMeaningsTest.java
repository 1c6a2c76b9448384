package io.hyperrect.dialect;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import io.hyperrect.support.PostgresServer;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Corners of expressions and sub-queries, in which PostgreSQL is the reference. */
class PostgresMeaningsTest {
  private static final String TABLES =
      """
      WITH RECURSIVE d(k, x) AS (SELECT k, CAST(x AS float8) FROM (VALUES (1, 'NaN'), (2, '-0.0'), (3, '0'),
          (4, 'Infinity'), (5, '-2.5'), (6, NULL), (7, '1.5'), (8, 'NaN')) v(k, x)),
        p(id, team, name, big) AS (VALUES (1, 1, 'ann7', 2::int8), (2, 1, 'bo', 1), (3, 2, 'cy42', 3), (4, NULL, NULL, NULL))
      """;

  private static PostgresServer server;
  private static Connection postgres;
  private static List<Connection> ours;

  @BeforeAll
  static void connect() throws IOException, SQLException {
    server = PostgresServer.start();
    postgres = server.connect();
    ours =
        List.of(
            Sql.connect("joins=always;machines=2,1"),
            Sql.connect("joins=never;disable=vector-kernels"));
  }

  @AfterAll
  static void close() throws IOException, SQLException {
    if (server != null) {
      for (Connection connection : ours) {
        connection.close();
      }
      postgres.close();
      server.close();
    }
  }

  static Stream<String> queries() {
    return """
        SELECT k, x > 1, x >= x, x < 'nan'::float8, x = 0, x <> x, x IS DISTINCT FROM -x FROM d
        SELECT k FROM d WHERE x BETWEEN 1 AND 'NaN'::float8 OR x IN (0, -2.5)
        SELECT k FROM d WHERE x >= 0 AND x <= '-0.0'::float8
        SELECT k, GREATEST(x, 1), LEAST(x, 1), ROUND(x + 0.2), ARRAY[x] < ARRAY[0.5::float8] FROM d WHERE k <> 6
        SELECT a.k, b.k FROM d a LEFT JOIN d b ON a.x < b.x
        SELECT a.k, b.k FROM d a FULL JOIN d b ON a.x = b.x AND a.k <> b.k
        SELECT a.k, b.k FROM d a JOIN d b ON a.x IS NOT DISTINCT FROM b.x
        SELECT k, x::text, (x > 0)::text, (x * 1e15)::text, (x / 1e5)::text FROM d WHERE k <> 2
        SELECT SUBSTRING(name FROM '[0-9]+'), SUBSTRING(name FROM '(.)[0-9]'), name = E'bo', LENGTH('\\x4142'::bytea) FROM p
        SELECT ROUND(1.5, NULL), ABS(NULL), SUBSTR(name, NULL, NULL), name LIKE 'a' ESCAPE NULL FROM p
        SELECT id, ARRAY_TO_STRING(COALESCE(ARRAY_AGG(team) FILTER (WHERE id < 3), '{7,8}'), '-') FROM p GROUP BY id
        SELECT ARRAY_TO_STRING(CASE WHEN id = 1 THEN ARRAY['x'] ELSE '{long,"a,b"}' END, '-') FROM p
        SELECT ARRAY_TO_STRING(l, '-') FROM (SELECT ARRAY[id] AS l FROM p UNION ALL SELECT '{}') u
        SELECT STRING_AGG(name, (SELECT ',') ORDER BY id DESC), ARRAY_TO_STRING(ARRAY_AGG((SELECT MAX(k) FROM d WHERE k <= id) ORDER BY id DESC), '-') FROM p
        SELECT CASE WHEN id IN (1, 2) THEN (SELECT MAX(k) FROM d) END, COUNT(*) FROM p GROUP BY 1
        SELECT CASE WHEN id IN (1, 2) THEN (SELECT MAX(k) FROM d) END, team, COUNT(*) FROM p GROUP BY ROLLUP (1, 2)
        SELECT team, SUM(SUM(CASE WHEN id IN (1, 3) THEN big END)) OVER (), RANK() OVER (ORDER BY COUNT(*) FILTER (WHERE name NOT IN ('bo', 'x'))) FROM p GROUP BY team
        SELECT COUNT(LPAD(name, 5, '*')), COUNT(RPAD('a', team)), MAX(COALESCE(LPAD(name, 2), 'zz')) FROM p
        SELECT id FROM p WHERE LPAD(name, 5, '*') IS NOT NULL
        SELECT r || '%', ROUND(q)::text, ROUND(q, 4)::text, TRUNC(q, 1)::text FROM (SELECT q, ROUND(q, 1) AS r FROM (SELECT id * 3.32 AS q FROM p) a) b
        SELECT id, COUNT(*) OVER w FROM p WINDOW w AS (PARTITION BY name IN ('bo', 'cy42') ORDER BY id)
        SELECT team, RANK() OVER v, SUM(COUNT(*)) OVER (v ROWS 1 PRECEDING) FROM p GROUP BY team WINDOW w AS (PARTITION BY MAX(id) IN (2, 3)), v AS (w ORDER BY SUM(big))
        SELECT id, SUM(id) OVER w FROM p WINDOW w AS (ORDER BY (SELECT MAX(k) FROM d WHERE k < id) GROUPS 1 PRECEDING EXCLUDE CURRENT ROW) ORDER BY RANK() OVER w LIMIT 3
        SELECT team FROM p GROUP BY team ORDER BY SUM(CASE WHEN name IN ('bo', 'cy42') THEN big END), MAX(id) IN (1, 2) LIMIT 2
        SELECT team FROM p GROUP BY team ORDER BY CASE WHEN team IN (2, 3) THEN 0 END, (team, COUNT(*)) NOT IN ((1, 2), (5, 5)) LIMIT 2
        SELECT COUNT(*) FROM d GROUP BY x > 0 HAVING x > 0
        SELECT id, ROW_NUMBER() OVER (ORDER BY big), LAG(id) OVER (PARTITION BY team ORDER BY id DESC), SUM(id) OVER (ORDER BY name DESC ROWS 1 PRECEDING) FROM (SELECT * FROM p ORDER BY id) s
        SELECT id, NTILE(2) OVER (ORDER BY big), FIRST_VALUE(id) OVER (ORDER BY big ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING) FROM (SELECT * FROM p ORDER BY id LIMIT 3) s
        SELECT ARRAY_TO_STRING(0 || ARRAY[1] || team, '-'), COUNT(*) FROM p GROUP BY 0 || ARRAY[1] || team
        SELECT id, (team, id) > (SELECT team, id FROM p WHERE id = o.id - 1) FROM p o
        SELECT id FROM p o WHERE EXISTS (SELECT FROM p WHERE team = o.team AND id <> o.id)
        SELECT id, (SELECT MIN(k) FROM d GROUP BY GROUPING SETS (p.id, k) HAVING p.id = k) FROM p
        SELECT COUNT(DISTINCT (SELECT RANDOM() + COALESCE(team, 0))), COUNT(DISTINCT r) FROM p, LATERAL (SELECT RANDOM() + COALESCE(team, 0) r) x
        SELECT CAST(name::varchar(2) AS varchar(9)), LAG(name::varchar(2), 1, 'none') OVER (ORDER BY id) FROM p WHERE name::varchar(1) = 'b' OR id <> 2
        , s AS (SELECT id, RANDOM() r FROM p) SELECT COUNT(*), COUNT(DISTINCT a.r) FROM s a JOIN s b ON a.r = b.r WHERE EXISTS (SELECT FROM s WHERE r = a.r)
        SELECT COUNT(*) FROM (SELECT RANDOM() a, RANDOM() b FROM p) t WHERE a = b
        SELECT id FROM (SELECT id, team FROM p ORDER BY name DESC) t WHERE team > 0 LIMIT 2
        SELECT team, STRING_AGG(id::text, '-') FROM (SELECT id, team FROM p ORDER BY big LIMIT 3) t GROUP BY team
        SELECT id, ROW_NUMBER() OVER (), RANK() OVER (), LAG(id) OVER (), SUM(id) OVER (), SUM(id) OVER (ROWS 1 PRECEDING) FROM (SELECT * FROM p ORDER BY name DESC) t
        SELECT ARRAY_TO_STRING(ARRAY(SELECT -id FROM (SELECT * FROM p WHERE id <> o.id ORDER BY big) t), ',') FROM p o
        SELECT COUNT(*), COUNT(a.id) FROM p a, p b JOIN d ON k = b.id FULL JOIN p c ON c.team = b.id JOIN p e ON e.id = 1
        SELECT a.id, b.id FROM p a, p b NATURAL JOIN (SELECT 2 id) c
        SELECT team, SUM(big) AS big FROM p GROUP BY team ORDER BY MIN(big) FILTER (WHERE big > 0), SUM(big) LIMIT 1
        SELECT DISTINCT ON (team / 2) id AS team FROM p ORDER BY team / 2, p.id
        SELECT COUNT(*) FROM (SELECT r, LAG(r) OVER (ORDER BY r) before FROM (SELECT RANDOM() r FROM d) t) u WHERE before > r
        SELECT COUNT(DISTINCT r) FROM (SELECT r FROM (SELECT RANDOM() r FROM d) t GROUP BY GROUPING SETS ((r), (r))) u
        SELECT COUNT(*) FROM d, p WHERE CASE RANDOM() < 0.5 WHEN TRUE THEN 1 WHEN FALSE THEN 2 END IS NULL OR COALESCE(NULLIF(FLOOR(RANDOM() * 2), 1), 0) <> 0
        SELECT COUNT(*) FROM (SELECT CASE WHEN k > 0 THEN r END a, r b FROM (SELECT k, RANDOM() r FROM d) t ORDER BY 1 LIMIT 9) u WHERE a = b
        (SELECT id FROM p ORDER BY name DESC) LIMIT 2
        SELECT id FROM p WINDOW w AS (PARTITION BY team) ORDER BY SUM(id) OVER w, RANK() OVER (w ORDER BY big) LIMIT 1
        SELECT COALESCE(DATE '2024-01-31' + team, '2000-01-01') - DATE '1999-12-31', GREATEST(id * 5, '10') FROM p
        SELECT '{"a": {"b": [4, 5]}}'::json #>> '{a, b, 1}', '{"a": {"b": 1}}'::json #> '{a}' ->> 'b'
        SELECT k FROM (SELECT id k FROM p) a JOIN (SELECT big k FROM p) b USING (k) FULL JOIN (SELECT team k FROM p) c USING (k)
        SELECT TIMESTAMP '2024-01-03 10:00:00' > ALL (SELECT DATE '2024-01-01' + k FROM d WHERE k <= id), '2' < ANY (SELECT k * 10 FROM d), id + 0.5 >= ALL (SELECT team FROM p WHERE id < 4) FROM p
        SELECT CARDINALITY(l) FROM (SELECT ARRAY[id] l FROM p UNION (SELECT ARRAY[id] FROM p INTERSECT SELECT NULL::int[] EXCEPT ALL SELECT ARRAY[id] FROM p)) t
        SELECT * FROM (SELECT a.id, b.id FROM p a JOIN p b ON a.team = b.id) pairs
        SELECT (SELECT SUM(v) FROM UNNEST((SELECT list)) u(v)) FROM (SELECT ARRAY[id, NULL] AS list FROM p) t
        , r(n, seen) AS (SELECT 1, ARRAY[]::int[] UNION ALL (WITH one(i) AS (SELECT 1) SELECT n + 1, (SELECT ARRAY_AGG(i) FROM one) FROM r WHERE n < 3)) SELECT n, CARDINALITY(seen) FROM r
        SELECT DISTINCT ON (team) team, id FROM p ORDER BY team, big LIMIT (SELECT 2)
        SELECT DISTINCT ON (team + 1) team, id FROM p ORDER BY team + 1, id DESC FETCH FIRST 1 ROW WITH TIES
        SELECT DISTINCT p.team + 1 FROM p ORDER BY p.team + 1 DESC OFFSET (SELECT 1)
        SELECT id, GENERATE_SERIES(1, 3) n FROM p ORDER BY id, n LIMIT (SELECT 4)
        SELECT id, RANK() OVER (ORDER BY big) r FROM p ORDER BY r DESC LIMIT (SELECT 2)
        SELECT id, ARRAY_TO_STRING(ARRAY(SELECT k FROM d WHERE k > id ORDER BY -k LIMIT (SELECT id)), '-') FROM p
        SELECT id, (team, ROW_NUMBER() OVER (ORDER BY id)) = (SELECT 1, 1) FROM p
        SELECT team FROM p GROUP BY team HAVING (COUNT(*), MAX(id)) = (SELECT COUNT(*), MAX(k) FROM d WHERE k < 3)
        SELECT team + 1 AS team, COUNT(*) FROM p GROUP BY 1 HAVING team + 1 > 2
        SELECT COALESCE(team, 0) AS team, COUNT(*) FROM p GROUP BY ROLLUP (team) HAVING team IS NULL AND GROUPING(team) = 0
        SELECT -team AS team, COUNT(*) FROM p a FULL JOIN p b USING (team) GROUP BY team HAVING team > 1 AND SUM(team) > 0
        SELECT DISTINCT ON (id > 2) -id AS id FROM p a JOIN p b USING (id) ORDER BY id > 2, id
        SELECT SUM(id) AS id FROM p a JOIN p b USING (id) ORDER BY SUM(id)
        SELECT COUNT(*) FROM p a, p b FULL JOIN GENERATE_SERIES(4, 6) s(n) ON n = b.id
        SELECT COUNT(*) FROM p a, p b CROSS JOIN UNNEST(ARRAY[b.id]) s(n) RIGHT JOIN d ON n = k
        SELECT COUNT(*) FROM p a, p b RIGHT JOIN d ON b.id = k AND EXISTS (SELECT FROM p a WHERE a.team = k)
        SELECT * FROM (SELECT 7 id) a, (SELECT 1 n, 2 id) b JOIN (SELECT 2 id) c USING (id)
        SELECT COUNT(*) FROM p, UNNEST(ARRAY[id, team]) s(k) JOIN d USING (k)
        , pairs AS (SELECT *, 77 AS id0 FROM p a JOIN p b ON a.id = b.id) SELECT id0 FROM pairs
        SELECT id, ARRAY[id] IN (SELECT ARRAY[team] FROM p), ARRAY[id] > ALL (SELECT ARRAY[k] FROM d WHERE k < 3) FROM p
        SELECT (SELECT MAX(DATE '2024-01-01' + k + i) FROM d)::date::text FROM (VALUES (INTERVAL '1 month'), (INTERVAL '30 days')) v(i)
        SELECT (SELECT MAX(DATE '2024-01-01' + k + i) FROM d WHERE INTERVAL '10 days' * k = i)::date::text FROM (VALUES (INTERVAL '1 month')) v(i)
        SELECT (SELECT MAX(k) FROM d WHERE k = team), (SELECT MAX(k) FROM d WHERE k = team), COUNT(*) FROM p GROUP BY 1, 2
        SELECT id * TRUE::int, id / TRUE::text::bool::int FROM p ORDER BY id * TRUE::int
        """
        .lines();
  }

  @ParameterizedTest
  @MethodSource("queries")
  void answersAreThoseOfPostgres(String sql) throws SQLException {
    for (Connection connection : ours) {
      Answers.assertSameInAnyOrder(
          Answers.of(connection, TABLES + sql), Answers.of(postgres, TABLES + sql));
    }
  }

  @Test
  void aCountOrAPlaceMayBeOfAnyExactType() throws SQLException {
    assertThat(
            Sql.rows(
                ours.get(0),
                TABLES
                    + "SELECT REPEAT('*', COUNT(*)), CHR(63 + COUNT(*)), SPLIT_PART('a b', ' ', COUNT(*)), SUBSTRING('abcd', SUM(big)) FROM p WHERE team = 1"))
        .containsExactly("**|A|b|cd");
  }

  @Test
  void theResultKeepsTheOrderOfAQueryInFrom() throws SQLException {
    String sql =
        TABLES
            + ", s AS (SELECT id, team FROM p ORDER BY big DESC) SELECT id + 1, (SELECT MAX(k) FROM d WHERE k < id) FROM s WHERE id <> 1";
    for (Connection connection : ours) {
      Answers.assertSameInOrder(Answers.of(connection, sql), Answers.of(postgres, sql));
    }
  }
}
