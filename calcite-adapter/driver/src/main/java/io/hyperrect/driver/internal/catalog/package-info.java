/**
 * Files and attached databases as Calcite schemas. Uses the engine's file readers and the driver's
 * columnar tables.
 */
@NullMarked
package io.hyperrect.driver.internal.catalog;

import org.jspecify.annotations.NullMarked;
