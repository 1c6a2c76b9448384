package io.hyperrect.driver.internal.time;

import io.hyperrect.engine.data.time.Interval;
import io.hyperrect.engine.function.scalar.TimeFunctions;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * The operators on dates, times and intervals. Each gives null for operands that are not its own.
 */
final class TimeArithmetic {
  private final TimeSteps steps;

  TimeArithmetic(TimeSteps steps) {
    this.steps = steps;
  }

  @Nullable RexNode plus(RexNode left, RexNode right) {
    RexNode sum = shift(left, right, 1);
    return sum != null ? sum : shift(right, left, 1);
  }

  @Nullable RexNode minus(RexNode left, RexNode right) {
    TimeKind from = TimeKind.of(left);
    TimeKind to = TimeKind.of(right);
    if (from.isMoment() && to == TimeKind.TEXT && !isIntervalText(right)) {
      return minus(left, steps.cast(right, left.getType().getSqlTypeName()));
    } else if (from == TimeKind.TEXT && to.isMoment()) {
      return minus(steps.cast(left, right.getType().getSqlTypeName()), right);
    } else if (from == TimeKind.DATE && to == TimeKind.DATE) {
      return steps.call(TimeFunctions.DAYS_BETWEEN, steps.type(SqlTypeName.INTEGER), left, right);
    } else if (from.isMoment() && to.isMoment()) {
      return steps.interval(TimeFunctions.INTERVAL_OF_SPAN, microsBetween(left, right));
    } else if (from == TimeKind.TIME && to == TimeKind.TIME) {
      return steps.interval(
          TimeFunctions.INTERVAL_OF_SPAN,
          steps.count(TimeFunctions.MICROS_BETWEEN, steps.span(left), steps.span(right)));
    }
    return shift(left, right, -1);
  }

  /** Calcite's own intervals stay what they are under a whole factor. */
  @Nullable RexNode times(RexNode left, RexNode right) {
    if (TimeKind.of(left).isNumber() && TimeKind.of(right).isInterval()) {
      RexNode interval = right;
      return times(interval, left);
    }
    boolean stays =
        TimeKind.of(left) != TimeKind.INTERVAL && TimeKind.of(right) == TimeKind.INTEGER;
    return stays ? null : scale(TimeFunctions.INTERVAL_TIMES, left, right);
  }

  @Nullable RexNode divide(RexNode left, RexNode right) {
    return scale(TimeFunctions.INTERVAL_DIVIDE, left, right);
  }

  @Nullable RexNode negate(RexNode value) {
    return TimeKind.of(value) == TimeKind.INTERVAL
        ? steps.interval(TimeFunctions.INTERVAL_NEGATE, value)
        : null;
  }

  RexNode microsBetween(RexNode later, RexNode earlier) {
    return steps.count(
        TimeFunctions.MICROS_BETWEEN, steps.asTimestamp(later), steps.asTimestamp(earlier));
  }

  /** A value plus or, with the sign -1, minus an amount. */
  @Nullable RexNode shift(RexNode value, RexNode amount, int sign) {
    TimeKind base = TimeKind.of(value);
    TimeKind step = TimeKind.of(amount);
    if (base == TimeKind.DATE && step == TimeKind.INTEGER) {
      return steps.call(
          TimeFunctions.DATE_PLUS_DAYS,
          steps.type(SqlTypeName.DATE),
          value,
          steps.times(amount, sign));
    } else if (base == TimeKind.DATE
        && steps.constant(amount) instanceof String text
        && text.matches("\\s*[-+]?\\d+\\s*")) {
      throw new HyperrectException(
          ErrorCode.INVALID_QUERY,
          "Beside a date, '" + text + "' could be days or seconds. Leave out the quotes for days.");
    } else if ((base.isMoment() || base == TimeKind.TIME || base == TimeKind.INTERVAL)
        && step == TimeKind.TEXT) {
      return shift(value, steps.asInterval(amount), sign);
    } else if (base == TimeKind.TEXT && step.isInterval() && !isIntervalText(value)) {
      return shift(steps.asTimestamp(value), amount, sign);
    } else if (base.isMoment() && (step.isInterval() || step == TimeKind.TIME)) {
      return base == TimeKind.DATE
          ? shiftDate(value, amount, sign)
          : shiftTimestamp(steps.asTimestamp(value), amount, sign);
    } else if (base == TimeKind.TIME && step.isInterval()) {
      RexNode micros =
          steps.count(
              TimeFunctions.PLUS_MICROS, steps.span(value), steps.times(steps.span(amount), sign));
      return steps.call(
          TimeFunctions.EXACT_TIME,
          step == TimeKind.INTERVAL ? steps.type(SqlTypeName.TIME) : sqlType(value),
          micros);
    } else if (base.isInterval()
        && step.isInterval()
        && (base != step || base == TimeKind.INTERVAL)) {
      return steps.interval(
          TimeFunctions.INTERVAL_PLUS,
          steps.asInterval(value),
          signed(steps.asInterval(amount), sign));
    }
    return null;
  }

  /** It stays a date under one of the standard's intervals of whole days or more. */
  private RexNode shiftDate(RexNode date, RexNode amount, int sign) {
    RelDataType type = steps.type(SqlTypeName.DATE);
    if (TimeKind.of(amount) == TimeKind.MONTHS) {
      return steps.call(
          TimeFunctions.DATE_PLUS_MONTHS,
          type,
          date,
          steps.count(TimeFunctions.TIMES, amount, steps.number(sign)));
    } else if (amount.getType().getSqlTypeName() == SqlTypeName.INTERVAL_DAY) {
      RexNode days =
          steps.count(
              TimeFunctions.QUOTIENT, amount, steps.number(sign * DateTimeUtils.MILLIS_PER_DAY));
      return steps.call(TimeFunctions.DATE_PLUS_DAYS, type, date, days);
    }
    return shiftTimestamp(steps.asTimestamp(date), amount, sign);
  }

  private RexNode shiftTimestamp(RexNode time, RexNode amount, int sign) {
    TimeKind step = TimeKind.of(amount);
    RelDataType type =
        step == TimeKind.INTERVAL ? steps.type(time.getType().getSqlTypeName()) : time.getType();
    if (step == TimeKind.MONTHS) {
      return steps.call(
          TimeFunctions.PLUS_MONTHS,
          type,
          time,
          steps.count(TimeFunctions.TIMES, amount, steps.number(sign)));
    } else if (step != TimeKind.INTERVAL || TimeFunctions.INTERVAL_OF_SPAN.isCalledBy(amount)) {
      return steps.call(
          TimeFunctions.PLUS_MICROS, type, time, steps.times(steps.span(amount), sign));
    } else if (steps.constant(amount) instanceof Interval known) {
      RexNode moved =
          known.months() == 0
              ? time
              : steps.call(
                  TimeFunctions.PLUS_MONTHS,
                  type,
                  time,
                  steps.number((long) sign * known.months()));
      return steps.call(
          TimeFunctions.PLUS_MICROS, type, moved, steps.number(sign * known.withoutMonths()));
    }
    return steps.call(TimeFunctions.PLUS_INTERVAL, type, time, signed(amount, sign));
  }

  private RexNode signed(RexNode interval, int sign) {
    return sign > 0 ? interval : steps.interval(TimeFunctions.INTERVAL_NEGATE, interval);
  }

  private @Nullable RexNode scale(TimeFunctions function, RexNode interval, RexNode number) {
    return TimeKind.of(interval).isInterval() && TimeKind.of(number).isNumber()
        ? steps.interval(function, steps.asInterval(interval), number)
        : null;
  }

  private RelDataType sqlType(RexNode value) {
    return ((JavaTypeFactory) steps.builder().getTypeFactory()).toSql(value.getType());
  }

  /** {@code 20240131} could be seconds, but is a date. */
  private boolean isIntervalText(RexNode text) {
    return text instanceof RexLiteral
        && steps.constant(steps.asInterval(text)) != null
        && steps.constant(steps.asTimestamp(text)) == null;
  }
}
