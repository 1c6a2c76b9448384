package io.hyperrect.engine.machine;

/**
 * What one run of an operator did.
 *
 * @param node the id of its plan node
 * @param firstInput the number of its first input if that is a buffer, and otherwise -1
 * @param nanos the time on the clock in it, without that in its inputs
 * @param joinRows a join's rows before any aggregation
 * @param joinNanos the time that a join's threads took, added up
 */
public record OperatorMetrics(
    int node,
    String name,
    int firstInput,
    long rows,
    long nanos,
    long peakBytes,
    long spilledBytes,
    long joinRows,
    long joinNanos) {}
