/**
 * Internal. Expressions, types and plans in a binary form, so that they travel as data. Uses the
 * plan and the columns.
 */
@NullMarked
package io.hyperrect.engine.plan.codec;

import org.jspecify.annotations.NullMarked;
