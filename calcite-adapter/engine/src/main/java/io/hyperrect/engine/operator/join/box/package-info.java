/**
 * Internal. The join of one box as an operator, within the budget. Uses the local join and its
 * spilling.
 */
@NullMarked
package io.hyperrect.engine.operator.join.box;

import org.jspecify.annotations.NullMarked;
