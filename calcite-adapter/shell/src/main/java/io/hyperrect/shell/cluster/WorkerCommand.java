package io.hyperrect.shell.cluster;

import com.google.common.net.HostAndPort;
import io.hyperrect.driver.internal.errors.SqlErrors;
import io.hyperrect.driver.internal.validate.HyperrectTypeFactory;
import io.hyperrect.driver.internal.validate.HyperrectTypeSystem;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.memory.Memory;
import io.hyperrect.engine.schedule.ClusterOptions;
import io.hyperrect.model.Machines;
import io.hyperrect.remote.grid.Identity;
import io.hyperrect.remote.worker.Worker;
import io.hyperrect.remote.worker.WorkerListener;
import io.hyperrect.remote.worker.WorkerOptions;
import io.hyperrect.shell.Main;
import io.hyperrect.shell.monitor.EventLog;
import io.hyperrect.shell.monitor.MetricsEndpoint;
import io.hyperrect.shell.monitor.MetricsOption;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.calcite.jdbc.JavaTypeFactoryImpl;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;
import picocli.CommandLine.Spec;

/** The command {@code hyperrect worker}. It runs until the process ends. */
@Command(
    name = "worker",
    description = "Runs a remote machine, and prints a line with 'ready' once it is.",
    footer = {
      "",
      "Example:",
      "  hyperrect worker --listen 127.0.0.1:47100 --weight 4 --data-root /srv/exports"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class WorkerCommand implements Runnable {
  @Spec private CommandSpec spec;
  @ParentCommand private Main main;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      description = "Its address. It also takes the two ports above. Default: ${DEFAULT-VALUE}.")
  private String listen = "127.0.0.1:47100";

  @Option(
      names = "--join",
      paramLabel = "HOST:PORT,...",
      description = "Workers of the cluster to join. The list may name this one too.")
  private @Nullable String join;

  @Option(
      names = "--weight",
      paramLabel = "W",
      description = "Its capacity, relative to the others. Default: its link is measured.")
  private @Nullable String weight;

  @Option(
      names = "--cost",
      paramLabel = "FILE",
      description = "In place of a weight, a machines file with one cost function.")
  private @Nullable String cost;

  @Option(
      names = "--join-speed",
      paramLabel = "S",
      description = "How fast it joins bytes, in the unit in which its weight receives them.")
  private @Nullable String joinSpeed;

  @Option(
      names = "--data-root",
      paramLabel = "DIR",
      description = "A folder that the workers share. They read its files themselves.")
  private @Nullable Path dataRoot;

  @Option(
      names = "--memory",
      paramLabel = "SIZE",
      description = "The memory for its boxes, such as 512m. What goes beyond it is spilled.")
  private @Nullable String memory;

  @Option(names = "--spill", paramLabel = "FOLDER", description = "Where spill files go.")
  private @Nullable String spill;

  @Option(names = "--threads", paramLabel = "N", description = "Default: one for each core.")
  private int threads = Runtime.getRuntime().availableProcessors();

  @Option(
      names = "--tls",
      paramLabel = "DIR",
      description = "A folder from 'hyperrect certificates', for mutual TLS on every port.")
  private @Nullable Path tls;

  @Option(names = "--insecure", description = "Listen beyond loopback without TLS.")
  private boolean insecure;

  @Mixin private MetricsOption metricsOption;

  @Override
  public void run() {
    EventLog log = new EventLog(main.streams());
    PrometheusRegistry metrics = new PrometheusRegistry();
    WorkerOptions options = options(new Flags(spec), new WorkerEvents(log, metrics));
    try (MetricsEndpoint endpoint =
        metricsOption
            .address()
            .map(at -> new MetricsEndpoint(at, metrics, options.memory().budget()))
            .orElse(null)) {
      Worker worker = new Worker(options);
      MetricsEndpoint.gauge(
          metrics, "hyperrect_queries_running", "Queries that it takes part in", worker::queries);
      Runtime.getRuntime().addShutdownHook(new Thread(worker::handOver));
      spec.commandLine().getOut().println("ready: " + worker.address());
      log.info(
          "listening on "
              + worker.address()
              + (endpoint == null ? "" : ", with metrics at " + endpoint.url()));
      worker.serve();
    }
  }

  private WorkerOptions options(Flags flags, WorkerListener listener) {
    HostAndPort own = flags.parse("--listen", listen, ClusterOptions::parseAddress);
    InetSocketAddress address = new InetSocketAddress(own.getHost(), own.getPort());
    if (address.isUnresolved()) {
      throw flags.usage("--listen names an unknown host: " + listen);
    } else if (!address.getAddress().isLoopbackAddress() && tls == null && !insecure) {
      throw flags.usage(
          "Listening on %s, beyond loopback, needs --tls, or else --insecure".formatted(listen));
    } else if (dataRoot != null && !Files.isDirectory(dataRoot)) {
      throw flags.usage("--data-root names no folder: " + dataRoot);
    } else if (threads < 1) {
      throw flags.usage("--threads must be at least 1");
    } else if (weight != null && cost != null) {
      throw flags.usage("Give --weight or --cost, not both");
    } else if (joinSpeed != null && weight == null && cost == null) {
      throw flags.usage("--join-speed is relative to --weight or --cost, so it needs one");
    }
    String stated = cost == null ? "" : flags.parse("--cost", cost, WorkerCommand::readCost);
    if (weight != null) {
      stated = "[{\"weight\": " + flags.parse("--weight", weight, WorkerCommand::positive) + "}]";
    }
    Memory standard = Memory.standard();
    return new WorkerOptions(
        address,
        join == null ? List.of() : flags.parse("--join", join, ClusterOptions::parseAddresses),
        tls == null ? null : Identity.load(tls),
        stated,
        joinSpeed == null ? 0 : flags.parse("--join-speed", joinSpeed, WorkerCommand::positive),
        dataRoot,
        new Memory(
            memory == null
                ? standard.budget()
                : Budget.shared(flags.parse("--memory", memory, Memory::parseSize)),
            spill == null
                ? standard.spillFolder()
                : flags.parse("--spill", spill, Memory::parseFolder)),
        threads,
        List.of(new HyperrectTypeFactory(HyperrectTypeSystem.INSTANCE), new JavaTypeFactoryImpl()),
        SqlErrors::classify,
        listener);
  }

  private static double positive(String text) {
    if (!text.matches("[\\d.eE+-]+")) {
      throw new IllegalArgumentException("expected a positive number");
    }
    return Machines.parse(text).get(0).weight();
  }

  private static String readCost(String file) {
    try {
      String text = Files.readString(Path.of(file));
      if (Machines.fromJson(text).size() != 1) {
        throw new IllegalArgumentException("the file must describe one machine");
      }
      return text;
    } catch (IOException e) {
      throw new IllegalArgumentException("cannot read it: " + e, e);
    }
  }
}
