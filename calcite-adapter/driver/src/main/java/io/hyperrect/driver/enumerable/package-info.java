/**
 * Internal. The join node in Calcite's Enumerable convention, the planner program that leads to it,
 * and the tables whose columns it reads directly. Uses the rules and the engine.
 */
@NullMarked
package io.hyperrect.driver.enumerable;

import org.jspecify.annotations.NullMarked;
