package io.hyperrect.engine.machine;

import io.hyperrect.rel.JoinSpec;
import io.hyperrect.tiling.Box;

/**
 * What a machine is asked to do, as plain data.
 *
 * @param attempt 1, and one more each time that the box is given out again
 * @param measured whether received bytes are counted, which takes a pass over every string
 */
public record TaskSpec(JoinSpec join, Box box, int attempt, boolean measured) {}
