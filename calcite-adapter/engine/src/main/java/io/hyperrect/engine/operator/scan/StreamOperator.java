package io.hyperrect.engine.operator.scan;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import java.util.function.Function;

/** Rows that reach the coordinator from outside a fragment, and that only it can read. */
public record StreamOperator(String name, Function<OperatorContext, BatchStream> source)
    implements Operator {
  @Override
  public BatchStream open(OperatorContext context) {
    return source.apply(context);
  }
}
