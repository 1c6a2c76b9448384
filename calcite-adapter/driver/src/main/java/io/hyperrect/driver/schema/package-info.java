/**
 * Internal. Files and attached databases as Calcite schemas. Uses the engine's file readers and the
 * driver's columnar tables.
 */
@NullMarked
package io.hyperrect.driver.schema;

import org.jspecify.annotations.NullMarked;
