package io.hyperrect.engine.machine;

import io.hyperrect.engine.bitmap.Bitmap;
import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.join.LocalJoin;
import io.hyperrect.engine.join.pipeline.ResultSink;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;

/** A machine in this process. It sees only the rows that are sent to it, and shares the threads. */
public final class SimulatedMachine implements Machine {
  @Override
  public Task open(TaskSpec spec, JoinEnvironment environment, ResultSink sink) {
    return new SimulatedTask(spec, environment, sink);
  }

  /** Collects its rows, then joins them. */
  private static final class SimulatedTask implements Task {
    private final TaskSpec spec;
    private final JoinEnvironment environment;
    private final ResultSink sink;
    private final List<List<Batch>> atoms = new ArrayList<>();
    private final LongAdder rowCount = new LongAdder();
    private final LongAdder byteCount = new LongAdder();
    private final LongAdder savedBytes = new LongAdder();
    private volatile boolean cancelled;

    SimulatedTask(TaskSpec spec, JoinEnvironment environment, ResultSink sink) {
      this.spec = spec;
      this.environment = environment;
      this.sink = sink;
      spec.join().atoms().forEach(unused -> atoms.add(new ArrayList<>()));
    }

    @Override
    public void receive(int atom, Batch rows) {
      rowCount.add(rows.rowCount());
      byteCount.add(spec.measured() ? rows.bytes() : 0);
      synchronized (atoms) {
        atoms.get(atom).add(rows);
      }
    }

    @Override
    public void receiveAll(int atom, Pieces rows, Threads threads) {
      rows.readAll().forEach(batch -> receive(atom, batch));
    }

    @Override
    public void receive(int atom, Bitmap rows) {
      receive(atom, rows.toBatch());
      savedBytes.add(spec.measured() ? rows.bytesAsRows() - rows.bytes() : 0);
    }

    @Override
    public void start() {
      JoinEnvironment own = environment.withCancellation(this::checkCancelled);
      environment.threads().submit(() -> LocalJoin.run(spec.join(), takeRows(), own, sink));
    }

    @Override
    public void cancel() {
      cancelled = true;
      takeRows();
    }

    @Override
    public Received received() {
      return new Received(rowCount.sum(), byteCount.sum() - savedBytes.sum(), savedBytes.sum());
    }

    private List<List<Batch>> takeRows() {
      synchronized (atoms) {
        List<List<Batch>> taken = atoms.stream().map(List::copyOf).toList();
        atoms.forEach(List::clear);
        return taken;
      }
    }

    private void checkCancelled() {
      environment.cancellation().check();
      if (cancelled) {
        throw new HyperrectException(ErrorCode.CANCELLED, "The task was cancelled");
      }
    }
  }
}
