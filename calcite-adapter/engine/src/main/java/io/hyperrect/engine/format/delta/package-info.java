/**
 * Follows the log of a Delta Lake table to its current files and columns. Uses the Parquet reader.
 */
@NullMarked
package io.hyperrect.engine.format.delta;

import org.jspecify.annotations.NullMarked;
