package io.hyperrect.driver.internal.time;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.time.DatePart;
import io.hyperrect.engine.data.time.Interval;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.function.scalar.TimeFunctions;
import java.math.BigDecimal;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** Takes fields out of times and intervals, and cuts them to a unit. Null means other operands. */
final class TimeFields {
  /** The digits of seconds since 1970, up to the year 30000 and with their microseconds. */
  private static final int EPOCH_DIGITS = 18;

  private final TimeSteps steps;

  TimeFields(TimeSteps steps) {
    this.steps = steps;
  }

  /** EXTRACT: whole numbers but for the epoch, and a week that starts with Sunday as 1. */
  @Nullable RexNode extract(DatePart part, RexNode value) {
    TimeKind kind = TimeKind.of(value);
    if (part == DatePart.EPOCH
        && (kind == TimeKind.TIMESTAMP
            || kind == TimeKind.TIME
            || kind == TimeKind.INTERVAL
            || value.getType().getSqlTypeName().name().endsWith("_SECOND"))) {
      RelDataType decimal =
          steps
              .builder()
              .getTypeFactory()
              .createSqlType(SqlTypeName.DECIMAL, EPOCH_DIGITS, Timestamps.PRECISION);
      return steps.call(TimeFunctions.SECONDS, decimal, epochMicros(value));
    } else if (part == DatePart.EPOCH && kind.isInterval()) {
      return steps.count(
          TimeFunctions.QUOTIENT, epochMicros(value), steps.number(Timestamps.SECOND));
    }
    RexNode field = field(part, value);
    return field != null && part == DatePart.DOW
        ? steps.count(TimeFunctions.PLUS_MICROS, field, steps.number(1))
        : field;
  }

  /** DATE_PART, which keeps fractions, and gives 0 for Sunday. */
  @Nullable RexNode datePart(DatePart part, RexNode value) {
    RexNode whole = field(part, value);
    if (whole == null) {
      return null;
    }
    return switch (part) {
      case EPOCH -> quotient(epochMicros(value), Timestamps.SECOND);
      case SECOND, MILLISECOND ->
          quotient(requireNonNull(field(DatePart.MICROSECOND, value)), part.micros());
      case JULIAN ->
          quotient(
              steps.count(
                  TimeFunctions.PLUS_MICROS,
                  epochMicros(value),
                  steps.number(DatePart.JULIAN_DAY_OF_1970 * Timestamps.DAY)),
              Timestamps.DAY);
      default -> whole;
    };
  }

  /** A date stays a date. */
  @Nullable RexNode truncate(DatePart part, RexNode value) {
    TimeKind kind = TimeKind.of(value);
    if (kind.isInterval()) {
      part.truncate(Interval.ZERO);
      return steps.interval(
          TimeFunctions.INTERVAL_TRUNCATE, steps.text(part), steps.asInterval(value));
    } else if (kind == TimeKind.TIME && part.isOfClock()) {
      return steps.call(
          TimeFunctions.EXACT_TIME,
          value.getType(),
          steps.count(TimeFunctions.TRUNCATE, steps.text(part), steps.span(value)));
    } else if (!isMoment(kind)) {
      return null;
    }
    part.truncate(0);
    RexNode time = steps.asTimestamp(value);
    RexNode cut = steps.call(TimeFunctions.TRUNCATE, time.getType(), steps.text(part), time);
    return kind == TimeKind.DATE ? steps.cast(cut, SqlTypeName.DATE) : cut;
  }

  /** Whether it has a date, or can be cast to a timestamp without being asked. */
  static boolean isMoment(TimeKind kind) {
    return kind.isMoment() || kind == TimeKind.TEXT || kind == TimeKind.NULL;
  }

  /** The microseconds since 1970, since midnight, or of an interval. */
  RexNode epochMicros(RexNode value) {
    TimeKind kind = TimeKind.of(value);
    if (isMoment(kind)) {
      return steps.count(TimeFunctions.PLUS_MICROS, steps.asTimestamp(value), steps.number(0));
    }
    return kind == TimeKind.TIME
            || kind == TimeKind.MILLIS
            || TimeFunctions.INTERVAL_OF_SPAN.isCalledBy(value)
        ? steps.span(value)
        : steps.count(
            TimeFunctions.INTERVAL_FIELD, steps.text(DatePart.EPOCH), steps.asInterval(value));
  }

  @Nullable RexNode field(DatePart part, RexNode value) {
    TimeKind kind = TimeKind.of(value);
    if (kind.isInterval()) {
      part.of(Interval.ZERO);
      return steps.count(TimeFunctions.INTERVAL_FIELD, steps.text(part), steps.asInterval(value));
    } else if (kind == TimeKind.TIME) {
      return part.isOfClock() || part == DatePart.EPOCH
          ? steps.count(TimeFunctions.FIELD, steps.text(part), steps.span(value))
          : null;
    }
    return isMoment(kind)
        ? steps.count(TimeFunctions.FIELD, steps.text(part), steps.asTimestamp(value))
        : null;
  }

  private RexNode quotient(RexNode micros, long unit) {
    return steps
        .builder()
        .makeCall(
            SqlStdOperatorTable.DIVIDE,
            steps.cast(micros, SqlTypeName.DOUBLE),
            steps.builder().makeApproxLiteral(BigDecimal.valueOf(unit)));
  }
}
