package io.hyperrect.engine.machine;

import io.hyperrect.engine.plan.Operation;

/** A leaf of a fragment, which gives the rows that its machine has received for it. */
public record InputOperator(int number) implements Operation {}
