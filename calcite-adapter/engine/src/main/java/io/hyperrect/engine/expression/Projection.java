package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import java.util.ArrayList;
import java.util.List;

/** A compiled expression. Any number of threads may use it at once. */
@FunctionalInterface
public interface Projection {
  /** The expression's value in each row. */
  Column evaluate(InputRows rows);

  /** The values of several expressions. */
  static Batch evaluate(List<Projection> projections, InputRows rows) {
    List<Column> columns = new ArrayList<>(projections.size());
    for (Projection projection : projections) {
      columns.add(projection.evaluate(rows));
    }
    return new Batch(rows.count(), columns);
  }
}
