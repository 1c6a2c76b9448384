/**
 * The planner program, and what {@code joins=auto} decides for each collapsed join: to leave it in
 * its database, to run it as Calcite's binary joins, or to run it in one round or several. Uses the
 * rules and the physical operators.
 */
@NullMarked
package io.hyperrect.driver.internal.optimize;

import org.jspecify.annotations.NullMarked;
