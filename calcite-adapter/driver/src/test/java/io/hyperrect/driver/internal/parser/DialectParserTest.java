package io.hyperrect.driver.internal.parser;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.calcite.avatica.util.Casing;
import org.apache.calcite.runtime.CalciteException;
import org.apache.calcite.sql.parser.SqlAbstractParserImpl;
import org.apache.calcite.sql.parser.SqlParseException;
import org.apache.calcite.sql.parser.SqlParser;
import org.apache.calcite.sql.validate.SqlConformanceEnum;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DialectParserTest {
  private static final SqlParser.Config STOCK =
      SqlParser.config()
          .withConformance(SqlConformanceEnum.LENIENT)
          .withUnquotedCasing(Casing.UNCHANGED);
  private static final SqlParser.Config OURS = STOCK.withParserFactory(DialectParser.QUERIES);

  /** What PostgreSQL allows as no column's name, and the few words of Calcite's own clauses. */
  private static final Set<String> RESERVED =
      Set.of(
          """
          ALL AND ANY ARRAY AS ASYMMETRIC BOTH CASE CAST COLLATE CREATE CROSS CURRENT_CATALOG
          CURRENT_DATE CURRENT_ROLE CURRENT_SCHEMA CURRENT_TIME CURRENT_TIMESTAMP CURRENT_USER
          DEFAULT DISTINCT ELSE END EXCEPT FALSE FETCH FOR FROM FULL GROUP HAVING IN INNER INTERSECT
          INTO IS JOIN LATERAL LEADING LEFT LIKE LIMIT LOCALTIME LOCALTIMESTAMP NATURAL NOT NULL
          OFFSET ON ONLY OR ORDER OUTER OVERLAPS RIGHT SELECT SESSION_USER SIMILAR SOME SYMMETRIC
          SYSTEM_USER TABLE TABLESAMPLE THEN TO TRAILING TRUE UNION UNIQUE USER USING WHEN WHERE WINDOW WITH
          BETWEEN BY CURRENT_PATH CURRENT_DEFAULT_TRANSFORM_GROUP END-EXEC MATCH_CONDITION MATCH_RECOGNIZE
          MULTISET QUALIFY UESCAPE UNKNOWN VALUES"""
              .split("\\s+"));

  private static final List<String> PLACES =
      List.of(
          "SELECT #, # + 1, -# AS #, t.#, max(#), # IS NULL FROM t WHERE # > 1 AND 2 = # GROUP BY # ORDER BY # DESC, #",
          "SELECT #.a FROM # JOIN u AS # (#, b) USING (#) JOIN #.# ON # = 1",
          "WITH # AS (SELECT a AS # FROM t) SELECT sum(#) OVER (PARTITION BY # ORDER BY # ROWS 1 PRECEDING), CASE # WHEN # THEN # ELSE # END, CAST(# AS INT), # IN (#, 1) FROM #");

  @Test
  void everyOtherKeywordIsAName() {
    List<String> failures = new ArrayList<>();
    for (String word : keywords()) {
      for (String place : RESERVED.contains(word) ? List.<String>of() : PLACES) {
        String quoted = parse(place.replace("#", '"' + word + '"'), OURS).orElseThrow();
        if (!parse(place.replace("#", word), OURS).equals(Optional.of(quoted))) {
          failures.add(word + " in place " + PLACES.indexOf(place));
        }
      }
    }
    assertThat(failures).isEmpty();
  }

  /**
   * Calcite parses a few more, such as FINAL outside MATCH_RECOGNIZE, only to refuse them later.
   */
  @ParameterizedTest
  @ValueSource(
      strings = {"SELECT a # FROM t", "SELECT #(a)", "SELECT CAST(a AS #)", "SELECT INTERVAL 1 #"})
  void aKeywordMeansWhatItDoesToCalcite(String place) {
    assertThat(
            keywords().stream()
                .filter(word -> !word.matches("FINAL|RUNNING|FIRST|LAST|NEXT|PREV|STREAM"))
                .map(word -> place.replace("#", word))
                .filter(sql -> parse(sql, STOCK).isPresent()))
        .isNotEmpty()
        .filteredOn(sql -> !parse(sql, OURS).equals(parse(sql, STOCK)))
        .isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT STREAM * FROM t",
        "SELECT a ^ b, a & b, a << 2, -a * b || c, a LIKE b ESCAPE '!' AND c",
        "SELECT count(DISTINCT a) FILTER (WHERE b), listagg(a, ',') WITHIN GROUP (ORDER BY b), sum(a) WITHIN DISTINCT (b), array_agg(a ORDER BY b), string_agg(a, ',' ORDER BY b DESC)",
        "SELECT  lag(a) IGNORE NULLS OVER w, sum(a) OVER (w RANGE BETWEEN INTERVAL '1' DAY PRECEDING AND CURRENT ROW EXCLUDE NO OTHERS) FROM t WINDOW w AS (ORDER BY a ROWS UNBOUNDED PRECEDING EXCLUDE CURRENT ROW), v AS (ROWS 1 PRECEDING)",
        "SELECT * FROM t ORDER BY a NULLS FIRST, b NULLS LAST OFFSET 2 ROWS FETCH NEXT 1 ROW ONLY",
        "SELECT * FROM t LIMIT 1, 2",
        "SELECT * FROM t LIMIT ? OFFSET ?",
        "SELECT * FROM t LIMIT ALL",
        "SELECT a FROM t GROUP BY ALL a, GROUPING SETS ((a), ()), CUBE (a, b), ROLLUP (a)",
        "SELECT * FROM t, UNNEST(a) WITH ORDINALITY AS u (x, n), LATERAL (SELECT 1) v, LATERAL TABLE(f(x => 1)), TABLE(g(CURSOR(SELECT 1)))",
        "SELECT * FROM t TABLESAMPLE SYSTEM (10) REPEATABLE (1) CROSS APPLY f(a) OUTER APPLY g(a)",
        "SELECT * FROM t FOR SYSTEM_TIME AS OF a LEFT ASOF JOIN u MATCH_CONDITION a < b ON c = d",
        "SELECT * FROM t PIVOT (sum(a) AS s FOR b IN (1 AS x, 2))",
        "SELECT * FROM t UNPIVOT INCLUDE NULLS (a FOR b IN (c, d))",
        "SELECT * FROM t MATCH_RECOGNIZE (PARTITION BY a ORDER BY b MEASURES FINAL LAST(x.a) AS l, MATCH_NUMBER() AS n, CLASSIFIER() AS c ALL ROWS PER MATCH AFTER MATCH SKIP TO NEXT ROW PATTERN (x y+ | z) WITHIN INTERVAL '1' HOUR SUBSET u = (x, y) DEFINE y AS y.a < PREV(y.a))",
        "SELECT JSON_OBJECT(KEY 'a' VALUE b, 'c': d NULL ON NULL), JSON_VALUE(a, '$' RETURNING INT NULL ON EMPTY), JSON_QUERY(a, '$' WITHOUT ARRAY WRAPPER EMPTY ARRAY ON EMPTY), a IS JSON VALUE",
        "SELECT POSITION('a' IN b FROM 2), SUBSTRING(a FROM 1 FOR 2), TRIM(BOTH 'a' FROM b),  OVERLAY(a PLACING b FROM 1), CONVERT(a USING utf8), CONVERT(INTEGER, a), TRY_CAST(a AS INT)",
        "SELECT CAST(a AS TIMESTAMP(3) WITH LOCAL TIME ZONE), CAST(a AS CHARACTER VARYING(3) CHARACTER SET latin1), CAST(a AS DOUBLE PRECISION ARRAY), CAST(a AS ROW(x INT)), CAST(a AS INTERVAL DAY TO SECOND), CAST(a AS MAP<INT, INT>)",
        "SELECT INTERVAL -'1:2' HOUR TO MINUTE, INTERVAL a DAY, INTERVAL (a + 1) DAYS, (a - b) DAY, TIME WITH TIME ZONE '10:00:00 UTC', DECIMAL '1.5'",
        "SELECT ARRAY[1][1], MAP['a', 1], MULTISET[1] IS A SET, a MEMBER OF b, a IS NOT EMPTY, ROW(1, 2), ARRAY(SELECT 1), (a, b) OVERLAPS (c, d), PERIOD (a, b) IMMEDIATELY PRECEDES (c, d), NEXT VALUE FOR s",
        "SELECT \"EXISTS\"(a, x -> x > 1), f((x, y) -> x + y), f(x -> 1 + x)",
        "WITH RECURSIVE r (a) AS (VALUES ROW(1) UNION ALL TABLE r) SELECT a AS MEASURE m FROM r MINUS SELECT 1",
        "EXPLAIN PLAN INCLUDING ALL ATTRIBUTES WITHOUT IMPLEMENTATION AS JSON FOR INSERT INTO t VALUES (1)",
        "UPDATE t SET a = 1",
        "MERGE INTO t USING u ON a WHEN MATCHED THEN UPDATE SET a = 1 WHEN NOT MATCHED THEN INSERT VALUES (1)",
        "ALTER SESSION SET a = 1"
      })
  void aClauseMeansWhatItDoesToCalcite(String sql) throws SqlParseException {
    assertThat(SqlParser.create(sql, OURS).parseStmt())
        .hasToString(SqlParser.create(sql, STOCK).parseStmt().toString());
  }

  private static List<String> keywords() {
    SqlAbstractParserImpl.Metadata words = SqlParser.create("", OURS).getMetadata();
    SqlAbstractParserImpl.Metadata stock = SqlParser.create("", STOCK).getMetadata();
    return words.getTokens().stream()
        .filter(word -> words.isKeyword(word) && !stock.isNonReservedKeyword(word))
        .toList();
  }

  private static Optional<String> parse(String sql, SqlParser.Config config) {
    try {
      return Optional.of(SqlParser.create(sql, config).parseStmt().toString());
    } catch (SqlParseException | CalciteException e) {
      return Optional.empty();
    }
  }
}
