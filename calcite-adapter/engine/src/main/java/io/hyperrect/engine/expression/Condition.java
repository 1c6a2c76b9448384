package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Selection;

/** A compiled predicate. Any number of threads may use it at once. */
@FunctionalInterface
public interface Condition {
  /** The rows in which the predicate is TRUE. */
  Selection select(InputRows rows);
}
