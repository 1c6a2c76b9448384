package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.machine.TaskHandle;
import io.hyperrect.engine.outofcore.GroupMerger;
import io.hyperrect.rel.JoinSpec;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a running join's tasks deliver, as it comes: rows, or an aggregate's partial states. */
final class JoinResults extends ClosingStream {
  private final ResultQueue queue;
  private final List<? extends TaskHandle> tasks;
  private final Execution execution;
  private final Runnable onEnd;

  /** {@code onEnd} runs once, when the last batch has been read or the stream is closed. */
  JoinResults(
      ResultQueue queue, List<? extends TaskHandle> tasks, Execution execution, Runnable onEnd) {
    this.queue = queue;
    this.tasks = tasks;
    this.execution = execution;
    this.onEnd = onEnd;
    execution.closeAtEnd(this);
  }

  /** The join's result: these rows, or these states merged. */
  BatchStream answer(JoinSpec spec) {
    return spec.aggregation() == null
        ? this
        : new GroupMerger(spec, this, execution.workspace(), execution.environment());
  }

  @Override
  @Nullable Batch read() {
    return queue.take();
  }

  @Override
  void release() {
    execution.forget(this);
    tasks.forEach(TaskHandle::cancel);
    queue.close();
    onEnd.run();
  }
}
