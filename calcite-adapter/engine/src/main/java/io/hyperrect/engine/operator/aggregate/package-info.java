/**
 * Internal. GROUP BY, as partial states and their merge. Uses the plan, the aggregate functions and
 * the memory.
 */
@NullMarked
package io.hyperrect.engine.operator.aggregate;

import org.jspecify.annotations.NullMarked;
