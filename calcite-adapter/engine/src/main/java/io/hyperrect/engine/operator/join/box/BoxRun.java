package io.hyperrect.engine.operator.join.box;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.memory.Assembly;
import io.hyperrect.engine.memory.Block;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.operator.aggregate.GroupSize;
import io.hyperrect.engine.operator.join.LocalJoin;
import io.hyperrect.engine.operator.join.pipeline.ResultSink;
import io.hyperrect.engine.operator.join.spill.Footprint;
import io.hyperrect.engine.operator.join.spill.SubBoxes;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Counts;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.JoinSpec;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Joins one box within the budget: at once if it can reserve the memory, and otherwise a sub-box at
 * a time. It is the sink of each local join, and passes on the results. It never holds a thread
 * while it waits.
 */
final class BoxRun implements ResultSink {
  /** The largest part of the budget for one box. The rest lets small queries pass a large one. */
  private static final double LARGEST_SHARE = 7.0 / 8;

  /** The same where groups need room too. */
  private static final double GROUPING_SHARE = 1.0 / 2;

  /** The part for which sub-boxes wait, and push other rows out. */
  private static final double WANTED_SHARE = 1.0 / 2;

  /** The part that sub-boxes take even when readers who have paused hold all of the budget. */
  private static final double LEAST_SHARE = 1.0 / 16;

  /** A rough estimate within this part of the budget is not worth a look at the values. */
  private static final double ROUGH_SHARE = 1.0 / 8;

  /** The most that the groups of all threads may take, and what they take in any case. */
  private static final double GROUPS_SHARE = 1.0 / 4;

  private static final double LEAST_GROUPS_SHARE = 1.0 / 32;

  private final JoinSpec spec;
  private final List<Pieces> atoms;
  private final Runnable dropRows;
  private final Workspace workspace;
  private final Budget budget;
  private final Environment environment;
  private final ResultSink sink;
  private final Footprint footprint;
  private final RepeatedAtoms repeated;
  private final Reservation reservation;
  private final Reservation groups;
  private final Reservation further;
  private final AtomicLong outputRows = new AtomicLong();
  private final AtomicLong workNanos = new AtomicLong();
  private final AtomicBoolean ended = new AtomicBoolean();
  private volatile @Nullable SubBoxes subBoxes;
  private volatile boolean welcome = true;
  private int pauses;

  /**
   * It closes the workspace when it ends. {@code dropRows} gives up the atoms, and may run twice.
   */
  BoxRun(
      JoinSpec spec,
      List<Pieces> atoms,
      Runnable dropRows,
      Workspace workspace,
      Environment environment,
      ResultSink sink) {
    this.spec = spec;
    this.atoms = atoms;
    this.dropRows = dropRows;
    this.workspace = workspace;
    this.budget = workspace.budget();
    this.environment = environment;
    this.sink = sink;
    this.footprint = new Footprint(spec, environment.threads().size());
    this.repeated =
        new RepeatedAtoms(
            spec, environment.uses(Optimization.KEPT_INDEXES) ? workspace.cache() : null);
    this.reservation = workspace.reservation();
    this.groups = workspace.reservation();
    this.further = workspace.reservation();
  }

  void start() {
    submit(this::admit);
  }

  private void submit(Runnable step) {
    environment
        .threads()
        .submit(
            () -> {
              try {
                environment.cancellation().check();
                step.run();
              } catch (RuntimeException | Error failure) {
                failed(failure);
              }
            });
  }

  private void admit() {
    List<Pieces> ready = atoms.stream().filter(rows -> single(rows) != null).toList();
    long needed = workspace.isForced() ? Long.MAX_VALUE : neededBytes(ready);
    long kept = ready.stream().distinct().mapToLong(Pieces::bytes).sum();
    boolean fits = needed <= share(LARGEST_SHARE) - kept;
    if (fits && reservation.tryStartJoin(needed)) {
      joinWhole();
      return;
    }
    long least = share(LEAST_SHARE);
    long wanted = workspace.isForced() ? least : share(WANTED_SHARE);
    // While its own reader is behind, a task gains nothing by starting in less memory.
    Runnable retry = () -> submit(() -> sink.whenReady(this::start));
    long first = fits ? needed : wanted;
    if (budget.available() < first && budget.awaitJoin(first, retry)) {
      return;
    }
    if (fits) {
      budget.reclaim(needed, ready);
      if (reservation.tryStartJoin(needed)) {
        joinWhole();
        return;
      }
    }
    budget.reclaim(wanted, List.of());
    if (reservation.startJoin(least, wanted, largestBytes(), retry)) {
      subBoxes = new SubBoxes(footprint, atoms, workspace, reservation, environment);
      joinNext();
    }
  }

  /** What joining the box at once adds to the atoms that are already one batch in memory. */
  private long neededBytes(List<Pieces> ready) {
    long copies = 0;
    long spilled = 0;
    for (Pieces rows : atoms.stream().distinct().filter(each -> !ready.contains(each)).toList()) {
      if (rows.rowCount() > Pieces.MAX_BATCH_ROWS) {
        return Long.MAX_VALUE;
      } else if (rows.resident() == null) {
        long bytes = rows.blocks().stream().mapToLong(Block::bytes).sum();
        copies += bytes;
        spilled = Math.max(spilled, bytes);
      } else {
        copies += rows.bytes();
      }
    }
    long working = footprint.roughWorkingBytes(atoms);
    if (working > share(ROUGH_SHARE)) {
      working = footprint.workingBytes(atoms);
    }
    return copies + Math.max(spilled, working);
  }

  private long largestBytes() {
    Aggregation aggregation = spec.aggregation();
    boolean grouping = aggregation != null && aggregation.groupCount() > 0;
    return workspace.isForced() ? 0 : share(grouping ? GROUPING_SHARE : LARGEST_SHARE);
  }

  private long share(double share) {
    return (long) (share * budget.limit());
  }

  private static @Nullable Batch single(Pieces rows) {
    List<Batch> batches = rows.resident();
    return batches != null && batches.size() == 1 ? batches.get(0) : null;
  }

  private void joinWhole() {
    long start = System.nanoTime();
    List<List<Batch>> rows = repeated.load(atoms, this::load);
    dropRows.run();
    workNanos.addAndGet(System.nanoTime() - start);
    LocalJoin.run(spec, rows, repeated.indexes(), environment, this);
  }

  private List<Batch> load(Pieces rows) {
    List<Batch> batches = rows.resident();
    if (batches == null) {
      return List.of(Assembly.of(rows.blocks(), environment.threads()));
    } else if (batches.size() == 1) {
      reservation.hold(batches.get(0));
    }
    return batches.isEmpty() ? batches : List.of(Batch.concat(batches));
  }

  private void joinNext() {
    long start = System.nanoTime();
    SubBoxes rest = subBoxes;
    List<List<Batch>> rows = rest == null ? null : rest.next();
    workNanos.addAndGet(System.nanoTime() - start);
    if (rest != null && rows != null) {
      LocalJoin.run(spec, rows, rest.kept(), environment, this);
    } else if (end()) {
      sink.finished(outputRows.get(), workNanos.get());
    }
  }

  /** Frees everything, and says whether this is the first time. */
  private boolean end() {
    subBoxes = null;
    dropRows.run();
    workspace.close();
    return !ended.getAndSet(true);
  }

  @Override
  public boolean accept(Batch batch) {
    welcome = sink.accept(batch);
    return welcome;
  }

  @Override
  public void whenReady(Runnable callback) {
    countPauses(1);
    sink.whenReady(
        () -> {
          countPauses(-1);
          callback.run();
        });
  }

  /** Others may wait for this join only while none of its threads waits for the reader. */
  private synchronized void countPauses(int change) {
    pauses += change;
    if (pauses == 0) {
      reservation.resumeJoin();
    } else {
      reservation.pauseJoin();
    }
  }

  @Override
  public int groupLimit(int limit, int groupCount, Batch sample) {
    Aggregation aggregation = spec.aggregation();
    if (aggregation == null || workspace.isForced()) {
      return limit;
    }
    int wanted = (int) Math.min(Pieces.MAX_BATCH_ROWS, groupCount + groupCount / 2L);
    long more = GroupSize.of(aggregation, sample, wanted - limit);
    if (groups.bytes() + more <= share(LEAST_GROUPS_SHARE)) {
      groups.overdraw(more);
      return wanted;
    }
    return groups.bytes() + more <= share(GROUPS_SHARE) && groups.tryGrow(more) ? wanted : limit;
  }

  @Override
  public boolean tryReserve(long bytes) {
    return further.tryGrow(bytes);
  }

  @Override
  public void release(long bytes) {
    further.overdraw(-bytes);
  }

  /** A group may be in several sub-boxes. */
  @Override
  public void promiseDistinctGroups() {
    if (subBoxes == null) {
      sink.promiseDistinctGroups();
    }
  }

  @Override
  public void finished(long rows, long nanos) {
    outputRows.accumulateAndGet(rows, Counts::add);
    workNanos.addAndGet(nanos);
    long bytes = reservation.bytes() + further.bytes();
    groups.clear();
    further.clear();
    if (subBoxes == null) {
      reservation.clear();
      if (environment.uses(Optimization.KEPT_INDEXES)) {
        repeated.leave(bytes);
      }
      joinNext();
    } else if (welcome) {
      submit(this::joinNext);
    } else {
      welcome = true;
      whenReady(() -> submit(this::joinNext));
    }
  }

  @Override
  public void failed(Throwable failure) {
    if (end()) {
      sink.failed(failure);
    }
  }
}
