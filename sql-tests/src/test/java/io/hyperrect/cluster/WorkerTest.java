package io.hyperrect.cluster;

import static io.hyperrect.cluster.Fixtures.TRIANGLES;
import static io.hyperrect.cluster.Fixtures.sorted;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.commands.Run;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.remote.exchange.Request;
import io.hyperrect.shell.Main;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.ignite.Ignition;
import org.apache.ignite.client.IgniteClient;
import org.apache.ignite.cluster.ClusterNode;
import org.apache.ignite.compute.ComputeJob;
import org.apache.ignite.compute.ComputeJobResult;
import org.apache.ignite.compute.ComputeTaskAdapter;
import org.apache.ignite.configuration.ClientConfiguration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What one worker refuses, and what a coordinator says when it cannot use any. */
@Timeout(600)
public class WorkerTest {
  @TempDir private static Path folder;
  private static WorkerProcess worker;
  private static Path edges;

  @BeforeAll
  static void start() throws IOException {
    worker = WorkerProcess.start(folder, "--weight", "1");
    edges = Fixtures.edges(folder.resolve("e"), 6, 60_000, 3000);
  }

  @AfterAll
  static void stop() {
    worker.close();
  }

  @AfterEach
  void nothingIsLeftOrPrinted() {
    Fixtures.awaitIdle(List.of(worker));
    assertThat(worker.strayOutput()).isEmpty();
  }

  @Test
  void aWorkerRefusesDamagedDataAndOtherProtocolsAndLivesOn() throws SQLException {
    byte[] damaged = new FrameWriter().putString(Request.VERSION).putString("CALL").finish();
    damaged[damaged.length - 1] ^= 1;
    assertThatThrownBy(() -> ask(damaged)).hasMessageContaining("its checksum is wrong");
    assertThatThrownBy(() -> ask(new FrameWriter().putString("0 of old").finish()))
        .hasMessageContainingAll(worker.address(), Request.VERSION, "asked in protocol 0 of old");
    try (Connection connection = Fixtures.connect(edges, always());
        Connection duckDb = Fixtures.reference(edges)) {
      String sql = "SELECT a.s, b.s, c.s " + TRIANGLES;
      assertThat(sorted(connection, sql)).isEqualTo(sorted(duckDb, sql));
    }
  }

  @Test
  void aWorkerThatCouldNotDropResetConnectionsDoesNotStart() {
    List<String> launcher = new ArrayList<>(WorkerProcess.small(folder));
    launcher.removeIf(option -> option.contains("sun.nio.ch"));
    try (WorkerProcess unfit =
        new WorkerProcess(launcher, WorkerProcess.freeAddress(), List.of())) {
      assertThatThrownBy(unfit::address).hasMessageContaining("--add-opens=java.base/sun.nio.ch");
    }
  }

  @Test
  void aWorkerRunsNoTaskButItsOwn() {
    ClientConfiguration configuration =
        new ClientConfiguration()
            .setAddresses(worker.address())
            .setClusterDiscoveryEnabled(false)
            .setHeartbeatEnabled(false);
    worker.info();
    try (IgniteClient client = Ignition.startClient(configuration)) {
      assertThatThrownBy(() -> client.compute().execute(OtherTask.class.getName(), ""))
          .hasMessageContaining("Unknown task name");
    }
  }

  /** A task that is on the workers' class path, as Ignite's own are. */
  public static final class OtherTask extends ComputeTaskAdapter<String, String> {
    @Override
    public Map<? extends ComputeJob, ClusterNode> map(List<ClusterNode> nodes, String argument) {
      throw new IllegalStateException("It ran");
    }

    @Override
    public String reduce(List<ComputeJobResult> results) {
      return "It ran";
    }
  }

  @Test
  void anUnreachableClusterIsAWarningOrWithJoinsAlwaysAnError() {
    String nobody = WorkerProcess.freeAddress();
    String sql = "SELECT COUNT(*) " + TRIANGLES;
    Run alone = Run.of("sql", "e=" + edges, "--cluster", nobody, "-e", sql);
    assertThat(alone.exit()).isZero();
    assertThat(alone.err()).contains("Warning", "No worker", "runs on the coordinator");
    Run run = Run.of("sql", "e=" + edges, "--cluster", nobody, "--joins", "always", "-e", sql);
    assertThat(run.exit()).isEqualTo(1);
    assertThat(run.err()).contains("No worker", nobody + " (connection refused)");
    assertThat(Run.of("sql", "--cluster", "nohost", "-e", "SELECT 1").err())
        .contains("cluster='nohost'", "HOST:PORT");
    assertThat(Run.of("worker", "--listen", worker.address()).err()).contains("Cannot listen");
  }

  @Test
  void igniteIsLoadedOnlyForAClusterAndSaysWhatItNeeds() throws IOException {
    List<String> command =
        new ArrayList<>(
            WorkerProcess.java(Main.class, "-XX:TieredStopAtLevel=1", "-verbose:class"));
    command.removeIf(option -> option.startsWith("--add-opens"));
    String sql = "SELECT COUNT(*) " + TRIANGLES + ";";
    command.addAll(
        List.of(
            "sql", "e=" + edges, "-e", sql + "SET cluster = '" + worker.address() + "';" + sql));
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    List<String> lines = process.inputReader(UTF_8).lines().toList();
    assertThat(lines)
        .anyMatch(line -> line.contains("start Java with --add-opens=java.base/java.nio"));
    assertThat(lines.stream().takeWhile(line -> !line.contains("RemoteCluster")))
        .anyMatch(line -> line.contains("LocalJoin"))
        .noneMatch(line -> line.contains("org.apache.ignite"));
  }

  private static void ask(byte[] request) {
    Request.open(worker.endpoint().call(request).join(), worker.endpoint().address());
  }

  private static String always() {
    return "joins=always;cluster=" + worker.address() + ";" + WorkerProcess.PATIENT;
  }
}
