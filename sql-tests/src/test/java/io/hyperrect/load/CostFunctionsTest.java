package io.hyperrect.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Cost functions other than bytes / weight, from the machines file to the measured load. */
class CostFunctionsTest {
  private static final String MACHINES =
      """
      [{"name": "plain", "weight": 1},
       {"name": "small", "cost": "piecewise",
        "segments": [{"from": 0, "weight": 8}, {"from": 40000, "weight": 0.1}]},
       {"name": "square", "cost": "power", "weight": 100000, "exponent": 2}]
      """;

  @TempDir private Path folder;

  private Connection connect() throws IOException, SQLException {
    Path data = Files.createDirectories(folder.resolve("data"));
    Path file = Files.writeString(folder.resolve("machines.json"), MACHINES);
    return Sql.connect("joins=always;data=" + data + ";machines=" + file);
  }

  private void write(IntFunction<Integer> keys) throws IOException {
    Path data = Files.createDirectories(folder.resolve("data"));
    Generated.write(data, "r", "z", 30_000, keys);
    Generated.write(data, "s", "z", 30_000, keys);
  }

  @Test
  void eachMachinePaysItsOwnFunctionAndAllPayAlike() throws IOException, SQLException {
    write(row -> 1000 * row);
    try (Connection connection = connect()) {
      Analyzed run = Analyzed.of(connection, SkewCase.PAIRS);
      double[] bytes =
          IntStream.range(0, 3).mapToDouble(m -> run.number(m, "received_bytes")).toArray();
      double[] costs = {bytes[0], 5000 + (bytes[1] - 40_000) * 10, bytes[2] * bytes[2] / 100_000};
      // 240,000 bytes = L + (39,500 + L / 10) + sqrt(100,000 L)
      assertThat(run.largest("box_bound")).isCloseTo(94_089, withinPercentage(0.1));
      for (int machine = 0; machine < 3; machine++) {
        assertThat(run.number(machine, "load")).isCloseTo(costs[machine], withinPercentage(0.001));
        assertThat(run.number(machine, "predicted_load")).isCloseTo(94_089, withinPercentage(0.2));
      }
      assertThat(run.largest("load")).isLessThan(1.15 * 94_089);
    }
  }

  @Test
  void theNodesEstimateIsInTheMachinesCostUnits() throws IOException, SQLException {
    write(row -> 1000 * row);
    try (Connection connection = connect()) {
      assertThat(String.join("\n", Sql.rows(connection, "EXPLAIN PLAN FOR " + SkewCase.PAIRS)))
          .contains("estimated_load=[94090]");
    }
  }

  @Test
  void budgetsForHeavyKeysFollowTheFunctions() throws IOException, SQLException {
    write(row -> row % 5 < 3 ? 1 : 1000 * row);
    try (Connection connection = connect()) {
      Analyzed on = Analyzed.of(connection, SkewCase.PAIRS);
      Sql.execute(connection, "SET disable = 'skew_handling'");
      assertThat(on.largest("load"))
          .isCloseTo(on.largest("predicted_load"), withinPercentage(15))
          .isLessThan(0.9 * Analyzed.of(connection, SkewCase.PAIRS).largest("load"));
    }
  }
}
