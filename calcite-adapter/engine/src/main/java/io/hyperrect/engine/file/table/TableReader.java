package io.hyperrect.engine.file.table;

import io.hyperrect.engine.column.Bounds;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** The opened files of one table, in one format. Safe to use from any thread. */
public interface TableReader {
  int MAX_ROWS = 2_000_000_000;

  /** A run of rows that can be read, or passed over, by itself. It lies in one file. */
  record Segment(Path file, int rowCount) {}

  /** The rows of the segments, if one array can hold that many. */
  static int rowCount(List<Segment> segments) {
    long rows = segments.stream().mapToLong(Segment::rowCount).sum();
    if (rows > MAX_ROWS) {
      throw new HyperrectException(
          ErrorCode.LIMIT_EXCEEDED,
          segments.get(0).file()
              + ": the table has "
              + rows
              + " rows, and the limit is "
              + MAX_ROWS);
    }
    return (int) rows;
  }

  List<Field> fields();

  /** The table's rows, in order. */
  List<Segment> segments();

  /** The options that would have had the effect of what was guessed. */
  Map<String, String> options();

  /** What the user should know about how the files were read. */
  List<String> warnings();

  /** Whether the columns are in memory, so that leaving out a segment saves nothing. */
  boolean isLoaded();

  /** False only if no row of the segment lies within the bounds. */
  boolean mayMatch(int segment, Bounds bounds);

  /** The rows of some segments, given in ascending order; of all of them, if it is loaded. */
  Column read(int column, List<Integer> segments, Cancellation cancellation);
}
