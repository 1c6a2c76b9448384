package io.hyperrect.driver.internal.time;

import io.hyperrect.engine.data.time.Interval;
import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.data.time.MicroTimestampString;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.function.scalar.Arguments;
import io.hyperrect.engine.function.scalar.ScalarFunction;
import io.hyperrect.engine.function.scalar.TimeFunctions;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactoryImpl;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** Builds calls of the engine's {@link TimeFunctions}, and computes those of constants at once. */
final class TimeSteps {
  private final RexBuilder builder;

  TimeSteps(RexBuilder builder) {
    this.builder = builder;
  }

  RexBuilder builder() {
    return builder;
  }

  /** A type that is not nullable. A timestamp has all its digits. */
  RelDataType type(SqlTypeName name) {
    return builder.getTypeFactory().createSqlType(name);
  }

  RexNode number(long value) {
    return builder.makeBigintLiteral(BigDecimal.valueOf(value));
  }

  RexNode text(Object value) {
    return builder.makeLiteral(value.toString());
  }

  /** A call whose result is a BIGINT. */
  RexNode count(TimeFunctions function, RexNode... operands) {
    return call(function, type(SqlTypeName.BIGINT), operands);
  }

  RexNode interval(TimeFunctions function, RexNode... operands) {
    return call(function, IntervalType.INSTANCE, operands);
  }

  RexNode interval(Interval value) {
    return interval(
        TimeFunctions.INTERVAL,
        number(value.months()),
        number(value.days()),
        number(value.micros()));
  }

  /** The result is nullable if an operand is. */
  RexNode call(TimeFunctions function, RelDataType type, RexNode... operands) {
    boolean nullable = Arrays.stream(operands).anyMatch(operand -> operand.getType().isNullable());
    List<RexNode> own = Arrays.stream(operands).map(this::inMicros).toList();
    return fold(
        builder.makeCall(
            nullable(type, nullable || function.name().startsWith("TRY_")),
            function.operator(),
            own));
  }

  /**
   * A value that an adapter holds as a {@code java.sql.Timestamp} reaches a call as milliseconds.
   */
  RexNode inMicros(RexNode node) {
    return isJavaTimestamp(node.getType())
        ? builder.makeCall(
            nullable(type(SqlTypeName.TIMESTAMP), true),
            TimeFunctions.FROM_MILLIS.operator(),
            List.of(node))
        : node;
  }

  static boolean isJavaTimestamp(RelDataType type) {
    return type instanceof RelDataTypeFactoryImpl.JavaType && Timestamps.isTimestamp(type);
  }

  RelDataType nullable(RelDataType type, boolean nullable) {
    return builder.getTypeFactory().createTypeWithNullability(type, nullable);
  }

  RexNode cast(RexNode node, SqlTypeName type) {
    return node.getType().getSqlTypeName() == type ? node : cast(node, type(type));
  }

  RexNode cast(RexNode node, RelDataType type) {
    RelDataType target = nullable(type, node.getType().isNullable());
    return target.equals(node.getType()) ? node : builder.makeCast(target, node);
  }

  /** A timestamp stays the kind that it is. */
  RexNode asTimestamp(RexNode node) {
    return TimeKind.of(node) == TimeKind.TIMESTAMP
        ? inMicros(node)
        : cast(node, SqlTypeName.TIMESTAMP);
  }

  RexNode asInterval(RexNode node) {
    return cast(node, IntervalType.INSTANCE);
  }

  /** The microseconds of a TIME or of any interval. No object is made where that can be spared. */
  RexNode span(RexNode node) {
    if (TimeKind.of(node) == TimeKind.MILLIS || TimeKind.of(node) == TimeKind.TIME) {
      return times(node, Timestamps.MILLISECOND);
    }
    RexNode interval = asInterval(node);
    return TimeFunctions.INTERVAL_OF_SPAN.isCalledBy(interval)
        ? operand(interval, 0)
        : count(TimeFunctions.SPAN, interval);
  }

  RexNode times(RexNode count, long factor) {
    return factor == 1 ? count : count(TimeFunctions.TIMES, count, number(factor));
  }

  static RexNode operand(RexNode call, int index) {
    return ((RexCall) call).getOperands().get(index);
  }

  /** The value of an expression of literals and of our own steps, unless it is NULL or an error. */
  @Nullable Object constant(RexNode expression) {
    RexNode node = RexUtil.removeNullabilityCast(builder.getTypeFactory(), expression);
    if (node instanceof RexLiteral literal) {
      return literal.getValue3();
    }
    if (!(node instanceof RexCall call)
        || !(call.getOperator() instanceof ScalarFunction function)
        || !function.getName().startsWith("$")
        || !function.isDeterministic()) {
      return null;
    }
    Object[] values = new Object[call.getOperands().size()];
    for (int i = 0; i < values.length; i++) {
      Object value = constant(call.getOperands().get(i));
      if (value == null) {
        return null;
      }
      values[i] = value;
    }
    try {
      return function.apply(new Arguments(values), call.getType().getSqlTypeName());
    } catch (HyperrectException | ArithmeticException deferred) {
      // No row may ever get here. One that does fails in the same way.
      return null;
    }
  }

  private RexNode fold(RexNode call) {
    TimeKind kind = TimeKind.of(call);
    boolean hasLiterals = kind.isMoment() || kind == TimeKind.TIME || kind == TimeKind.INTEGER;
    if (!hasLiterals || !(constant(call) instanceof Number number)) {
      return call;
    }
    long value = number.longValue();
    boolean fits =
        switch (kind) {
          case DATE ->
              Math.abs(value) < 1 << 24 && MicroTimestampString.canHold(value * Timestamps.DAY);
          case TIMESTAMP -> MicroTimestampString.canHold(value);
          default -> true;
        };
    return fits ? builder.makeLiteral(number, nullable(call.getType(), false)) : call;
  }
}
