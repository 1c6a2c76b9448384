package io.hyperrect.remote.exchange;

import io.hyperrect.engine.bitmap.Bitmap;
import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.routing.AtomRouter;
import io.hyperrect.engine.routing.RoutingPlan;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Failures;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.remote.grid.Background;
import io.hyperrect.remote.plan.Scan;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/**
 * One process's part in sending a join's rows to its tasks.
 *
 * <p>All inputs are read at once, and each keeps pace with the others by the share of its rows that
 * it has sent. Every link then carries its whole load at an even rate. Sent one after another, each
 * atom would wait for its own slowest link, and the time would be a sum of maxima.
 */
public final class Shuffle {
  /** How far an input may be ahead of the slowest, as a share of its rows. */
  private static final double LEAD = 0.01;

  /** An input is routed in at least so many steps, unless they would be tiny. */
  private static final int STEPS = 128;

  private static final int LEAST_STEP_ROWS = 1024;
  private static final long POLL_MILLIS = 50;
  private static final long MOST_BUFFERED_BYTES = 32L << 20;
  private static final Threads CALLER = new Threads(1);

  private final JoinSpec spec;
  private final RoutingPlan plan;
  private final Cancellation cancellation;
  private final List<Input> inputs = new ArrayList<>();
  private final Set<Inlet> inlets = new HashSet<>();

  public Shuffle(JoinSpec spec, RoutingPlan plan, Cancellation cancellation) {
    this.spec = spec;
    this.plan = plan;
    this.cancellation = cancellation;
  }

  /** The capacity of each of so many outboxes, in a process with this memory budget. */
  public static long outboxBytes(long memory, int outboxes) {
    return Math.min(MOST_BUFFERED_BYTES, memory / 8) / Math.max(4, outboxes);
  }

  /** Adds rows that are held here, for the tasks that have an inlet. */
  public void add(List<Integer> atoms, Pieces rows, Map<Integer, Inlet> tasks) {
    add(
        atoms,
        tasks,
        rows.rowCount(),
        1,
        (visitor, progress) ->
            rows.replay(
                CALLER,
                (batch, piece, offset) -> {
                  int step =
                      (int)
                          Math.max(
                              LEAST_STEP_ROWS, Math.min(batch.rowCount(), rows.rowCount() / STEPS));
                  for (int from = 0; from < batch.rowCount(); from += step) {
                    int to = Math.min(batch.rowCount(), from + step);
                    visitor.visit(batch.slice(from, to), piece, offset + from);
                    progress.accept(to - from);
                  }
                }));
  }

  /** Adds some pieces of a file, to be read by up to so many threads. */
  public void add(
      Scan scan, Scan.Reader reader, int[] pieces, int threads, Map<Integer, Inlet> tasks) {
    AtomicInteger next = new AtomicInteger();
    add(
        scan.atoms(),
        tasks,
        Arrays.stream(pieces).mapToLong(piece -> scan.pieces().get(piece).rowCount()).sum(),
        Math.min(threads, pieces.length),
        (visitor, progress) -> {
          for (int i = next.getAndIncrement(); i < pieces.length; i = next.getAndIncrement()) {
            reader.read(pieces[i], visitor, progress);
          }
        });
  }

  /** Returns once all rows have arrived. After a failure the caller must cancel what is left. */
  public void run() {
    Background.awaitAll(
        inputs.stream()
            .flatMap(input -> IntStream.range(0, input.threads).mapToObj(unused -> input))
            .map(input -> Background.run(input::send))
            .toList(),
        cancellation);
    inputs.forEach(input -> input.routers.forEach(AtomRouter::finish));
    Background.awaitAll(
        inlets.stream().map(inlet -> Background.run(inlet::flush)).toList(), cancellation);
  }

  private void add(
      List<Integer> atoms,
      Map<Integer, Inlet> tasks,
      long rows,
      int threads,
      BiConsumer<Pieces.Visitor, IntConsumer> reading) {
    if (rows > 0 && !tasks.isEmpty()) {
      List<AtomRouter> routers =
          atoms.stream()
              .map(atom -> new AtomRouter(spec, atom, plan, new Destination(atom, tasks)))
              .toList();
      inputs.add(new Input(routers, rows, threads, reading));
      inlets.addAll(tasks.values());
    }
  }

  private synchronized void advance(Input input, long rows) {
    input.sentRows += rows;
    notifyAll();
    while (inputs.stream().anyMatch(other -> other.share() + LEAD < input.share())
        && input.share() < 1) {
      cancellation.check();
      try {
        wait(POLL_MILLIS);
      } catch (InterruptedException e) {
        throw Failures.interrupted(e);
      }
    }
  }

  private synchronized void leave(Input input) {
    input.endedThreads++;
    notifyAll();
  }

  /** The rows of some atoms, and how far they have got. */
  private final class Input {
    private final List<AtomRouter> routers;
    private final long rows;
    private final int threads;
    private final BiConsumer<Pieces.Visitor, IntConsumer> reading;
    private long sentRows;
    private int endedThreads;

    Input(
        List<AtomRouter> routers,
        long rows,
        int threads,
        BiConsumer<Pieces.Visitor, IntConsumer> reading) {
      this.routers = routers;
      this.rows = rows;
      this.threads = threads;
      this.reading = reading;
    }

    double share() {
      return endedThreads == threads ? 1 : Math.min(1, (double) sentRows / rows);
    }

    void send() {
      reading.accept(
          (batch, piece, offset) -> {
            cancellation.check();
            routers.forEach(router -> router.route(batch, piece, offset));
          },
          count -> advance(this, count));
      leave(this);
    }
  }

  /** Drops the rows of tasks that have no inlet: those that are done, or served by another. */
  private record Destination(int atom, Map<Integer, Inlet> tasks)
      implements AtomRouter.Destination {
    @Override
    public void rows(int task, Batch rows) {
      Inlet inlet = tasks.get(task);
      if (inlet != null) {
        inlet.rows(task, atom, rows);
      }
    }

    @Override
    public void bitmap(int task, Bitmap rows) {
      Inlet inlet = tasks.get(task);
      if (inlet != null) {
        inlet.bitmap(task, atom, rows);
      }
    }
  }
}
