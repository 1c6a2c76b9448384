package io.hyperrect.engine.exchange.skew;

/**
 * A value of a variable that is too frequent for one box. The few other values that hash to its
 * bucket go wherever it goes, so no two values ever have to be compared.
 *
 * @param label the value, as it is shown
 * @param rows about how many rows have it, over all atoms
 */
public record HeavyKey(int variable, int bucket, String label, long rows) {}
