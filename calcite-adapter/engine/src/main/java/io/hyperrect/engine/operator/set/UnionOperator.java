package io.hyperrect.engine.operator.set;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import org.apache.calcite.util.Util;

/** UNION ALL of inputs whose columns are stored alike. */
public record UnionOperator() implements Operator {
  @Override
  public BatchStream open(OperatorContext context) {
    return BatchStream.concat(Util.range(context.inputCount()), context::input);
  }

  @Override
  public boolean isRepeatable() {
    return true;
  }
}
