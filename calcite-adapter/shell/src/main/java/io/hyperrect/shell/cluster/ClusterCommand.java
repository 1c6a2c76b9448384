package io.hyperrect.shell.cluster;

import io.hyperrect.driver.internal.output.Controls;
import io.hyperrect.engine.memory.Memory;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.schedule.Cluster;
import io.hyperrect.engine.schedule.ClusterOptions;
import io.hyperrect.engine.schedule.cost.Capacities;
import io.hyperrect.remote.coordinator.Member;
import io.hyperrect.remote.coordinator.Membership;
import io.hyperrect.remote.exchange.WorkerInfo;
import io.hyperrect.remote.grid.Identity;
import io.hyperrect.shell.output.TextTable;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The command {@code hyperrect cluster}. */
@Command(
    name = "cluster",
    description = "Lists a cluster's workers, with their weights and memory.",
    footer = {"", "Example:", "  hyperrect cluster 127.0.0.1:47100 --measure"})
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class ClusterCommand implements Runnable {
  @Spec private CommandSpec spec;

  @Parameters(
      arity = "0..1",
      paramLabel = "HOST:PORT,...",
      description = "Some of the workers. Default: ${DEFAULT-VALUE}.")
  private String addresses = "127.0.0.1:47100";

  @Option(names = "--cluster", paramLabel = "HOST:PORT,...", description = "The same, as a flag.")
  private @Nullable String flagged;

  @Option(
      names = {"--cluster-tls", "--tls"},
      paramLabel = "DIR",
      description = "A folder from 'hyperrect certificates', for workers that run with --tls.")
  private @Nullable Path tls;

  @Option(
      names = "--cluster-timeout",
      paramLabel = "SECONDS",
      description = "How long to wait for a worker. Default: ${DEFAULT-VALUE}.")
  private String timeout = Long.toString(ClusterOptions.DEFAULT_TIMEOUT.toSeconds());

  @Option(names = "--measure", description = "Measure every worker's link and join speed again.")
  private boolean measure;

  @Override
  public void run() {
    Flags flags = new Flags(spec);
    ClusterOptions options =
        new ClusterOptions(
            flags.parse(
                "cluster", flagged == null ? addresses : flagged, ClusterOptions::parseAddresses),
            true,
            tls == null ? null : Identity.load(tls).folder(),
            null,
            flags.parse("--cluster-timeout", timeout, ClusterOptions::parseTimeout));
    Membership found = Membership.find(options, Cancellation.NEVER);
    Membership members =
        found.measure(
            worker -> measure || !(found.isStated() || worker.isMeasured()), Cancellation.NEVER);
    if (members.workers().isEmpty()) {
      throw Cluster.unreachable(members.absences());
    }
    Capacities capacities = new Capacities(members.profiles());
    TextTable table =
        new TextTable("lrlrrrrrrrl")
            .row(
                "worker",
                "weight",
                "source",
                "link MB/s",
                "join MB/s",
                "threads",
                "memory",
                "in use",
                "spilled",
                "joins",
                "data root");
    for (Member worker : members.workers()) {
      WorkerInfo info = worker.info();
      table.row(
          Controls.escape(worker.name()),
          rounded(capacities.link(worker.profile()).weight()),
          info.statedCost().isEmpty() ? "measured" : "stated",
          info.isMeasured() ? rounded(info.linkRate() / 1e6) : "-",
          info.isMeasured() ? rounded(info.joinSpeed() / 1e6) : "-",
          Integer.toString(info.threads()),
          Memory.formatSize(info.memory()),
          size(info.usedMemory()),
          size(info.spilledBytes()),
          Integer.toString(info.sessions()),
          Controls.escape(info.dataRoots().stream().findFirst().orElse("-")));
    }
    spec.commandLine().getOut().print(table);
    members
        .absent()
        .forEach(
            worker ->
                spec.commandLine()
                    .getErr()
                    .println("Not reached: " + Controls.escapeKeepingLines(worker.getMessage())));
  }

  private static String size(long bytes) {
    return bytes == 0 ? "0" : Memory.formatSize(bytes);
  }

  private static String rounded(double value) {
    return new BigDecimal(value, new MathContext(3)).stripTrailingZeros().toPlainString();
  }
}
