/**
 * Turns failures into short messages with a place, a code and an SQLState. Uses nothing else of the
 * driver.
 */
@NullMarked
package io.hyperrect.driver.internal.errors;

import org.jspecify.annotations.NullMarked;
