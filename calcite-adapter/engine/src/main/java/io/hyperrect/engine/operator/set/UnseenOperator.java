package io.hyperrect.engine.operator.set;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import org.apache.calcite.util.Util;

/** Once, each row of the first input that none of the others has. */
public record UnseenOperator() implements Operator {
  @Override
  public BatchStream open(OperatorContext context) {
    return BagDifference.except(
        context.input(0),
        BatchStream.concat(Util.range(1, context.inputCount()), context::input),
        context);
  }

  @Override
  public boolean isRepeatable() {
    return true;
  }
}
