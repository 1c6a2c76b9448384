package io.hyperrect.engine.machine;

import io.hyperrect.engine.bitmap.Bitmap;
import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.join.pipeline.ResultSink;
import io.hyperrect.engine.memory.Memory;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** Collects its rows, in memory or on disk, and then joins them. */
final class SimulatedTask implements Task {
  private final TaskSpec spec;
  private final JoinEnvironment environment;
  private final ResultSink sink;
  private final Workspace workspace;

  /** Each atom's rows, of which the task is an owner; null before the first. */
  private final List<@Nullable Pieces> atoms;

  private final LongAdder rowCount = new LongAdder();
  private final LongAdder byteCount = new LongAdder();
  private final LongAdder savedBytes = new LongAdder();
  private volatile boolean cancelled;

  SimulatedTask(TaskSpec spec, Memory memory, JoinEnvironment environment, ResultSink sink) {
    this.spec = spec;
    this.environment = environment;
    this.sink = sink;
    this.workspace = new Workspace(memory, !environment.uses(Optimization.IN_MEMORY));
    this.atoms = new ArrayList<>(Collections.nCopies(spec.join().atoms().size(), null));
  }

  @Override
  public void receive(int atom, Batch rows) {
    rowCount.add(rows.rowCount());
    byteCount.add(spec.measured() ? rows.bytes() : 0);
    if (rowsOf(atom) instanceof Store store) {
      store.add(rows);
    }
  }

  @Override
  public void receive(int atom, Bitmap rows) {
    receive(atom, rows.toBatch());
    savedBytes.add(spec.measured() ? rows.bytesAsRows() - rows.bytes() : 0);
  }

  @Override
  public void receiveAll(int atom, Pieces rows, Threads threads) {
    rowCount.add(rows.rowCount());
    if (spec.measured()) {
      rows.replay(threads, (batch, piece, offset) -> byteCount.add(batch.bytes()));
    }
    synchronized (this) {
      if (!cancelled) {
        atoms.set(atom, rows.retain());
      }
    }
  }

  @Override
  public synchronized void start() {
    if (cancelled) {
      return;
    }
    List<Pieces> all = new ArrayList<>();
    for (int atom = 0; atom < atoms.size(); atom++) {
      Pieces rows = atoms.get(atom);
      all.add(rows == null ? workspace.store() : rows);
      atoms.set(atom, all.get(atom));
    }
    JoinEnvironment own = environment.withCancellation(this::checkCancelled);
    new BoxRun(spec.join(), all, this::dropRows, workspace, own, sink).start();
  }

  @Override
  public void cancel() {
    cancelled = true;
    dropRows();
    workspace.close();
  }

  @Override
  public Received received() {
    return new Received(rowCount.sum(), byteCount.sum() - savedBytes.sum(), savedBytes.sum());
  }

  /** Null once the task is cancelled. */
  private synchronized @Nullable Pieces rowsOf(int atom) {
    if (atoms.get(atom) == null && !cancelled) {
      atoms.set(atom, workspace.store());
    }
    return atoms.get(atom);
  }

  private synchronized void dropRows() {
    for (int atom = 0; atom < atoms.size(); atom++) {
      Pieces rows = atoms.set(atom, null);
      if (rows != null) {
        rows.close();
      }
    }
  }

  private void checkCancelled() {
    environment.cancellation().check();
    if (cancelled) {
      throw new HyperrectException(ErrorCode.CANCELLED, "The task was cancelled");
    }
  }
}
