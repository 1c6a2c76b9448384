package io.hyperrect.engine.column;

import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;

/** A table that hands over its rows as columns, without boxing them. */
public interface ColumnarData {
  /** Names and SQL types. A column that holds no NULL is NOT NULL. */
  RelDataType rowType(RelDataTypeFactory typeFactory);

  long rowCount();

  /** About how many different values, NULL aside, a column has. */
  double distinctCount(int column);

  /** All rows of the given columns. The same column is the same object from call to call. */
  Batch read(List<Integer> columns);

  /**
   * The given columns of at least those rows that lie within all the bounds. The caller still has
   * to filter them.
   *
   * @param check is run now and then, and stops the reading by throwing
   */
  default Batch read(List<Integer> columns, List<Bounds> bounds, Runnable check) {
    return read(columns);
  }

  /** The same rows a batch at a time, so that a table need not fit in memory. */
  default BatchStream scan(List<Integer> columns, List<Bounds> bounds, Runnable check) {
    return BatchStream.of(List.of(read(columns, bounds, check)));
  }
}
