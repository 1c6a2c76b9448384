/**
 * The physical plan in Calcite's terms, and its translation for the engine. Uses the rules and the
 * engine.
 */
@NullMarked
package io.hyperrect.driver.internal.physical;

import org.jspecify.annotations.NullMarked;
