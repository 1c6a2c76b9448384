package io.hyperrect.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.hyperrect.internal.model.Query;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.model.Databases;
import io.hyperrect.model.QueryShape;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DenseTest {
  private static final QueryShape TRIANGLE = Query.parse("R(x,y),S(y,z),T(z,x)").shape();

  @TempDir private Path folder;

  /** Checks that bitmaps change no row, and returns the run with them and the one without. */
  private List<Analyzed> compare(String machines, String tiling, String sql) throws SQLException {
    try (Connection connection = Sql.connect("joins=always;data=" + folder + ";tiling=" + tiling)) {
      Analyzed hashed = Analyzed.of(connection, machines, "dense_inputs", sql);
      List<String> expected = Sql.rows(connection, sql).stream().sorted().toList();
      Analyzed dense = Analyzed.of(connection, machines, "", sql);
      assertThat(Sql.rows(connection, sql).stream().sorted().toList())
          .isNotEmpty()
          .isEqualTo(expected);
      assertThat(hashed.total("saved_bytes")).isZero();
      return List.of(dense, hashed);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "packing", "hypercube"})
  void aHalfDenseInputGivesTheSameRowsInUnderAQuarterOfTheBytes(String tiling)
      throws IOException, SQLException {
    Generated.writeTriangle(folder, Databases.dense(TRIANGLE, 0.5, 60, 1));
    List<Analyzed> runs =
        compare(
            Analyzed.SEVENTEEN, tiling, Analyzed.TRIANGLES.replace("COUNT(*)", "r.x, r.y, s.z"));
    Analyzed dense = runs.get(0);
    assertThat(dense.total("received_bytes")).isLessThan(runs.get(1).total("received_bytes") / 4);
    assertThat(dense.total("received_bytes") + dense.total("saved_bytes"))
        .isEqualTo(8 * dense.total("received_rows"));
    assertThat(dense.largest("load"))
        .isCloseTo(dense.largest("predicted_load"), withinPercentage(5))
        .isGreaterThanOrEqualTo(dense.largest("box_bound"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT a, r.b, c FROM r JOIN s ON r.b = s.b WHERE a + c < 5000000000 + 12",
        "SELECT r.b, COUNT(*), SUM(c) FROM r, s WHERE a - 5000000000 < c AND r.b <> s.b GROUP BY"
            + " r.b",
        "SELECT a, r.b, c, name FROM r JOIN s ON r.b = s.b LEFT JOIN names ON c = id WHERE a <"
            + " 5000000030",
        "SELECT * FROM s WHERE NOT EXISTS (SELECT 1 FROM s t WHERE t.b = s.c AND t.c = s.b)"
      })
  void repeatedRowsOffsetDomainsAndSparseNeighboursAreKept(String sql)
      throws IOException, SQLException {
    Random random = new Random(1);
    Generated.write(
        folder,
        "r",
        "a,b",
        600,
        row -> 5_000_000_000L + random.nextInt(40),
        row -> random.nextInt(50) - 20);
    Generated.write(
        folder, "s", "b,c", 700, row -> random.nextInt(60) - 25, row -> random.nextInt(45));
    Generated.write(
        folder, "names", "id,name", 12, row -> row == 0 ? "" : 9 * row - 20, row -> "n" + row);
    assertThat(compare("5,3,2,2,1", "auto", sql).get(0).total("saved_bytes")).isPositive();
  }

  @Test
  void unevenDensityIsPredicted() throws IOException, SQLException {
    int[] cells = IntStream.range(0, 200 * 200).filter(cell -> cell / 200 < cell % 200).toArray();
    Generated.write(
        folder, "e", "s,d", cells.length, row -> cells[row] / 200, row -> cells[row] % 200);
    Analyzed run =
        compare(
                Analyzed.SEVENTEEN,
                "auto",
                "SELECT COUNT(*) FROM e a, e b, e c WHERE a.d = b.s AND b.d = c.d AND a.s = c.s")
            .get(0);
    assertThat(run.total("output_rows")).isEqualTo(200 * 199 * 198 / 6);
    assertThat(run.total("saved_bytes")).isPositive();
    for (int machine = 0; machine < run.machines().size(); machine++) {
      assertThat(run.number(machine, "received_rows"))
          .isCloseTo(run.number(machine, "predicted_rows"), withinPercentage(15));
    }
  }

  @Test
  void sparseInputIsHashed() throws IOException, SQLException {
    Generated.writeTriangle(folder, Databases.dense(TRIANGLE, 0.02, 300, 1));
    assertThat(compare("2,1,1", "auto", Analyzed.TRIANGLES).get(0).total("saved_bytes")).isZero();
  }
}
