/**
 * Internal. Writes results as tables, CSV, JSON and Parquet. Uses only JDBC's result sets and the
 * engine's writers.
 */
@NullMarked
package io.hyperrect.shell.output;

import org.jspecify.annotations.NullMarked;
