/**
 * Internal. Parquet files as tables, read with Apache Parquet. That library is optional: {@link
 * io.hyperrect.engine.format.parquet.ParquetTables} works without it, and guards the other classes.
 * Uses the shared parts of the readers, the columns and the runtime.
 */
@NullMarked
package io.hyperrect.engine.format.parquet;

import org.jspecify.annotations.NullMarked;
