package io.hyperrect.memory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class SpillingTest {
  private static final int ROWS = 40_000;
  private static final long SMALL = 1 << 20;
  private static final String HUGE_RESULT = "SELECT r.n, s.n FROM r JOIN s ON r.heavy = s.heavy";

  private Workloads tables;

  @BeforeAll
  void writeTables(@TempDir Path folder) throws IOException, SQLException {
    tables = new Workloads(folder, ROWS);
  }

  @AfterAll
  void closeTables() throws SQLException {
    tables.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        Graph.TRIANGLES,
        "SELECT a.s, a.d, b.d FROM arcs a, arcs b, arcs c WHERE a.d = b.s AND b.d = c.d AND a.s = c.s",
        "SELECT r.name, s.n FROM r JOIN s ON r.dense = s.dense",
        "SELECT r.n, s.n FROM r JOIN s ON r.sparse = s.sparse",
        "SELECT r.name, count(*), sum(s.n), min(s.name) FROM r JOIN s ON r.name = s.name GROUP BY 1",
        "SELECT r.n, s.n FROM r LEFT JOIN s ON r.maybe = s.maybe",
        "SELECT sum(r.n + s.n) FROM r JOIN s ON r.maybe IS NOT DISTINCT FROM s.maybe",
        "SELECT name FROM r WHERE NOT EXISTS (SELECT * FROM s WHERE s.sparse = r.sparse)",
        "SELECT name, maybe, sum(n) FROM (SELECT * FROM r UNION ALL SELECT * FROM s) t GROUP BY 1, 2",
        "SELECT name, maybe, n FROM r ORDER BY n DESC, maybe NULLS FIRST, name",
        "SELECT name, n FROM r ORDER BY n, name LIMIT 30000 OFFSET 5",
      })
  void whatDoesNotFitSpillsAndGivesTheSameAnswer(String sql) throws SQLException {
    List<String> expected = tables.expected(sql);
    for (String machines : List.of("1", "4,2,1")) {
      Budget budget = Workloads.budget(SMALL);
      try (Connection connection = tables.connect(budget, "machines=" + machines)) {
        assertThat(Workloads.comparable(sql, Sql.rows(connection, sql))).isEqualTo(expected);
      }
      assertThat(budget.usage().writtenBytes()).isPositive();
      // Each stage of a query gets a sixteenth even when the others have all.
      assertThat(budget.usage().peakBytes()).isLessThanOrEqualTo(budget.limit() * 9 / 8);
      Workloads.assertNothingLeaked(budget);
    }
  }

  @Test
  void oneHeavyKeyIsCutAlongThePrivateDimensions() throws SQLException {
    long left = Long.parseLong(tables.expected("SELECT sum(n) FROM r WHERE heavy = 7").get(0));
    long right = Long.parseLong(tables.expected("SELECT count(*) FROM s WHERE heavy = 7").get(0));
    String join = "SELECT sum(r.n) FROM r JOIN s ON r.heavy = s.heavy";
    long rest = Long.parseLong(tables.expected(join + " WHERE r.heavy <> 7").get(0));
    Budget budget = Workloads.budget(SMALL / 4);
    try (Connection connection = tables.connect(budget, "")) {
      assertThat(Sql.rows(connection, join)).containsExactly(String.valueOf(left * right + rest));
    }
    assertThat(budget.usage().peakBytes()).isLessThanOrEqualTo(budget.limit());
    Workloads.assertNothingLeaked(budget);
  }

  @Test
  void aSelfJoinWritesItsTableOnceAsReadAndOnceInCells() throws SQLException {
    Budget budget = Workloads.budget(SMALL);
    try (Connection connection = tables.connect(budget, "")) {
      assertThat(Sql.rows(connection, Graph.TRIANGLES)).isEqualTo(tables.expected(Graph.TRIANGLES));
    }
    long columns = 2L * Integer.BYTES * ROWS;
    assertThat(budget.usage().writtenBytes()).isBetween(columns, columns * 5 / 2);
    assertThat(budget.usage().subBoxes()).isGreaterThan(1);
  }

  @Test
  void whatFitsIsNeitherCutNorWritten() throws SQLException {
    Budget budget = Workloads.budget(64 * SMALL);
    try (Connection connection = tables.connect(budget, "")) {
      assertThat(Sql.rows(connection, Graph.TRIANGLES)).isEqualTo(tables.expected(Graph.TRIANGLES));
    }
    assertThat(budget.usage().writtenBytes()).isZero();
    assertThat(budget.usage().subBoxes()).isZero();
    assertThat(budget.usage().usedBytes()).as("the kept table").isGreaterThan(8L * ROWS);
    Workloads.assertNothingLeaked(budget);
  }

  @Test
  void aLookUpThatCannotBeCutSaysWhatToRaise() throws SQLException {
    Budget budget = Workloads.budget(SMALL / 4);
    try (Connection connection = tables.connect(budget, "")) {
      SQLException error =
          Sql.failure(connection, "SELECT max(s.name) FROM r LEFT JOIN s ON r.heavy = s.heavy");
      assertThat(error.getErrorCode()).isEqualTo(ErrorCode.OUT_OF_MEMORY.number());
      assertThat(error.getMessage()).contains("'memory' (now 257k)");
    }
    Workloads.assertNothingLeaked(budget);
  }

  @Test
  void concurrentQueriesShareOneBudget()
      throws SQLException, InterruptedException, ExecutionException {
    Budget budget = Workloads.budget(2 * SMALL);
    Callable<List<String>> query =
        () -> {
          try (Connection connection = tables.connect(budget, "")) {
            return Sql.rows(connection, Graph.TRIANGLES);
          }
        };
    ExecutorService clients = Executors.newCachedThreadPool();
    try {
      for (Future<List<String>> answer : clients.invokeAll(Collections.nCopies(4, query))) {
        assertThat(answer.get()).isEqualTo(tables.expected(Graph.TRIANGLES));
      }
    } finally {
      clients.shutdownNow();
    }
    assertThat(budget.usage().peakBytes()).isLessThanOrEqualTo(budget.limit() * 5 / 4);
    Workloads.assertNothingLeaked(budget);
  }

  @Test
  void aResultThatIsNotBeingReadHoldsUpNoOtherQuery() throws SQLException {
    Budget budget = Workloads.budget(SMALL);
    try (Connection connection = tables.connect(budget, "");
        Statement statement = connection.createStatement();
        ResultSet unread = statement.executeQuery(HUGE_RESULT)) {
      assertThat(unread.next()).isTrue();
      String sql = "SELECT count(*) FROM r JOIN s ON r.dense = s.dense";
      assertThat(Sql.rows(connection, sql)).isEqualTo(tables.expected(sql));
      assertThat(unread.next()).isTrue();
    }
    Workloads.assertNothingLeaked(budget);
  }

  @Test
  void aTimeOutALimitAndAnErrorFreeEverything() throws SQLException {
    Budget budget = Workloads.budget(SMALL);
    try (Connection connection = tables.connect(budget, "machines=2,1");
        Statement statement = connection.createStatement()) {
      assertThat(Sql.rows(connection, HUGE_RESULT + " LIMIT 3")).hasSize(3);
      Workloads.assertNothingLeaked(budget);
      String dividing = "SELECT sum(1 / (r.n - s.n)) FROM r JOIN s ON r.name = s.name";
      assertThat(Sql.failure(connection, dividing).getSQLState()).isEqualTo("22012");
      Workloads.assertNothingLeaked(budget);
      statement.setQueryTimeout(1);
      String endless = "SELECT count(*) FROM r, s, e WHERE MOD(r.n + s.n + e.s, 7) = 9";
      assertThatThrownBy(() -> Sql.rows(statement.executeQuery(endless)))
          .hasMessageContaining("timed out");
      Workloads.assertNothingLeaked(budget);
    }
  }

  @Test
  void spillFilesArePrivateAndHaveNoName(@TempDir Path spill) throws SQLException, IOException {
    assumeTrue(Files.isDirectory(Path.of("/proc/self/fd")), "needs Linux, to see unnamed files");
    try (Connection connection = tables.connect(Workloads.budget(SMALL), "spill=" + spill);
        Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(HUGE_RESULT)) {
      assertThat(rows.next()).isTrue();
      assertThat(spill).isEmptyDirectory();
      assertThat(permissionsOfOpenFiles(spill)).isNotEmpty().containsOnly("rw-------");
    }
    assertThat(permissionsOfOpenFiles(spill)).isEmpty();
  }

  @Test
  void whatAKilledProcessLeftIsRemovedAtTheNextStart(@TempDir Path spill)
      throws SQLException, IOException {
    Path leftover = Files.createFile(spill.resolve("hyperrect-" + UUID.randomUUID() + ".spill"));
    Path other = Files.createFile(spill.resolve("hyperrect-notes.spill"));
    Sql.connect("spill=" + spill).close();
    assertThat(leftover).doesNotExist();
    assertThat(other).exists();
  }

  @ParameterizedTest
  @ValueSource(strings = {"memory=lots", "memory=-1m", "memory=63k", "memory=1x", "spill=/no/such"})
  void aBadSettingIsNamed(String setting) {
    assertThatThrownBy(() -> Sql.connect(setting).close())
        .hasMessageContaining(setting.replace("=", "='"));
  }

  private static List<String> permissionsOfOpenFiles(Path folder) throws IOException {
    List<String> permissions = new ArrayList<>();
    try (Stream<Path> descriptors = Files.list(Path.of("/proc/self/fd"))) {
      for (Path descriptor : descriptors.filter(Files::isRegularFile).toList()) {
        if (Files.readSymbolicLink(descriptor).startsWith(folder.toRealPath())) {
          permissions.add(PosixFilePermissions.toString(Files.getPosixFilePermissions(descriptor)));
        }
      }
    }
    return permissions;
  }
}
