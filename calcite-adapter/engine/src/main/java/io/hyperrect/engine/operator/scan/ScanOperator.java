package io.hyperrect.engine.operator.scan;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.data.column.ColumnarData;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import java.util.List;
import java.util.Map;

/**
 * Some columns of a table that this process has opened. Nothing is copied.
 *
 * @param bounds on any of the table's columns. Rows outside them may be left out.
 */
public record ScanOperator(
    List<String> tableName, ColumnarData table, List<Integer> columns, List<ColumnBounds> bounds)
    implements Operator {
  @Override
  public BatchStream open(OperatorContext context) {
    return table.scan(columns, bounds, context.environment().cancellation()::check);
  }

  @Override
  public List<Map.Entry<String, Object>> terms() {
    return List.of(Map.entry("table", tableName), Map.entry("columns", columns));
  }

  @Override
  public boolean isRepeatable() {
    return true;
  }
}
