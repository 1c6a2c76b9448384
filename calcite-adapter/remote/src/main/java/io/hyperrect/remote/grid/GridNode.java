package io.hyperrect.remote.grid;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.TemporaryPath;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.ignite.Ignite;
import org.apache.ignite.IgniteException;
import org.apache.ignite.Ignition;
import org.apache.ignite.cluster.ClusterNode;
import org.apache.ignite.compute.ComputeTask;
import org.apache.ignite.configuration.ClientConnectorConfiguration;
import org.apache.ignite.configuration.DataRegionConfiguration;
import org.apache.ignite.configuration.DataStorageConfiguration;
import org.apache.ignite.configuration.IgniteConfiguration;
import org.apache.ignite.configuration.ThinClientConfiguration;
import org.apache.ignite.events.EventType;
import org.apache.ignite.failure.AbstractFailureHandler;
import org.apache.ignite.failure.FailureContext;
import org.apache.ignite.plugin.segmentation.SegmentationPolicy;
import org.apache.ignite.spi.communication.tcp.TcpCommunicationSpi;
import org.apache.ignite.spi.discovery.tcp.TcpDiscoverySpi;
import org.apache.ignite.spi.discovery.tcp.ipfinder.vm.TcpDiscoveryVmIpFinder;
import org.apache.ignite.spi.failover.never.NeverFailoverSpi;
import org.jspecify.annotations.Nullable;

/**
 * A worker's Ignite node. It takes three ports: the one given for calls, the next for membership,
 * and the one after that for Ignite's own messages.
 */
public final class GridNode implements AutoCloseable {
  /** After this long without a word from a client, its jobs are cancelled. */
  static final Duration CLIENT_SILENCE = Duration.ofSeconds(20);

  private static final int PORTS = 3;
  private static final Duration JOIN_TIMEOUT = Duration.ofSeconds(30);

  /** Nothing reads the metrics that go round the cluster, and they take from slow links. */
  private static final long METRICS_MILLIS = 9000;

  private static final String HOST = "hyperrect.host";
  private static final String PORT = "hyperrect.port";
  private static final Map<String, Handler> HANDLERS = new ConcurrentHashMap<>();

  private final String name = "hyperrect-" + UUID.randomUUID();
  private final CompletableFuture<String> broken = new CompletableFuture<>();
  private final TemporaryPath temporary;
  private final Path folder;
  private final Ignite ignite;

  /** Answers requests. It must not fail, and learns of a cancelled job through its future. */
  public interface Handler {
    CompletableFuture<byte[]> answer(byte[] request);

    /** Hears that a peer was turned away before it could ask anything. */
    void refused(String reason);
  }

  /**
   * Starts a node.
   *
   * @param listen its host is what peers are told, unless it is the wildcard
   * @param join nodes of the cluster. If this one is not among them, it waits for one to answer.
   */
  public GridNode(
      InetSocketAddress listen,
      List<HostAndPort> join,
      @Nullable Identity identity,
      Handler handler) {
    Prerequisites.prepareForNode();
    checkFree(listen);
    try {
      temporary = new TemporaryPath(Path.of(System.getProperty("java.io.tmpdir")));
      folder = Files.createTempDirectory(Files.createDirectory(temporary.path()), "worker");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    HANDLERS.put(name, handler);
    try {
      ignite = Ignition.start(configuration(listen, join, identity));
    } catch (IgniteException e) {
      close();
      String reason = String.valueOf(Throwables.getRootCause(e).getMessage());
      throw new HyperrectException(
          ErrorCode.CLUSTER_UNAVAILABLE,
          reason.contains("IP finder") || reason.contains("timed out")
              ? "No worker of %s let this one join in %d s. Is one running, and with the same --tls?"
                  .formatted(join, JOIN_TIMEOUT.toSeconds())
              : "The worker cannot start: " + reason,
          e);
    }
    ignite
        .events()
        .localListen(
            event -> broken.complete("the others took it for dead"), EventType.EVT_NODE_SEGMENTED);
  }

  /** The address by which the others reach this node. */
  public HostAndPort address() {
    return addressOf(ignite.cluster().localNode());
  }

  /** The addresses of the cluster's nodes, this one among them, oldest first. */
  public List<HostAndPort> members() {
    return ignite.cluster().forServers().nodes().stream()
        .filter(node -> node.attribute(PORT) != null)
        .sorted(Comparator.comparingLong(ClusterNode::order))
        .map(GridNode::addressOf)
        .toList();
  }

  /** Completes, with the reason, if the node is of no further use and should be replaced. */
  public CompletableFuture<String> broken() {
    return broken;
  }

  @Override
  public void close() {
    Ignition.stop(name, true);
    HANDLERS.remove(name);
    try {
      temporary.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Handler handlerOf(String nodeName) {
    return requireNonNull(HANDLERS.get(nodeName));
  }

  private static HostAndPort addressOf(ClusterNode node) {
    String host = node.attribute(HOST);
    if (host == null) {
      host =
          node.addresses().stream()
              .min(
                  Comparator.comparing(
                          (String each) -> each.startsWith("127.") || each.contains(":"))
                      .thenComparing(Comparator.naturalOrder()))
              .orElseThrow();
    }
    return HostAndPort.fromParts(host, node.<Integer>attribute(PORT));
  }

  /** Ignite would only warn that it could not open the port for calls. */
  private static void checkFree(InetSocketAddress listen) {
    for (int port = listen.getPort(); port < listen.getPort() + PORTS; port++) {
      try {
        new ServerSocket(port, 1, listen.getAddress()).close();
      } catch (IOException | IllegalArgumentException e) {
        throw new HyperrectException(
            ErrorCode.CLUSTER_UNAVAILABLE,
            "Cannot listen on %s:%d: %s. A worker takes its port and the two above it."
                .formatted(listen.getHostString(), port, e.getMessage()),
            e);
      }
    }
  }

  private IgniteConfiguration configuration(
      InetSocketAddress listen, List<HostAndPort> join, @Nullable Identity identity) {
    InetAddress address = listen.getAddress();
    String host = InetAddresses.toAddrString(address);
    int port = listen.getPort();
    List<String> seeds =
        (join.isEmpty() ? List.of(HostAndPort.fromParts(host, port)) : join)
            .stream()
                .map(seed -> HostAndPort.fromParts(seed.getHost(), seed.getPort() + 1).toString())
                .toList();
    return new IgniteConfiguration()
        .setIgniteInstanceName(name)
        .setConsistentId(name)
        .setLocalHost(host)
        .setWorkDirectory(folder.toString())
        .setUserAttributes(
            address.isAnyLocalAddress()
                ? Map.of(PORT, port)
                : Map.of(PORT, port, HOST, listen.getHostString()))
        .setGridLogger(new RefusalLog(handlerOf(name)::refused))
        .setMetricsLogFrequency(0)
        .setMetricsUpdateFrequency(METRICS_MILLIS)
        .setConnectorConfiguration(null)
        .setPeerClassLoadingEnabled(false)
        .setClassLoader(new OnlyCalls())
        // A box that is done again needs its rows again, so only the coordinator can move it.
        .setFailoverSpi(new NeverFailoverSpi())
        .setIncludeEventTypes(EventType.EVT_NODE_SEGMENTED)
        .setSegmentationPolicy(SegmentationPolicy.NOOP)
        .setFailureHandler(new Replace(broken))
        .setSslContextFactory(identity == null ? null : identity::context)
        .setDataStorageConfiguration(
            new DataStorageConfiguration()
                .setDefaultDataRegionConfiguration(
                    new DataRegionConfiguration().setName("unused").setMaxSize(16L << 20)))
        .setDiscoverySpi(
            new TcpDiscoverySpi()
                .setIpFinder(new TcpDiscoveryVmIpFinder().setAddresses(seeds))
                .setJoinTimeout(JOIN_TIMEOUT.toMillis())
                .setReconnectDelay(500)
                .setLocalPort(port + 1)
                .setLocalPortRange(0))
        .setCommunicationSpi(new TcpCommunicationSpi().setLocalPort(port + 2).setLocalPortRange(0))
        .setClientConnectorConfiguration(
            new ClientConnectorConfiguration()
                .setHost(host)
                .setPort(port)
                .setPortRange(0)
                .setJdbcEnabled(false)
                .setOdbcEnabled(false)
                .setIdleTimeout(CLIENT_SILENCE.toMillis())
                .setSslEnabled(identity != null)
                .setSslClientAuth(identity != null)
                .setThinClientConfiguration(
                    new ThinClientConfiguration()
                        .setMaxActiveComputeTasksPerConnection(Integer.MAX_VALUE)));
  }

  /** Keeps clients from running Ignite's own management tasks, or any other class, by name. */
  private static final class OnlyCalls extends ClassLoader {
    OnlyCalls() {
      super(CallTask.class.getClassLoader());
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      Class<?> found = super.loadClass(name, resolve);
      if (ComputeTask.class.isAssignableFrom(found) && found != CallTask.class) {
        throw new ClassNotFoundException("A worker does not run " + name);
      }
      return found;
    }
  }

  /** Ignite's default would end the process. */
  private static final class Replace extends AbstractFailureHandler {
    private final CompletableFuture<String> broken;

    Replace(CompletableFuture<String> broken) {
      this.broken = broken;
    }

    @Override
    protected boolean handle(Ignite ignite, FailureContext failure) {
      broken.complete("Ignite failed: " + failure.error());
      return true;
    }
  }
}
