/**
 * Writes results as CSV, JSON and Parquet, for COPY and for the commands. It reads them as JDBC's
 * result sets.
 */
@NullMarked
package io.hyperrect.driver.internal.output;

import org.jspecify.annotations.NullMarked;
