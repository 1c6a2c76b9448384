package io.hyperrect.engine.schedule;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.machine.Fragment;
import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.machine.MachineLostException;
import io.hyperrect.engine.machine.Message;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.operator.join.box.ResultQueue;
import io.hyperrect.engine.operator.join.pipeline.ResultSink;
import io.hyperrect.engine.operator.set.BagDifference;
import io.hyperrect.engine.plan.ClosingStream;
import io.hyperrect.engine.plan.OperatorContext;
import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * The rows of several branches, in any order, as they come. A branch pauses while the reader is
 * behind.
 *
 * <p>Where workers take part, the rows that were passed on are also kept, on disk if need be. If
 * one is lost, the branches are run again, and those rows are taken out of their result.
 */
final class GatherStream extends ClosingStream {
  private final Scheduler scheduler;
  private final List<Task> tasks;
  private final OperatorContext context;
  private final ResultQueue queue;
  private final @Nullable Store passedOn;
  private final List<Message.Target> streams = new CopyOnWriteArrayList<>();
  private volatile @Nullable BatchStream rest;
  private volatile boolean stopped;

  GatherStream(Scheduler scheduler, List<Branch> branches, OperatorContext context) {
    this.scheduler = scheduler;
    this.context = context;
    tasks = branches.stream().map(branch -> new Task(branch, false)).toList();
    queue =
        new ResultQueue(
            tasks.size(), context.workspace().budget(), context.environment().cancellation());
    passedOn =
        branches.stream().map(Branch::machine).anyMatch(scheduler.roster()::isWorker)
            ? context.workspace().store()
            : null;
  }

  @Override
  protected @Nullable Batch read() {
    if (rest != null) {
      return rest.next();
    } else if (streams.isEmpty()) {
      start();
    }
    try {
      Batch batch = queue.take();
      if (batch != null && passedOn != null) {
        passedOn.add(batch);
      }
      return batch;
    } catch (MachineLostException loss) {
      stop();
      scheduler.roster().lose(loss);
      rest = remainder(scheduler.roster().name(loss.machine()));
      return read();
    }
  }

  @Override
  protected void release() {
    stop();
    BatchStream rows = rest;
    if (rows != null) {
      rows.close();
    }
  }

  private void start() {
    List<Fragment> fragments = scheduler.prepare(tasks);
    List<Lanes.Call> calls = new ArrayList<>();
    for (Task task : tasks) {
      Fragment fragment = fragments.get(calls.size());
      ResultSink sink = queue.sink(calls.size());
      int number = scheduler.newNumber();
      streams.add(new Message.Target(task.machine(), number));
      fragment
          .buffers()
          .values()
          .forEach(buffer -> streams.add(new Message.Target(task.machine(), buffer)));
      Machine machine = scheduler.roster().machine(task.machine());
      calls.add(new Lanes.Call(task.machine(), () -> pump(machine.stream(number, fragment), sink)));
    }
    Lanes.start(calls, scheduler.roster(), context.environment().threads())
        .forEach(lane -> Background.onFailure(lane, queue.sink(0)::failed));
  }

  private void pump(BatchStream rows, ResultSink sink) {
    try (rows) {
      for (Batch batch = rows.next(); batch != null; batch = rows.next()) {
        if (!sink.accept(batch)) {
          CompletableFuture<Boolean> ready = new CompletableFuture<>();
          sink.whenReady(() -> ready.complete(true));
          Background.await(ready, this::check);
        }
      }
    }
    sink.finished(0, 0);
  }

  private void check() {
    if (stopped) {
      throw new HyperrectException(ErrorCode.CANCELLED, "The query was stopped");
    }
  }

  private void stop() {
    if (!stopped) {
      stopped = true;
      queue.close();
      scheduler.drop(streams);
    }
  }

  private BatchStream remainder(String worker) {
    Stage again = new Stage(tasks, context.rowType(), Stage.Kind.SHARED);
    BatchStream all =
        scheduler.stream(
            Branch.reading(Roster.COORDINATOR, scheduler.feed(Transfer.whole(again), 0)));
    Store returned = requireNonNull(passedOn);
    return returned.rowCount() == 0
        ? all
        : BagDifference.exceptAll(
            all,
            returned.stream(),
            context,
            () -> {
              throw new HyperrectException(
                  ErrorCode.WORKER_FAILED,
                  "Worker %s was lost, and another attempt at its work gave other rows. Run the query again."
                      .formatted(worker));
            });
  }
}
