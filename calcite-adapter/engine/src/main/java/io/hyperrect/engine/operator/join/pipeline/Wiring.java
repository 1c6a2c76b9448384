package io.hyperrect.engine.operator.join.pipeline;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a step's output frame is filled once the step has said, for each output, which input it
 * extends (its parent) and with which node.
 *
 * @param carried the slots that are copied from the parent
 * @param fetches the slots that are filled by node
 * @param weights by node, what the parent's weight is multiplied by; null for 1
 */
public record Wiring(
    int slotCount, List<Integer> carried, List<Fetch> fetches, long @Nullable [] weights) {
  /** Fills a slot with {@code values[node]}, or without values with the node itself. */
  public record Fetch(int slot, int @Nullable [] values) {}
}
