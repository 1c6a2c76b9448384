package io.hyperrect.driver.internal.validate;

import io.hyperrect.driver.internal.calcitefix.Draws;
import io.hyperrect.driver.internal.calcitefix.ExactCalls;
import io.hyperrect.driver.internal.parser.NumericCast;
import io.hyperrect.driver.internal.parser.RowCount;
import io.hyperrect.driver.internal.parser.TextCast;
import io.hyperrect.driver.internal.time.TimeCalls;
import io.hyperrect.engine.function.scalar.Corrections;
import io.hyperrect.engine.function.scalar.ScalarFunction;
import java.util.function.BiConsumer;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql2rel.SqlRexConvertlet;
import org.apache.calcite.sql2rel.SqlRexConvertletTable;
import org.apache.calcite.sql2rel.StandardConvertletTable;
import org.jspecify.annotations.Nullable;

/** Converts SQL expressions as Calcite does, with our casts and the corrections of its calls. */
public final class ExactConvertlets implements SqlRexConvertletTable {
  private final BiConsumer<SqlCall, RexCall> listener;
  private final Draws draws = new Draws();

  /** Tells the listener of each call that is converted, and of what Calcite made of it. */
  public ExactConvertlets(BiConsumer<SqlCall, RexCall> listener) {
    this.listener = listener;
  }

  @Override
  public @Nullable SqlRexConvertlet get(SqlCall call) {
    if (call.getOperator() instanceof RowCount) {
      return RowCount::convert;
    }
    SqlRexConvertlet standard =
        call.getOperator() instanceof NumericCast
            ? NumericCast::convert
            : StandardConvertletTable.INSTANCE.get(call);
    if (standard == null || call.getKind() == SqlKind.AS) {
      return standard;
    }
    SqlRexConvertlet checked =
        (context, same) -> {
          RexNode converted = ExactCalls.ofNull(context, same);
          converted = converted == null ? TextCast.convert(context, same) : converted;
          converted = converted == null ? standard.convertCall(context, same) : converted;
          if (converted instanceof RexCall result) {
            listener.accept(same, result);
            return exact(
                context.getRexBuilder(),
                Corrections.apply(context.getRexBuilder(), draws.number(context, same, result)));
          }
          return converted;
        };
    return (context, same) -> TimeCalls.convert(context, same, checked, listener);
  }

  private static RexNode exact(RexBuilder builder, RexCall call) {
    if (call.getOperator() instanceof ScalarFunction function) {
      return function.expand(builder, call);
    }
    if (call.isA(SqlKind.CAST) || call.isA(SqlKind.SAFE_CAST)) {
      RexNode lenient = LenientCasts.convert(builder, call);
      if (lenient != null) {
        return lenient;
      }
    }
    return ExactCalls.mend(builder, call);
  }
}
