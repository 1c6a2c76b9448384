/**
 * Internal. The join of one box. {@link io.hyperrect.engine.operator.join.LocalJoin} gives the
 * tour: encode, reduce, plan, index, run. Uses columns, keys, expressions and aggregates, and knows
 * nothing of machines or tilings.
 */
@NullMarked
package io.hyperrect.engine.operator.join;

import org.jspecify.annotations.NullMarked;
