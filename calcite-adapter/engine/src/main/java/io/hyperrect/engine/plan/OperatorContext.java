package io.hyperrect.engine.plan;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Workspace;
import java.util.Iterator;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;

/** What one run of an {@link Operator} is given. */
public interface OperatorContext {
  RelDataType rowType();

  int inputCount();

  RelDataType inputType(int input);

  /** Starts an input, which can be read once. */
  BatchStream input(int input);

  /** All rows of an input, which the caller closes. Rows that were received are not copied. */
  Pieces hold(int input);

  Environment environment();

  /** The operator's own memory, which is freed when its result ends or is closed. */
  Workspace workspace();

  /** The files that this machine may read for the query. */
  SharedFiles files();

  /** A scan's splits in turn, less those that are given to another machine before their turn. */
  Iterator<Split> claim(List<Split> splits);

  /** Reports a join's rows before any aggregation, and the time that its threads took. */
  void reportJoin(long rows, long workNanos);
}
