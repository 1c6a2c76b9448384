/**
 * Internal. GROUP BY with COUNT, SUM, MIN and MAX over weighted rows. A partial state is a batch,
 * so it travels and merges like any rows. Uses columns and keys.
 */
@NullMarked
package io.hyperrect.engine.aggregate;

import org.jspecify.annotations.NullMarked;
