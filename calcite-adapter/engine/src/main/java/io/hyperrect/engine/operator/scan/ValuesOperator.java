package io.hyperrect.engine.operator.scan;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import java.util.List;
import java.util.Map;

/** Rows that stand in the query's text. */
public record ValuesOperator(Batch rows) implements Operator {
  @Override
  public BatchStream open(OperatorContext context) {
    return BatchStream.of(List.of(rows));
  }

  @Override
  public List<Map.Entry<String, Object>> terms() {
    return List.of(Map.entry("rows", rows.rowCount()));
  }

  @Override
  public boolean isRepeatable() {
    return true;
  }
}
