/**
 * Internal. Window functions, and the top rows for each key. Uses the sorted partitions and the
 * aggregate functions.
 */
@NullMarked
package io.hyperrect.engine.operator.window;

import org.jspecify.annotations.NullMarked;
