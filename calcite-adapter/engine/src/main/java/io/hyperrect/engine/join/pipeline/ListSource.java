package io.hyperrect.engine.join.pipeline;

import io.hyperrect.engine.join.index.Level;

/** A sorted list of codes for each result: the children, in a level, of the node in a slot. */
public record ListSource(Level level, int parentSlot) {}
