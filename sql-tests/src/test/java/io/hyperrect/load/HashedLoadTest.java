package io.hyperrect.load;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.hyperrect.internal.model.Query;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.model.Databases;
import io.hyperrect.model.Workload;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

/** The paper's theorem for sparse inputs, on the loads that real runs measure. */
class HashedLoadTest {
  /** The chance that one machine's count may have of leaving the bound. */
  private static final double CHANCE = 1e-6;

  private static final List<String> QUERIES =
      List.of(
          Analyzed.TRIANGLES,
          "SELECT COUNT(*) FROM r, s WHERE r.y = s.y",
          "SELECT COUNT(*) FROM r, s, t WHERE r.y = s.y AND s.z = t.z",
          "SELECT COUNT(*) FROM r, s");

  /**
   * In a matching database no two rows of an atom share a value, so each goes to a machine
   * independently, and its count X has Pr[X ≥ (1 + δ)μ] ≤ exp(-δ²μ / (2 + δ)). The paper writes 3
   * for 2 + δ, which holds up to δ = 1. Atoms may share values, so the bound is taken for each atom
   * and added up, which by concavity is the most when the rows are split evenly.
   */
  @Property(seed = "1", tries = 12)
  void loadsOnMatchingDatabasesStayWithinTheChernoffBound(
      @ForAll @Size(min = 2, max = 20) List<@IntRange(min = 1, max = 9) Integer> weights,
      @ForAll @Size(3) List<@IntRange(min = 1000, max = 20_000) Integer> sizes,
      @ForAll long seed)
      throws IOException, SQLException {
    Path folder = Files.createTempDirectory("matching");
    Workload workload =
        new Workload(
            Query.parse("R(x,y),S(y,z),T(z,x)").shape(),
            sizes.stream().map(Integer::doubleValue).toList());
    Generated.writeTriangle(folder, Databases.matching(workload, 40_000, seed));
    String machines = weights.stream().map(String::valueOf).collect(Collectors.joining(","));
    List<String> queries = new ArrayList<>(QUERIES);
    Collections.shuffle(queries, new Random(seed));
    try (Connection connection = Sql.connect("joins=always;seed=" + seed + ";data=" + folder)) {
      for (String tiling : List.of("auto", "guillotine", "packing", "hypercube")) {
        Sql.execute(connection, "SET tiling = '" + tiling + "'");
        Analyzed run =
            Analyzed.of(connection, machines, "skew_handling,dense_inputs", queries.remove(0));
        for (int machine = 0; machine < weights.size(); machine++) {
          double mean = run.number(machine, "predicted_rows");
          assertThat(run.number(machine, "received_rows"))
              .as(tiling)
              .isLessThanOrEqualTo(3 * bound(mean / 3));
        }
        assertThat(run.largest("load")).as(tiling).isGreaterThan(0.95 * run.largest("lower_bound"));
      }
    } finally {
      MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
    }
  }

  /** (1 + δ)μ for the δ at which the bound is {@link #CHANCE}. */
  private static double bound(double mean) {
    double exponent = -Math.log(CHANCE);
    return mean + (exponent + Math.sqrt(exponent * exponent + 8 * exponent * mean)) / 2;
  }
}
