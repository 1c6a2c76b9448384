package io.hyperrect.engine.file.table;

import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.column.Bounds;
import io.hyperrect.engine.runtime.Cancellation;
import java.util.List;

/** Reads pieces of a table whose columns are known. It keeps no rows, and any thread may use it. */
public interface TableReader {
  /** Whether each column is stored apart, so that reading them one by one costs nothing extra. */
  boolean isColumnar();

  /** False only if no row of the piece lies within the bounds. */
  boolean mayMatch(Piece piece, Bounds bounds);

  /** All rows of a piece, for at least one column and none twice, in batches of a few megabytes. */
  BatchStream scan(Piece piece, List<Integer> columns, Cancellation cancellation);
}
