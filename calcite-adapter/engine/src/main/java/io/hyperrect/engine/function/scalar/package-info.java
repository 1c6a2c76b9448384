/**
 * Internal. The scalar functions that hyperrect adds to Calcite's. Each is defined once, by its
 * values for one row, and may have a kernel over columns as well. Uses columns.
 */
@NullMarked
package io.hyperrect.engine.function.scalar;

import org.jspecify.annotations.NullMarked;
