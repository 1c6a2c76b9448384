package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.data.column.Selection;
import java.util.List;
import java.util.function.Supplier;

/**
 * A planned and indexed join, which any number of workers can run.
 *
 * @param steps makes one worker's steps
 * @param pieces how many results the first step's input has, numbered in {@link Frame#PIECE_SLOT}
 * @param sharedSteps how many of the first steps may give part of their input to another worker
 * @param output makes one worker's output
 */
public record Pipeline(
    List<Supplier<Step>> steps,
    int slotCount,
    int pieces,
    int sharedSteps,
    Supplier<PipelineOutput> output) {

  Frame firstFrame() {
    Frame frame = new Frame(slotCount);
    frame.slots[Frame.PIECE_SLOT] = Selection.all(pieces).rows();
    frame.size = pieces;
    return frame;
  }
}
