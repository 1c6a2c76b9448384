package io.hyperrect.remote.grid;

import com.google.common.base.Throwables;
import com.google.common.collect.Sets;
import com.google.common.util.concurrent.Uninterruptibles;
import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.HyperrectException;
import java.net.ConnectException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.ignite.Ignition;
import org.apache.ignite.client.ClientRetryNonePolicy;
import org.apache.ignite.client.IgniteClient;
import org.apache.ignite.client.IgniteClientFuture;
import org.apache.ignite.client.SslMode;
import org.apache.ignite.configuration.ClientConfiguration;

/**
 * Ignite's thin client, connected to one worker alone: a call that another worker relayed would go
 * through that worker's link. All queries of a process share it, and it closes itself when idle.
 */
final class Link {
  private static final Duration HEARTBEAT = Duration.ofSeconds(1);
  private static final long IDLE_NANOS = GridNode.CLIENT_SILENCE.toNanos() / 2;

  /** A link that carries more bytes in a second would wait for their compression. */
  private static final double FAST_RATE = 10e6;

  /** The open links. It also guards each one's calls. */
  private static final Map<Endpoint, Link> OPEN = new HashMap<>();

  private static final Duration LAST_REPLIES = Duration.ofMillis(500);

  static {
    Runtime.getRuntime().addShutdownHook(new Thread(Link::awaitReplies, "hyperrect-links"));
  }

  private final Endpoint endpoint;
  private final CompletableFuture<IgniteClient> connected = new CompletableFuture<>();
  private final Set<CompletableFuture<byte[]>> calls = Sets.newIdentityHashSet();
  private long lastUse = System.nanoTime();
  private volatile boolean fast;

  private Link(Endpoint endpoint) {
    this.endpoint = endpoint;
  }

  static CompletableFuture<byte[]> call(Endpoint endpoint, byte[] request) {
    Prerequisites.checkForClient();
    CompletableFuture<byte[]> reply = new CompletableFuture<>();
    Link link;
    synchronized (OPEN) {
      link = OPEN.computeIfAbsent(endpoint, Link::open);
      link.calls.add(reply);
    }
    CompletableFuture<?> unused = reply.whenComplete((bytes, failure) -> link.forget(reply));
    Background.onFailure(
        link.connected.thenAcceptAsync(
            client -> link.execute(client, request, reply), Background.THREADS),
        link::fail);
    return reply;
  }

  /** Whether some call has shown the link to a worker to be fast, since it was last idle. */
  static boolean isFast(Endpoint endpoint) {
    synchronized (OPEN) {
      Link link = OPEN.get(endpoint);
      return link != null && link.fast;
    }
  }

  /**
   * A process that ends with a reply on its way resets the connection, over which Ignite stalls the
   * worker's other connections for a second.
   */
  private static void awaitReplies() {
    CompletableFuture<?>[] replies;
    synchronized (OPEN) {
      replies =
          OPEN.values().stream()
              .flatMap(link -> link.calls.stream())
              .toArray(CompletableFuture<?>[]::new);
    }
    CompletableFuture.allOf(replies)
        .handle((all, failure) -> true)
        .completeOnTimeout(false, LAST_REPLIES.toMillis(), TimeUnit.MILLISECONDS)
        .join();
  }

  private static Link open(Endpoint endpoint) {
    Link link = new Link(endpoint);
    // Ignite puts no limit on the TLS handshake. Its own limits come first where they apply.
    Background.onFailure(
        link.connected.orTimeout(3 * endpoint.timeout().toMillis(), TimeUnit.MILLISECONDS),
        link::fail);
    Background.THREADS.execute(link::live);
    return link;
  }

  private void execute(IgniteClient client, byte[] request, CompletableFuture<byte[]> reply) {
    long start = System.nanoTime();
    IgniteClientFuture<byte[]> job = client.compute().executeAsync2(CallTask.NAME, request);
    job.whenComplete(
        (bytes, failure) -> {
          if (failure == null) {
            double carried = (double) request.length + (bytes == null ? 0 : bytes.length);
            if (1e9 * carried > FAST_RATE * (double) (System.nanoTime() - start)) {
              fast = true;
            }
            reply.complete(bytes);
          } else if (!reply.isDone()) {
            fail(failure);
          }
        });
    Background.onFailure(
        reply,
        failure -> {
          if (reply.isCancelled()) {
            Background.onFailure(Background.run(() -> job.cancel(true)), this::fail);
          }
        });
  }

  /** Connects, and then watches the worker for as long as there are calls. */
  private void live() {
    try (IgniteClient client = Ignition.startClient(configuration())) {
      connected.complete(client);
      while (isWanted()) {
        // Any request will do. It fails after the time-out, and shows the worker that we live.
        client.cacheNames();
        Uninterruptibles.sleepUninterruptibly(HEARTBEAT);
      }
    } catch (RuntimeException | Error failure) {
      fail(failure);
      connected.completeExceptionally(failure);
    }
  }

  private ClientConfiguration configuration() {
    int timeout = Math.toIntExact(endpoint.timeout().toMillis());
    ClientConfiguration configuration =
        new ClientConfiguration()
            .setAddresses(endpoint.address().toString())
            .setClusterDiscoveryEnabled(false)
            .setPartitionAwarenessEnabled(false)
            .setAutoBinaryConfigurationEnabled(false)
            // A batch that was sent twice would double its rows.
            .setRetryPolicy(new ClientRetryNonePolicy())
            // Ignite's heartbeats ignore silence, and their thread keeps a JVM from ending.
            .setHeartbeatEnabled(false)
            .setAsyncContinuationExecutor(Background.THREADS)
            .setSendBufferSize(0)
            .setReceiveBufferSize(0)
            .setHandshakeTimeout(timeout)
            .setRequestTimeout(timeout);
    Identity identity = endpoint.identity();
    return identity == null
        ? configuration
        : configuration.setSslMode(SslMode.REQUIRED).setSslContextFactory(identity::context);
  }

  private boolean isWanted() {
    synchronized (OPEN) {
      if (calls.isEmpty() && System.nanoTime() - lastUse > IDLE_NANOS) {
        OPEN.remove(endpoint, this);
      }
      return OPEN.get(endpoint) == this;
    }
  }

  @SuppressWarnings("CollectionUndefinedEquality") // The set goes by identity.
  private void forget(CompletableFuture<byte[]> call) {
    synchronized (OPEN) {
      calls.remove(call);
      lastUse = System.nanoTime();
    }
  }

  private void fail(Throwable failure) {
    List<CompletableFuture<byte[]>> waiting;
    synchronized (OPEN) {
      OPEN.remove(endpoint, this);
      waiting = List.copyOf(calls);
    }
    Throwable reported =
        Throwables.getCausalChain(failure).stream()
            .filter(cause -> cause instanceof Error || cause instanceof HyperrectException)
            .findFirst()
            .orElseGet(() -> new WorkerLostException(endpoint.address(), reason(failure)));
    waiting.forEach(call -> call.completeExceptionally(reported));
  }

  private String reason(Throwable failure) {
    Throwable root = Throwables.getRootCause(failure);
    if (root instanceof TimeoutException
        || root instanceof SocketTimeoutException
        || root.getClass().getSimpleName().contains("Timeout")) {
      return "no answer for " + endpoint.timeout().toSeconds() + " s";
    } else if (root instanceof UnknownHostException) {
      return "unknown host";
    } else if (root instanceof ConnectException) {
      return "connection refused";
    } else if (connected.isDone()) {
      return "the connection was lost";
    } else if (root instanceof SocketException && !String.valueOf(root).contains("reset")) {
      return String.valueOf(root.getMessage());
    }
    return endpoint.identity() == null
        ? "it hung up; if it is a worker with --tls, set cluster-tls"
        : "TLS failed; it needs --tls, with a certificate from the same authority";
  }
}
