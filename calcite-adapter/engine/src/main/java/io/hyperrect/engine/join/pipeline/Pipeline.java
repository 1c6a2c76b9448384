package io.hyperrect.engine.join.pipeline;

import io.hyperrect.engine.aggregate.Aggregator;
import io.hyperrect.engine.column.Selection;
import io.hyperrect.engine.expression.Projection;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A planned and indexed join, which any number of workers can run.
 *
 * @param steps makes one worker's steps
 * @param pieces how many results the first step's input has, numbered in {@link Frame#PIECE_SLOT}
 * @param projections what is computed from each finished result
 * @param aggregator makes one worker's aggregator; null if the results are listed
 * @param dividesGroups whether workers hand over groups that outgrow the cache
 */
public record Pipeline(
    List<Supplier<Step>> steps,
    int slotCount,
    int pieces,
    FieldSlots fields,
    List<Projection> projections,
    @Nullable Supplier<Aggregator> aggregator,
    boolean dividesGroups) {

  Frame firstFrame() {
    Frame frame = new Frame(slotCount);
    frame.slots[Frame.PIECE_SLOT] = Selection.all(pieces).rows();
    frame.size = pieces;
    return frame;
  }
}
