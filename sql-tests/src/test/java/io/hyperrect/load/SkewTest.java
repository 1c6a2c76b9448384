package io.hyperrect.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.hyperrect.internal.model.Query;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.model.Databases;
import io.hyperrect.model.Workload;
import io.hyperrect.support.Answers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SkewTest {
  private static final List<String> CLUSTERS = List.of(Analyzed.SEVENTEEN, Analyzed.SIXTY_FOUR);

  @TempDir private Path folder;

  private Connection connect() throws SQLException {
    return Sql.connect("joins=always;data=" + folder + ";machines=" + Analyzed.SEVENTEEN);
  }

  private static double mostRowsPerWeight(Analyzed run) {
    return IntStream.range(0, run.machines().size())
        .mapToDouble(
            machine -> run.number(machine, "received_rows") / run.number(machine, "weight"))
        .max()
        .orElseThrow();
  }

  private static List<SkewCase.Outcome> assertHeld(SkewCase query) throws SQLException {
    List<SkewCase.Outcome> outcomes = query.run(CLUSTERS);
    for (SkewCase.Outcome outcome : outcomes) {
      assertThat(outcome.overPrediction()).as(query.name()).isBetween(0.85, 1.15);
      assertThat(outcome.overOff()).as(query.name()).isLessThanOrEqualTo(1.02);
      assertThat(outcome.on().total("output_rows")).isEqualTo(outcome.off().total("output_rows"));
    }
    return outcomes;
  }

  @Test
  void aKeyWithHalfTheRowsIsSplitAndShown() throws IOException, SQLException {
    // The comparison passes for 200 values of x, which keeps the output small.
    Generated.write(folder, "r", "z,x", 40_000, row -> row % 2 == 0 ? -7 : row, row -> row);
    Generated.write(
        folder, "s", "z,y", 40_000, row -> row % 2 == 0 ? -7 : row, row -> row - 39_800);
    String sql = "SELECT COUNT(*) FROM r JOIN s ON r.z = s.z AND x < y";
    try (Connection connection = connect()) {
      Analyzed on = Analyzed.of(connection, sql);
      assertThat(mostRowsPerWeight(on)).isLessThanOrEqualTo(7400);
      assertThat(on.total("output_rows")).isEqualTo(99 * 100 / 2);
      assertThat(on.largest("load")).isCloseTo(on.largest("predicted_load"), withinPercentage(5));
      assertThat(on.heavyKeys())
          .singleElement()
          .asString()
          .matches("v0=-7 \\((399|400)\\d\\d rows\\)");
      assertThat(on.items("box", "; "))
          .anyMatch(box -> box.matches("v0=-7: a0\\[.* a1\\[.*"))
          .anyMatch(box -> box.startsWith("light: v0["));
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.8, 1.5})
  void zipfKeysStayNearThePredictionAndFarBelowHashing(double exponent)
      throws IOException, SQLException {
    for (SkewCase query :
        List.of(
            SkewCase.zipfJoin(folder, exponent, 60_000),
            SkewCase.zipfTriangle(folder, exponent, 20_000))) {
      assertThat(assertHeld(query).get(1).overOff()).as(query.name()).isLessThan(0.9);
    }
  }

  @Test
  void aSkewedForeignKeyCostsNoMoreThanAnEvenOne() throws IOException, SQLException {
    for (SkewCase.Outcome outcome : assertHeld(SkewCase.zipfForeignKey(folder, 1.3, 300_000))) {
      assertThat(outcome.on().largest("load")).isLessThan(1.1 * outcome.on().largest("box_bound"));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 5})
  void fewerValuesThanMachinesKeepMostMachinesBusy(int values) throws IOException, SQLException {
    for (SkewCase.Outcome outcome : assertHeld(SkewCase.fewValues(folder, values, 20_000))) {
      List<Map<String, Object>> machines = outcome.on().machines();
      assertThat(machines)
          .filteredOn(machine -> machine.get("box") != null)
          .hasSizeGreaterThan(machines.size() * 3 / 4);
      assertThat(outcome.on().heavyKeys()).hasSize(values);
    }
  }

  @Test
  void oneMiddlingKeyAmongDistinctOnesIsAllowedFor() throws IOException, SQLException {
    Generated.write(folder, "r", "z", 30_000, row -> row % 130 == 0 ? 0 : 1000 * row);
    String sql = "SELECT COUNT(*) FROM r a JOIN r b ON a.z = b.z";
    try (Connection connection = connect()) {
      for (int seed = 0; seed < 8; seed++) {
        Sql.execute(connection, "SET seed = " + seed);
        Analyzed run = Analyzed.of(connection, sql);
        assertThat(run.largest("load")).isLessThan(1.05 * run.largest("box_bound"));
      }
    }
  }

  @Test
  void theTrianglesOfRealGraphsStayNearThePrediction() throws IOException, SQLException {
    Path graphs = Path.of(System.getProperty("hyperrect.root", "."), "../shared/data/graphs");
    assumeTrue(Files.exists(graphs), "skipped: ../shared/data/graphs is absent");
    assertThat(SkewCase.graphs(graphs)).isNotEmpty();
    for (SkewCase graph : SkewCase.graphs(graphs)) {
      assertHeld(graph);
    }
  }

  @Test
  void evenKeysAreRoutedAsIfTheHandlingWereOff() throws IOException, SQLException {
    Workload workload = Query.parse("R(x,y),S(y,z),T(z,x)").withSizes("5e4,5e4,5e4");
    Generated.writeTriangle(folder, Databases.matching(workload, 1_000_000, 1));
    for (SkewCase.Outcome outcome :
        new SkewCase("even", folder.toString(), Analyzed.TRIANGLES).run(CLUSTERS)) {
      for (String column : List.of("predicted_rows", "received_rows")) {
        assertThat(outcome.on().total(column)).isEqualTo(outcome.off().total(column));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT r.z, COUNT(*), SUM(x), MIN(y) FROM r JOIN s ON r.z = s.z AND x < y GROUP BY r.z",
        "SELECT COUNT(*), SUM(x + y) FROM r JOIN s ON r.z IS NOT DISTINCT FROM s.z",
        "SELECT x, COUNT(y) FROM r LEFT JOIN s ON r.z = s.z GROUP BY x",
        "SELECT z, x FROM r WHERE NOT EXISTS (SELECT 1 FROM s WHERE s.z = r.z AND y > x)",
        "SELECT COUNT(*) FROM r, s, s t WHERE r.z = s.z AND s.y = t.y AND t.z IN (SELECT z FROM r"
            + " WHERE x > 3)",
        "SELECT COUNT(*), SUM(a.x) FROM r a, r b, s WHERE a.z = b.z AND b.x = s.y"
      })
  void heavyTextAndNullKeysGiveDuckDbsAnswer(String sql) throws IOException, SQLException {
    IntFunction<Integer> keys = Generated.zipf(300, 1.3, 1);
    IntFunction<String> text = row -> row % 4 == 0 ? "" : "k" + keys.apply(row);
    Generated.write(folder, "r", "z,x", 900, text, Generated.zipf(50, 1.5, 2));
    Generated.write(folder, "s", "z,y", 700, text, Generated.zipf(50, 1.5, 3));
    try (Connection connection = connect();
        Connection duckDb = DriverManager.getConnection("jdbc:duckdb:")) {
      for (String table : List.of("r", "s")) {
        Sql.execute(
            duckDb, "CREATE VIEW " + table + " AS FROM '" + folder.resolve(table + ".csv") + "'");
      }
      assertThat(Analyzed.of(connection, sql).heavyKeys()).isNotEmpty();
      Answers.assertSameInAnyOrder(Answers.of(connection, sql), Answers.of(duckDb, sql));
    }
  }

  @Test
  void theTestModeMakesEvenRareKeysHeavy() throws IOException, SQLException {
    Generated.write(folder, "r", "z", 20, row -> row);
    Generated.write(folder, "s", "z", 30, row -> row);
    try (Connection connection = connect()) {
      Analyzed run = Analyzed.of(connection, "3,2,1,1", "light_keys", SkewCase.PAIRS);
      assertThat(run.heavyKeys()).hasSize(30);
      assertThat(run.total("output_rows")).isEqualTo(20);
    }
  }
}
