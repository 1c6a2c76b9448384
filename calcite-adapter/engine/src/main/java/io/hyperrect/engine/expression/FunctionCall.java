package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.function.scalar.Arguments;
import io.hyperrect.engine.function.scalar.ScalarFunction;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.CurrentCancellation;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/** A call of one of our own functions, by its kernel or else row by row. No code is generated. */
record FunctionCall(
    ScalarFunction function, List<Projection> operands, RelDataType type, Cancellation cancellation)
    implements Projection {
  @Override
  public Column evaluate(InputRows rows) {
    List<Column> columns = Projection.evaluate(operands, rows).columns();
    ScalarFunction.Kernel kernel = function.kernel();
    Column result = kernel == null ? null : kernel.apply(columns, type);
    if (result != null) {
      return result;
    }
    @Nullable Object[] values = new Object[rows.count()];
    CurrentCancellation.during(cancellation, () -> fill(values, columns));
    return ColumnBuilder.column(type, values);
  }

  private void fill(@Nullable Object[] values, List<Column> columns) {
    @Nullable Object[] row = new Object[columns.size()];
    Arguments arguments = new Arguments(row);
    for (int i = 0; i < values.length; i++) {
      cancellation.check();
      for (int column = 0; column < row.length; column++) {
        row[column] = columns.get(column).get(i);
      }
      values[i] = function.apply(arguments, type.getSqlTypeName());
    }
  }
}
