package io.hyperrect.engine.machine;

import io.hyperrect.engine.data.codec.BatchCodec;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.memory.Meter;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.plan.SharedFiles;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A machine in this process: the coordinator, a simulated machine, or a worker's side of a query.
 * It sees only the rows that are sent to it, and shares the process's threads and memory.
 */
public final class LocalMachine implements Machine {
  private final Environment environment;
  private final Workspace workspace;
  private final SharedFiles files;
  private final IntFunction<Machine> peers;
  private final boolean measured;
  private final Buffers buffers;
  private final Map<Integer, FragmentRun> running = new ConcurrentHashMap<>();
  private final Map<Integer, Pager> pagers = new ConcurrentHashMap<>();
  private final Queue<Supplier<OperatorMetrics>> metrics = new ConcurrentLinkedQueue<>();
  private final Queue<Supplier<BusySpan>> spans = new ConcurrentLinkedQueue<>();
  private volatile boolean closed;

  /**
   * A machine without rows. It closes the workspace when it is closed.
   *
   * @param peers the query's machines by number, this one among them
   * @param measured whether it keeps metrics
   */
  public LocalMachine(
      Environment query,
      Workspace workspace,
      SharedFiles files,
      IntFunction<Machine> peers,
      boolean measured) {
    this.workspace = workspace;
    this.files = files;
    this.peers = peers;
    this.measured = measured;
    buffers = new Buffers(workspace, measured);
    environment =
        query.withCancellation(
            () -> {
              query.cancellation().check();
              if (closed) {
                throw Buffers.stopped();
              }
            });
  }

  @Override
  public <R extends Record> R call(Message<R> message) {
    long start = System.nanoTime();
    R reply = message.applyTo(this);
    if (message instanceof Message.Send) {
      recordSpan(Fragment.UNLISTED, "Send", start);
    } else if (message instanceof Message.Survey || message instanceof Message.CheckKeys) {
      recordSpan(Fragment.UNLISTED, "Statistics", start);
    }
    return reply;
  }

  @Override
  public BatchStream stream(int number, Fragment fragment) {
    FragmentRun run = new FragmentRun(fragment, this);
    running.put(number, run);
    if (closed || buffers.isDropped(number)) {
      drop(number);
      throw Buffers.stopped();
    }
    return new BatchStream() {
      @Override
      public @Nullable Batch next() {
        return run.next();
      }

      @Override
      public void close() {
        running.remove(number);
        run.close();
      }
    };
  }

  /** Whether all values in a buffer have a binary form. Another adapter's objects may not. */
  public boolean canSend(int buffer) {
    try (Stream<Batch> batches = buffers.get(buffer).retain().stream().stream()) {
      return batches.allMatch(BatchCodec::canEncode);
    }
  }

  @Override
  public void close() {
    closed = true;
    try (workspace) {
      running.keySet().forEach(this::drop);
    }
  }

  Message.Size run(Message.Run run) {
    PlanNode root = run.fragment().root();
    Meter meter = new Meter();
    Store rows = workspace.store(meter);
    record(
        root,
        () ->
            new OperatorMetrics(
                root.id(),
                root.operation().name(),
                -1,
                0,
                0,
                meter.peakBytes(),
                meter.spilledBytes(),
                0,
                0));
    try {
      rows.addAll(stream(run.buffer(), run.fragment()));
    } catch (RuntimeException | Error failure) {
      rows.close();
      throw failure;
    }
    if (run.compacts()) {
      rows.compact();
    }
    buffers.put(run.buffer(), rows);
    return new Message.Size(rows.rowCount(), rows.bytes());
  }

  Message.Splits surrender(int buffer) {
    FragmentRun run = running.get(buffer);
    return run == null ? new Message.Splits(List.of(), false) : run.surrender();
  }

  Message.Page fetch(Message.Fetch fetch) {
    Fragment fragment = fetch.fragment();
    if (fragment != null) {
      pagers.put(fetch.stream(), new Pager(stream(fetch.stream(), fragment)));
    }
    Pager pager = pagers.get(fetch.stream());
    if (pager == null) {
      throw Buffers.stopped();
    }
    Message.Page page = pager.next();
    if (page.last()) {
      drop(fetch.stream());
    }
    return page;
  }

  void drop(int number) {
    buffers.drop(number);
    pagers.remove(number);
    FragmentRun run = running.remove(number);
    if (run != null) {
      run.close();
    }
  }

  Message.Measures measures() {
    running.keySet().forEach(this::drop);
    return new Message.Measures(
        metrics.stream().map(Supplier::get).toList(),
        spans.stream().map(Supplier::get).toList(),
        buffers.metrics());
  }

  /** The metrics are asked for at the end, since kept rows may spill long after they were made. */
  void record(PlanNode node, Supplier<OperatorMetrics> found) {
    if (measured && node.id() != Fragment.UNLISTED) {
      metrics.add(found);
    }
  }

  /** Notes work that began at a reading of {@link System#nanoTime}, and has just ended. */
  void recordSpan(int node, String name, long start) {
    if (measured) {
      long end = System.nanoTime();
      spans.add(
          () -> {
            long now = System.nanoTime();
            return new BusySpan(node, name, now - start, now - end);
          });
    }
  }

  Environment environment() {
    return environment;
  }

  Workspace workspace() {
    return workspace;
  }

  SharedFiles files() {
    return files;
  }

  Buffers buffers() {
    return buffers;
  }

  Machine peer(int number) {
    return peers.apply(number);
  }
}
