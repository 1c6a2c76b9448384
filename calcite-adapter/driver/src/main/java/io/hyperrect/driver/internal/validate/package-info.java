/**
 * The types and arithmetic that replace those of Calcite's defaults that give wrong answers, and
 * the functions that it lacks. Uses nothing else of the driver.
 */
@NullMarked
package io.hyperrect.driver.internal.validate;

import org.jspecify.annotations.NullMarked;
