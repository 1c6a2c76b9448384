/**
 * Patches of Calcite's faults. {@code StockCalciteTest} shows that stock Calcite still has each, so
 * an upgrade says which to delete.
 */
@NullMarked
package io.hyperrect.driver.internal.calcitefix;

import org.jspecify.annotations.NullMarked;
