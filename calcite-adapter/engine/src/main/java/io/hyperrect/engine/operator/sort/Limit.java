package io.hyperrect.engine.operator.sort;

import io.hyperrect.engine.expression.ExpressionCompiler;
import io.hyperrect.engine.expression.InputRows;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Counts;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexNode;
import org.jspecify.annotations.Nullable;

/** An OFFSET and a FETCH, each a literal or a parameter. */
public record Limit(@Nullable RexNode offset, @Nullable RexNode fetch) {
  /** All rows. */
  public static final Limit NONE = new Limit(null, null);

  /** The position of the first row. */
  long from(Environment environment) {
    return evaluate(offset, 0, environment.expressions());
  }

  /** The position after the last row. */
  long to(Environment environment) {
    return Counts.add(
        from(environment), evaluate(fetch, Long.MAX_VALUE, environment.expressions()));
  }

  private static long evaluate(@Nullable RexNode count, long absent, ExpressionCompiler compiler) {
    if (count == null) {
      return absent;
    }
    // The parameter's type rules out NULL, so generated code would not test for it.
    Object value =
        count instanceof RexDynamicParam parameter
            ? compiler.context().get("?" + parameter.getIndex())
            : compiler.projection(count).evaluate(InputRows.one()).get(0);
    if (!(value instanceof Number number) || number.doubleValue() < 0) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "LIMIT and OFFSET take a number of rows, not " + value);
    }
    return number.doubleValue() >= 0x1p63 ? Long.MAX_VALUE : number.longValue();
  }
}
