package io.hyperrect.driver;

import io.hyperrect.driver.internal.physical.ColumnarTable;
import io.hyperrect.engine.data.column.ColumnarData;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.schema.Table;
import org.jspecify.annotations.Nullable;

/**
 * A host's rows as one array for each column, which queries read in place, without boxing.
 * Implement the methods that your columns' types need, and add {@link #toTable} to a schema.
 *
 * <p>A column is asked for when a query first needs it, on any thread, and is then kept with the
 * table. Each array has {@link #rowCount} elements, and must not change afterwards: make a new
 * table for new rows.
 */
public interface HostColumns {
  /** The columns' names and SQL types. */
  RelDataType rowType(RelDataTypeFactory types);

  /** The number of rows. */
  int rowCount();

  /**
   * A column of INTEGER, SMALLINT or TINYINT; of BOOLEAN, as 0 and 1; of DATE, as days since 1970;
   * or of TIME, as milliseconds since midnight.
   */
  default int[] ints(int column) {
    throw lacks("ints", column);
  }

  /**
   * A column of BIGINT; of TIMESTAMP, as milliseconds since 1970; or of DECIMAL with up to 18
   * digits, without the point.
   */
  default long[] longs(int column) {
    throw lacks("longs", column);
  }

  /** A column of DOUBLE or REAL. */
  default double[] doubles(int column) {
    throw lacks("doubles", column);
  }

  /** A column of any other type, as Calcite's rows hold it: {@code String} for text. */
  default @Nullable Object[] objects(int column) {
    throw lacks("objects", column);
  }

  /** Which rows of a column of ints, longs or doubles are NULL, or null if none is. */
  default boolean @Nullable [] nulls(int column) {
    return null;
  }

  /** A table of these columns. Calcite's own operators can scan it too. */
  default Table toTable() {
    ColumnarData data = new HostData(this);
    return new ColumnarTable() {
      @Override
      public ColumnarData data() {
        return data;
      }

      @Override
      public boolean holdsMillis() {
        return true;
      }
    };
  }

  private RuntimeException lacks(String method, int column) {
    return new HyperrectException(
        ErrorCode.SOURCE_FAILED,
        "%s must implement %s, for its column %s".formatted(getClass().getName(), method, column));
  }
}
