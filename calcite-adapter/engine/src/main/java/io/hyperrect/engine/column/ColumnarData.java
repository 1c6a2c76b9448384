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
}
