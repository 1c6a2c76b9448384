package io.hyperrect.engine.function.scalar;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Series;
import io.hyperrect.engine.data.time.Interval;
import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlOperatorBinding;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** GENERATE_SERIES and RANGE from one time to another, by an interval. */
final class TimeSeries {
  static final ScalarFunction FUNCTION =
      ScalarFunction.named("$TIME_SERIES", SqlTypeFamily.ANY)
          .repeating()
          .body(
              a ->
                  times(
                      a.integer(0), a.integer(1), (Interval) a.value(2), a.value(3).equals(true)));

  /** More than the months in the whole range of timestamps. */
  private static final int MOST_STEPS = 7_000_000;

  private TimeSeries() {}

  /** The type of a series' elements, or null if its operands are not times and an interval. */
  static @Nullable RelDataType elementType(SqlOperatorBinding call) {
    if (call.getOperandCount() != 3) {
      return null;
    }
    List<RelDataType> ends = call.collectOperandTypes().subList(0, 2);
    RelDataType step = call.getOperandType(2);
    boolean fits =
        ends.stream()
                .allMatch(
                    end ->
                        Timestamps.isTimestamp(end)
                            || SqlTypeUtil.isDate(end)
                            || SqlTypeUtil.isCharacter(end))
            && (step instanceof IntervalType
                || SqlTypeUtil.isInterval(step)
                || SqlTypeUtil.isCharacter(step));
    SqlTypeName name =
        ends.stream()
            .filter(Timestamps::isInstant)
            .map(RelDataType::getSqlTypeName)
            .findFirst()
            .orElse(SqlTypeName.TIMESTAMP);
    return fits ? call.getTypeFactory().createSqlType(name) : null;
  }

  static RexNode expand(RexBuilder builder, RexCall call, boolean closed) {
    RelDataType element = requireNonNull(call.getType().getComponentType());
    List<RexNode> operands = new ArrayList<>();
    for (RexNode operand : call.getOperands()) {
      RelDataType type = operands.size() < 2 ? element : IntervalType.INSTANCE;
      operands.add(
          builder.makeCast(
              builder
                  .getTypeFactory()
                  .createTypeWithNullability(type, operand.getType().isNullable()),
              operand));
    }
    operands.add(builder.makeLiteral(closed));
    return builder.makeCall(call.getType(), FUNCTION, operands);
  }

  /** As in PostgreSQL, each step starts at the last, so months keep the shortest one's last day. */
  private static List<?> times(long first, long end, Interval step, boolean closed) {
    int sign = Long.signum(step.span());
    long last = Timestamps.plusMicros(end, closed ? 0 : -sign);
    if (step.months() == 0) {
      return new Series(Timestamps.finite(first), last, step.span(), true);
    }
    List<Long> times = new ArrayList<>();
    for (long time = first; sign * Long.compare(time, last) <= 0; ) {
      times.add(time);
      long next = Timestamps.plus(time, step);
      if (sign * Long.compare(next, time) <= 0 || times.size() > MOST_STEPS) {
        throw new HyperrectException(
            ErrorCode.INVALID_VALUE,
            "Steps of '" + step + "' do not lead to the end of the series");
      }
      time = next;
    }
    return times;
  }
}
