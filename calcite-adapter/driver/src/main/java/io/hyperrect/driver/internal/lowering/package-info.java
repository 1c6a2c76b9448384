/**
 * Internal. Turns windows, grouping sets and the aggregates that need sorted values into the
 * engine's operators. Uses the aggregates' signatures and the engine.
 */
@NullMarked
package io.hyperrect.driver.internal.lowering;

import org.jspecify.annotations.NullMarked;
