package io.hyperrect.engine.format.table;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.runtime.Cancellation;
import java.util.List;

/** Reads splits of a table whose columns are known. It keeps no rows, and any thread may use it. */
public interface TableReader {
  /** Whether each column is stored apart, so that reading them one by one costs nothing extra. */
  boolean isColumnar();

  /** False only if no row of the split lies within the bounds. */
  boolean mayMatch(Split split, ColumnBounds bounds);

  /** All rows of a split, for at least one column and none twice, in batches of a few megabytes. */
  BatchStream scan(Split split, List<Integer> columns, Cancellation cancellation);
}
