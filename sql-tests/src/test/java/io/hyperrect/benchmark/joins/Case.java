package io.hyperrect.benchmark.joins;

import io.hyperrect.support.Tpch;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;

/**
 * One query on one data set.
 *
 * @param group the cases whose ratios are averaged together
 * @param data the name of a {@link DataSets data set}
 * @param stock whether stock Calcite has any chance to finish
 */
record Case(String suite, String group, String name, String data, String sql, boolean stock) {
  /** The suite whose cases each get a new JVM, and only a few runs to warm it. */
  static final String FIRST_RUNS = "first-runs";

  /** A filter that every row passes. */
  private static final String FILTERED = "WITH f AS (SELECT s, d FROM e WHERE s > -1) ";

  private static final List<String> GRAPHS = List.of("wiki-Vote", "facebook", "Enron", "Slashdot");

  private static final String TRIANGLES =
      " FROM e ab, e bc, e ac WHERE ab.d = bc.s AND ab.s = ac.s AND bc.d = ac.d";
  private static final String CLIQUES =
      """
      SELECT COUNT(*) FROM e ab, e ac, e ad, e bc, e bd, e cd
      WHERE ab.s = ac.s AND ab.s = ad.s AND ab.d = bc.s AND ab.d = bd.s
        AND ac.d = bc.d AND ac.d = cd.s AND ad.d = bd.d AND ad.d = cd.d""";
  private static final String CYCLES =
      """
      SELECT COUNT(*) FROM e ab, e bc, e cd, e ad
      WHERE ab.d = bc.s AND bc.d = cd.s AND ab.s = ad.s AND cd.d = ad.d""";

  /** The queries of TPC-H that read three tables or more. */
  private static final List<Integer> TPCH = List.of(2, 3, 5, 7, 8, 9, 10, 11, 16, 18, 20, 21);

  static List<Case> all() {
    List<Case> cases = new ArrayList<>();
    for (String graph : GRAPHS) {
      cases.add(
          new Case(
              "graphs",
              "graphs",
              "triangles " + graph,
              graph,
              "SELECT COUNT(*)" + TRIANGLES,
              true));
      cases.add(new Case("graphs", "graphs", "4-cliques " + graph, graph, CLIQUES, false));
      cases.add(new Case("graphs", "graphs", "4-cycles " + graph, graph, CYCLES, false));
    }
    for (Case count : List.copyOf(cases)) {
      String sql = FILTERED + count.sql.replaceAll("\\be (\\w\\w)\\b", "f $1");
      cases.add(new Case(FIRST_RUNS, FIRST_RUNS, "filtered " + count.name, count.data, sql, false));
    }
    String listing = "SELECT ab.s, ab.d, bc.d" + TRIANGLES;
    cases.add(new Case("graphs", "listing", "list triangles facebook", "facebook", listing, true));
    cases.add(
        new Case(
            "large",
            "large",
            "triangles 10M edges",
            "large",
            "SELECT COUNT(*)" + TRIANGLES,
            false));
    lsqb(cases);
    for (int length = 3; length <= 4; length++) {
      cases.add(
          new Case(
              "transfers",
              "transfers",
              length + "-cycles of transfers",
              "transfers",
              ring(length),
              true));
    }
    for (int number : TPCH) {
      cases.add(new Case("tpch", "tpch", "TPC-H " + number, "tpch", Tpch.query(number), true));
    }
    String tiny = "SELECT r.a, s.b, t.b FROM r JOIN s ON r.b = s.a JOIN t ON s.b = t.a";
    cases.add(new Case("tiny", "tiny", "three tiny tables", "tiny", tiny, true));
    return cases;
  }

  private static void lsqb(List<Case> cases) {
    String with =
        "WITH knows(a, b) AS (SELECT a, b FROM k UNION ALL SELECT b, a FROM k) SELECT COUNT(*) ";
    Map<String, String> queries = new TreeMap<>();
    queries.put(
        "3",
        """
        FROM knows k1, knows k2, knows k3, person p1, person p2, person p3, city c1, city c2, city c3
        WHERE k1.b = k2.a AND k2.b = k3.a AND k3.b = k1.a
          AND p1.a = k1.a AND p2.a = k2.a AND p3.a = k3.a
          AND c1.a = p1.b AND c2.a = p2.b AND c3.a = p3.b AND c1.b = c2.b AND c2.b = c3.b""");
    queries.put(
        "6",
        "FROM knows k1, knows k2, interest i WHERE k1.b = k2.a AND k2.b = i.a AND k1.a <> k2.b");
    queries.put(
        "9",
        """
        FROM knows k1 JOIN knows k2 ON k1.b = k2.a JOIN interest i ON k2.b = i.a
        LEFT JOIN knows k3 ON k3.a = k1.a AND k3.b = k2.b WHERE k1.a <> k2.b AND k3.a IS NULL""");
    queries.forEach(
        (number, sql) ->
            cases.add(new Case("lsqb", "lsqb", "LSQB " + number, "lsqb", with + sql, true)));
  }

  /** Money that comes back to where it began, each hop later and at most a fifth smaller. */
  private static String ring(int length) {
    StringJoiner tables = new StringJoiner(", ");
    StringJoiner conditions = new StringJoiner(" AND ");
    for (int hop = 0; hop < length; hop++) {
      tables.add("transfers t" + hop);
      conditions.add("t%d.receiver = t%d.sender".formatted(hop, (hop + 1) % length));
      if (hop > 0) {
        conditions.add(
            "t%2$d.at_second > t%1$d.at_second AND t%2$d.amount BETWEEN t%1$d.amount * 0.8 AND t%1$d.amount"
                .formatted(hop - 1, hop));
      }
    }
    return "SELECT COUNT(*), SUM(t0.amount) FROM " + tables + " WHERE " + conditions;
  }

  boolean needsNewJvm() {
    return suite.equals(FIRST_RUNS);
  }
}
