package io.hyperrect.engine.machine;

/**
 * A stretch of time in which a machine worked on one thing. Its ends are counted back from when it
 * is reported, so that no two clocks need agree.
 *
 * @param node the id of the plan node that took most of it, or {@link Fragment#UNLISTED}
 */
public record BusySpan(int node, String name, long startedNanosAgo, long endedNanosAgo) {}
