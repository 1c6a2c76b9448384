package io.hyperrect.remote.worker;

import com.google.common.net.HostAndPort;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.remote.grid.Background;
import io.hyperrect.remote.grid.GridNode;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** A remote machine. It serves any number of coordinators from when it is made. */
public final class Worker implements AutoCloseable {
  private final WorkerOptions options;
  private final Dispatcher dispatcher;
  private GridNode node;
  private boolean closed;

  /** Starts a worker, and returns once it has joined its cluster. */
  public Worker(WorkerOptions options) {
    this.options = options;
    options.memory().removeLeftovers();
    dispatcher = new Dispatcher(options);
    node = new GridNode(options.listen(), options.join(), options.identity(), dispatcher);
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
  public void serve(Consumer<String> log) {
    while (true) {
      Set<HostAndPort> seeds = new LinkedHashSet<>(options.join());
      // Once it is dropped it no longer knows the others, so it takes note while it waits.
      Cancellation takeNote = () -> seeds.addAll(members());
      takeNote.check();
      log.accept("Joining the cluster again, since " + Background.await(node().broken(), takeNote));
      replace(List.copyOf(seeds));
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    node.close();
    dispatcher.detach();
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
