package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.expression.Projection;
import io.hyperrect.engine.operator.aggregate.GroupSink;
import io.hyperrect.engine.operator.aggregate.PartialGroups;
import java.util.List;
import java.util.function.Function;

/** What one worker makes of the finished results. */
public interface PipelineOutput {
  /** Takes a frame, and says whether the sink welcomes more. */
  boolean add(Frame frame);

  /** Hands over what it has held back, after the last frame. */
  default void finish() {}

  /** The output that gives the sink some expressions' values for each result. */
  static PipelineOutput listing(FieldSlots fields, List<Projection> projections, GroupSink sink) {
    return frame -> sink.accept(Projection.evaluate(projections, fields.rowsOf(frame)));
  }

  /** The output that adds a row for each result to groups in a hash table. */
  static PipelineOutput hashing(Function<Frame, Batch> rows, PartialGroups groups) {
    return new PipelineOutput() {
      @Override
      public boolean add(Frame frame) {
        return groups.add(rows.apply(frame), frame.weights);
      }

      @Override
      public void finish() {
        groups.finish();
      }
    };
  }
}
