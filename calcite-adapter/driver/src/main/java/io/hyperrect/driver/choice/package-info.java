/**
 * Internal. What {@code joins=auto} decides for each collapsed join: to leave it in its database,
 * to run it as Calcite's binary joins, or to run it in one round or several. Uses the rules.
 */
@NullMarked
package io.hyperrect.driver.choice;

import org.jspecify.annotations.NullMarked;
