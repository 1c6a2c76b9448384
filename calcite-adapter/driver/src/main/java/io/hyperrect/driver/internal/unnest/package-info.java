/**
 * Turns sub-queries and lateral joins into plain joins, by the method of Neumann and Kemper (BTW
 * 2015). It uses logical operators only, and knows nothing of how they run.
 */
@NullMarked
package io.hyperrect.driver.internal.unnest;

import org.jspecify.annotations.NullMarked;
