/**
 * Internal. The aggregates whose state has a fixed size, over weighted rows. A state is a batch, so
 * it travels and merges like any rows. Uses columns and keys.
 */
@NullMarked
package io.hyperrect.engine.function.aggregate;

import org.jspecify.annotations.NullMarked;
