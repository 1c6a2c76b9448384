/**
 * Internal. Work on rows that are sorted by a key, a partition at a time, for windows and for
 * aggregates that need all of a group's values. Uses the sort, the aggregate functions and the
 * memory.
 */
@NullMarked
package io.hyperrect.engine.operator.partition;

import org.jspecify.annotations.NullMarked;
