package io.hyperrect.engine.coordinator;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.aggregate.Aggregator;
import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.machine.Task;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.JoinSpec;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.calcite.rex.RexUtil;
import org.jspecify.annotations.Nullable;

/** A running join's result: its tasks' rows as they come, or their partial states merged. */
final class JoinResults implements BatchStream {
  private final JoinSpec spec;
  private final ResultQueue queue;
  private final List<Task> tasks;
  private final JoinEnvironment environment;
  private final Runnable onEnd;
  private final AtomicBoolean closed = new AtomicBoolean();
  private boolean ended;

  /** {@code onEnd} runs once, when the last row has been read or the stream is closed. */
  JoinResults(
      JoinSpec spec,
      ResultQueue queue,
      List<Task> tasks,
      JoinEnvironment environment,
      Runnable onEnd) {
    this.spec = spec;
    this.queue = queue;
    this.tasks = tasks;
    this.environment = environment;
    this.onEnd = onEnd;
  }

  @Override
  public @Nullable Batch next() {
    if (ended) {
      return null;
    }
    ended = true;
    try {
      Aggregation aggregation = spec.aggregation();
      Batch batch = aggregation == null ? queue.take() : merge(aggregation);
      ended = batch == null || aggregation != null;
      return batch;
    } finally {
      if (ended) {
        close();
      }
    }
  }

  @Override
  public void close() {
    if (!closed.getAndSet(true)) {
      tasks.forEach(Task::cancel);
      queue.close();
      onEnd.run();
    }
  }

  private Batch merge(Aggregation aggregation) {
    Aggregator total =
        new Aggregator(aggregation, RexUtil.types(spec.projects()), environment.spread());
    Batch first = queue.take();
    Batch next = first == null ? null : queue.take();
    if (next == null) {
      return total.finish(first == null ? total.state() : first);
    }
    total.merge(requireNonNull(first));
    for (; next != null; next = queue.take()) {
      total.merge(next);
    }
    return total.finish(total.state());
  }
}
