package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.runtime.Counts;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One thread's copy of a pipeline's steps, which it runs depth first on one piece at a time. */
final class PipelineThread {
  /** Work that any worker can take: a frame, and the step that it is the input of. */
  record Piece(int step, Frame frame) {}

  private final Step[] steps;
  private final int sharedSteps;
  private final PipelineOutput output;

  /** The steps before this one are done with the piece. */
  private int first;

  /** The step to call next. */
  private int current;

  private long outputRows;

  PipelineThread(Pipeline pipeline) {
    steps = pipeline.steps().stream().map(Supplier::get).toArray(Step[]::new);
    sharedSteps = Math.min(steps.length, pipeline.sharedSteps());
    output = pipeline.output().get();
  }

  void start(Piece piece) {
    first = piece.step();
    current = first;
    steps[first].accept(piece.frame());
  }

  boolean isDone() {
    return first == steps.length;
  }

  /** Does a bounded amount of work, and says whether the sink welcomes more. */
  boolean advance() {
    Step step = steps[current];
    if (!step.hasWork()) {
      if (current > first) {
        current--;
      } else {
        step.flush();
        if (!step.hasWork()) {
          current = ++first;
        }
      }
      return true;
    }
    step.advance();
    if (step.output.size == 0) {
      return true;
    }
    if (current + 1 == steps.length) {
      return deliver(step.output);
    }
    steps[++current].accept(step.output);
    return true;
  }

  /** Gives away half of the outermost work that can be halved, which is the largest. */
  @Nullable Piece split() {
    for (int step = first; step <= current && step < sharedSteps; step++) {
      Frame half = steps[step].split();
      if (half != null) {
        return new Piece(step, half);
      }
    }
    return null;
  }

  /** Hands over the aggregate's state, after the last piece. */
  void finish() {
    output.finish();
  }

  long outputRows() {
    return outputRows;
  }

  private boolean deliver(Frame frame) {
    outputRows = Counts.add(outputRows, Counts.total(frame.weights, frame.size));
    return output.add(frame);
  }
}
