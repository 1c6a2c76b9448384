package io.hyperrect.memory;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.memory.Budget;
import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;

/** Tables of every kind that spills differently, and DuckDB's answers on them. */
final class Workloads implements AutoCloseable {
  private static final AtomicInteger BUDGETS = new AtomicInteger();

  private final Path folder;
  private final Connection duckDb = DriverManager.getConnection("jdbc:duckdb:");

  /**
   * Writes the graphs {@code e} and {@code arcs}, and {@code r} and {@code s}, whose columns are: a
   * dense key, a sparse one, a text, one with a heavy value, one that is often NULL, and a number.
   */
  Workloads(Path folder, int rows) throws IOException, SQLException {
    this.folder = folder;
    Graph.write(folder.resolve("e.csv"), rows, true);
    Graph.write(folder.resolve("arcs.csv"), rows, false);
    Random random = new Random(rows);
    for (String table : List.of("r", "s")) {
      StringBuilder text = new StringBuilder("dense,sparse,name,heavy,maybe,n\n");
      for (int row = 0; row < rows; row++) {
        text.append(random.nextInt(rows) - rows / 3).append(',');
        text.append(random.nextInt(rows) * 1_000_000_007L).append(',');
        text.append("name-").append(random.nextInt(rows)).append(',');
        text.append(random.nextBoolean() ? 7 : random.nextInt(rows)).append(',');
        text.append(random.nextInt(50) == 0 ? "" : random.nextInt(rows)).append(',');
        text.append(random.nextInt(1000)).append('\n');
      }
      Files.writeString(folder.resolve(table + ".csv"), text);
    }
    for (String table : List.of("e", "arcs", "r", "s")) {
      String file = folder.resolve(table + ".csv").toString().replace("'", "''");
      Sql.execute(duckDb, "CREATE TABLE " + table + " AS FROM '" + file + "'");
    }
  }

  /** A budget of about this size, which no other test shares. */
  static Budget budget(long bytes) {
    return Budget.shared(bytes + BUDGETS.incrementAndGet());
  }

  /** Fails if anything but a kept table is still reserved, or a spill file is still open. */
  static void assertNothingLeaked(Budget budget) {
    assertThat(budget.usage().openFiles()).as("open spill files").isZero();
    long written = budget.usage().writtenBytes();
    budget.reclaim(budget.limit(), List.of());
    assertThat(budget.usage().writtenBytes()).as("rows left in a store").isEqualTo(written);
    assertThat(budget.usage().usedBytes()).as("reserved bytes").isZero();
  }

  Connection connect(Budget budget, String settings) throws SQLException {
    return Sql.connect("data=" + folder + ";memory=" + budget.limit() + ";" + settings);
  }

  /** DuckDB's answer, in the form of {@link #comparable}. */
  List<String> expected(String sql) throws SQLException {
    return comparable(sql, Sql.rows(duckDb, sql));
  }

  /** The rows sorted, unless the query orders them itself. */
  static List<String> comparable(String sql, List<String> rows) {
    return sql.contains("ORDER BY") ? rows : rows.stream().sorted().toList();
  }

  @Override
  public void close() throws SQLException {
    duckDb.close();
  }
}
