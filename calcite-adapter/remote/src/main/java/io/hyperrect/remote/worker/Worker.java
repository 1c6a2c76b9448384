package io.hyperrect.remote.worker;

import com.google.common.net.HostAndPort;
import com.google.common.util.concurrent.Uninterruptibles;
import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.remote.grid.GridNode;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** A remote machine. It serves any number of coordinators from when it is made. */
public final class Worker implements AutoCloseable {
  private static final Duration HAND_OVER = Duration.ofSeconds(30);
  private static final Duration POLL = Duration.ofMillis(20);

  private final WorkerOptions options;
  private final Dispatcher dispatcher;
  private GridNode node;
  private boolean closed;

  /** Starts a worker, and returns once it has joined its cluster. */
  public Worker(WorkerOptions options) {
    this.options = options;
    options.memory().removeLeftovers();
    dispatcher = new Dispatcher(options);
    try {
      node = new GridNode(options.listen(), options.join(), options.identity(), dispatcher);
    } catch (RuntimeException failure) {
      dispatcher.close();
      throw failure;
    }
    dispatcher.attach(node);
  }

  /** The address that {@code --join} and {@code cluster} take. */
  public synchronized HostAndPort address() {
    return node.address();
  }

  /**
   * Keeps the worker in its cluster until the thread is interrupted. One that was frozen or cut off
   * for so long that the others dropped it joins them again.
   */
  public void serve() {
    while (true) {
      Set<HostAndPort> seeds = new LinkedHashSet<>(options.join());
      // Once it is dropped it no longer knows the others, so it takes note while it waits.
      Cancellation takeNote = () -> seeds.addAll(members());
      takeNote.check();
      options
          .listener()
          .changed(
              "joining the cluster again, since " + Background.await(node().broken(), takeNote));
      replace(List.copyOf(seeds));
    }
  }

  /** How many queries it is taking part in. */
  public int queries() {
    return dispatcher.queries();
  }

  /** Closes it once its queries have moved their rows to other workers, or have had time to. */
  public void handOver() {
    dispatcher.leave();
    options.listener().changed("stopping, with " + queries() + " queries to hand over");
    long end = System.nanoTime() + HAND_OVER.toNanos();
    while (queries() > 0 && System.nanoTime() < end) {
      Uninterruptibles.sleepUninterruptibly(POLL);
    }
    close();
    options.listener().changed("stopped");
  }

  @Override
  public synchronized void close() {
    closed = true;
    node.close();
    dispatcher.close();
  }

  private synchronized GridNode node() {
    return node;
  }

  /** None once it is closed, when the node would refuse the question. */
  private synchronized List<HostAndPort> members() {
    return closed ? List.of() : node.members();
  }

  private synchronized void replace(List<HostAndPort> seeds) {
    if (!closed) {
      node.close();
      dispatcher.detach();
      node = new GridNode(options.listen(), seeds, options.identity(), dispatcher);
      dispatcher.attach(node);
    }
  }
}
