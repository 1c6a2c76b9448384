package io.hyperrect.engine.operator.partition;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.key.KeyChanges;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.plan.Environment;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Cuts sorted rows into {@link PartitionRun}s, works on those with all threads, and gives the
 * results in order. A partition that is large, or may go on in the next batch, waits in a store.
 */
public final class PartitionStream implements BatchStream {
  private static final int MAX_RUN_ROWS = 1 << 14;
  private static final int RUNS_IN_BUDGET = 128;
  private static final int TASKS_PER_THREAD = 4;

  /**
   * Work that gives some of the result.
   *
   * @param bytes the memory that it would like. If that is not to be had, it runs alone.
   */
  public record Task(long bytes, Supplier<Batch> work) {}

  /** A task, and the run to close after it if it is that run's last. */
  private record Queued(Task task, @Nullable PartitionRun ends) {}

  private final BatchStream sorted;
  private final KeyChanges changes;
  private final Function<PartitionRun, List<Task>> tasks;
  private final Workspace workspace;
  private final Environment environment;
  private final Reservation reservation;
  private final Deque<PartitionRun> runs = new ArrayDeque<>();
  private final Deque<Queued> queue = new ArrayDeque<>();
  private final Deque<Batch> results = new ArrayDeque<>();
  private @Nullable Store unfinished;
  private boolean ended;

  /** Takes rows in which those with equal keys are together. A run has at least one task. */
  public PartitionStream(
      BatchStream sorted,
      List<Integer> keys,
      Function<PartitionRun, List<Task>> tasks,
      Workspace workspace,
      Environment environment) {
    this.sorted = sorted;
    this.changes = new KeyChanges(keys);
    this.tasks = tasks;
    this.workspace = workspace;
    this.environment = environment;
    this.reservation = workspace.reservation();
  }

  /** How many rows like these make a run. */
  public static int runRows(Batch sample, Workspace workspace) {
    long rows = workspace.budget().limit() / RUNS_IN_BUDGET / Math.max(1, HeapSize.ofRow(sample));
    return (int) Math.max(1, Math.min(MAX_RUN_ROWS, rows));
  }

  @Override
  public @Nullable Batch next() {
    if (results.isEmpty()) {
      reservation.clear();
      List<Queued> wave = nextWave();
      results.addAll(
          environment
              .threads()
              .map(
                  wave.size(),
                  i -> {
                    environment.cancellation().check();
                    return wave.get(i).task.work.get();
                  }));
      wave.stream().map(Queued::ends).filter(Objects::nonNull).forEach(PartitionRun::close);
    }
    return results.poll();
  }

  @Override
  public void close() {
    sorted.close();
  }

  private List<Queued> nextWave() {
    List<Queued> wave = new ArrayList<>();
    while (wave.size() < TASKS_PER_THREAD * environment.threads().size() && fillQueue()) {
      boolean granted = reservation.request(queue.element().task.bytes);
      if (granted || wave.isEmpty()) {
        wave.add(queue.remove());
      }
      if (!granted) {
        break;
      }
    }
    return wave;
  }

  private boolean fillQueue() {
    while (queue.isEmpty() && runs.isEmpty() && !ended) {
      environment.cancellation().check();
      Batch batch = sorted.next();
      if (batch == null) {
        ended = true;
        finishPartition();
      } else if (batch.rowCount() > 0) {
        cut(batch);
      }
    }
    if (queue.isEmpty() && !runs.isEmpty()) {
      PartitionRun run = runs.remove();
      List<Task> own = tasks.apply(run);
      for (int i = 0; i < own.size(); i++) {
        queue.add(new Queued(own.get(i), i == own.size() - 1 ? run : null));
      }
    }
    return !queue.isEmpty();
  }

  private void cut(Batch batch) {
    boolean[] changed = changes.next(batch);
    Selection firsts = Selection.where(changed.length, row -> changed[row]);
    int[] starts = firsts.rows();
    int last = firsts.count() - 1;
    keep(batch, 0, last < 0 ? batch.rowCount() : starts[0]);
    if (last < 0) {
      return;
    }
    finishPartition();
    int most = runRows(batch, workspace);
    for (int first = 0; first < last; ) {
      int end = first + 1;
      while (end < last && starts[end + 1] - starts[first] <= most) {
        end++;
      }
      if (starts[end] - starts[first] > most) {
        keep(batch, starts[first], starts[end]);
        finishPartition();
      } else {
        runs.add(PartitionRun.of(batch, Arrays.copyOfRange(starts, first, end + 1)));
      }
      first = end;
    }
    keep(batch, starts[last], batch.rowCount());
  }

  private void keep(Batch batch, int from, int to) {
    if (from < to) {
      if (unfinished == null) {
        unfinished = workspace.store();
      }
      unfinished.add(batch.slice(from, to));
    }
  }

  private void finishPartition() {
    if (unfinished != null) {
      runs.add(PartitionRun.of(unfinished));
      unfinished = null;
    }
  }
}
