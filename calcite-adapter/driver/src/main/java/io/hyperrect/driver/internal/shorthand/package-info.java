/**
 * Writes out what a query abbreviates, such as GROUP BY ALL and an alias that is used again, in
 * terms that Calcite validates.
 */
@NullMarked
package io.hyperrect.driver.internal.shorthand;

import org.jspecify.annotations.NullMarked;
