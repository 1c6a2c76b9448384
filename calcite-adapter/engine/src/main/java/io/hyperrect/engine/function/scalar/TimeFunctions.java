package io.hyperrect.engine.function.scalar;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.time.DatePart;
import io.hyperrect.engine.data.time.Dates;
import io.hyperrect.engine.data.time.Interval;
import io.hyperrect.engine.data.time.IntervalScanner;
import io.hyperrect.engine.data.time.TimeScanner;
import io.hyperrect.engine.data.time.TimeText;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongUnaryOperator;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.runtime.SqlFunctions;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * The steps of which the driver builds expressions on dates, times and intervals. A date is days, a
 * TIME milliseconds, and a timestamp or a span microseconds.
 */
public enum TimeFunctions {
  /** The same number with another type. */
  RELABEL(
      name ->
          function(name)
              .kernel((columns, type) -> columns.get(0) instanceof LongColumn longs ? longs : null)
              .body(a -> a.integer(0))),
  TO_MILLIS(unary(time -> Math.floorDiv(Timestamps.finite(time), Timestamps.MILLISECOND))),
  /** Also takes the {@code java.sql.Timestamp} that some adapters' rows hold. */
  FROM_MILLIS(
      name ->
          function(name)
              .kernel(
                  (columns, type) -> LongFunctions.each(columns.get(0), Timestamps::ofMillis, type))
              .body(a -> Timestamps.ofMillis(millisOf(a.value(0))))),
  START_OF_DAY(unary(Timestamps::startOf)),
  DATE_OF(unary(Timestamps::date)),
  TIME_OF(unary(time -> Timestamps.timeOfDay(time) / Timestamps.MILLISECOND)),
  /** The TIME of a span since any midnight, which must lose no digit. */
  EXACT_TIME(unary(TimeFunctions::exactTime)),
  /** The same for a span that must end before the next midnight. */
  TIME_IN_DAY(unary(TimeFunctions::timeInDay)),
  /** Takes a TIME, and the milliseconds in the last digit that it keeps. */
  CUT_TIME(binary((time, unit) -> time - time % unit)),
  ROUND(binary((time, digits) -> Timestamps.round(time, (int) digits))),
  TIMES(binary((count, unit) -> Long.signum(unit) * Timestamps.times(count, Math.abs(unit)))),
  QUOTIENT(binary((span, unit) -> span / unit)),
  PLUS_MICROS(binary(Timestamps::plusMicros)),
  PLUS_MONTHS(binary(Timestamps::plusMonths)),
  DATE_PLUS_DAYS(binary(Dates::plusDays)),
  DATE_PLUS_MONTHS(binary(Dates::plusMonths)),
  MICROS_BETWEEN(binary(Timestamps::minus)),
  WHOLE_MONTHS_BETWEEN(binary((later, earlier) -> Timestamps.age(later, earlier).months())),
  DAYS_BETWEEN(binary((later, earlier) -> Dates.finite(later) - Dates.finite(earlier))),
  REMAINDER(binary(TimeFunctions::remainder)),
  /** Takes a time, a step, and the origin if that is not DuckDB's. */
  BUCKET(rows(TimeFunctions::bucket)),
  FIELD(name -> LongFunctions.chosenUnary(name, unit -> DatePart.named(unit)::of)),
  TRUNCATE(name -> LongFunctions.chosenUnary(name, unit -> DatePart.named(unit)::truncate)),
  UNITS_BETWEEN(name -> LongFunctions.chosenBinary(name, unit -> DatePart.named(unit)::between)),
  TO_LOCAL(
      name -> LongFunctions.chosenUnary(name, zone -> TimePatterns.ZONES.apply(zone)::toLocal)),
  TO_INSTANT(
      name -> LongFunctions.chosenUnary(name, zone -> TimePatterns.ZONES.apply(zone)::toInstant)),
  /** Microseconds as a DECIMAL number of seconds. */
  SECONDS(
      name ->
          function(name)
              .kernel(TimeFunctions::seconds)
              .body(a -> BigDecimal.valueOf(a.integer(0), Timestamps.PRECISION))),
  OF_SECONDS(rows(a -> ofSeconds(a.real(0)))),
  IS_FINITE(rows(a -> !Timestamps.isInfinite(a.integer(0)))),
  IS_FINITE_NUMBER(rows(a -> Double.isFinite(a.real(0)))),
  MAKE_DATE(rows(TimeFunctions::makeDate)),
  MAKE_TIME(rows(TimeFunctions::makeTime)),
  /** Takes a sum of timestamps, and their count. */
  MEAN(rows(a -> a.decimal(0).divide(a.decimal(1), 0, RoundingMode.HALF_UP).longValueExact())),
  INTERVAL(rows(a -> Interval.of(a.integer(0), a.integer(1), a.integer(2)))),
  INTERVAL_OF_SPAN(rows(a -> Interval.ofSpan(a.integer(0)))),
  /** Takes the sums of the three parts, and a count. */
  INTERVAL_MEAN(
      rows(
          a ->
              Interval.ofFractions(
                  a.real(0) / a.real(3), a.real(1) / a.real(3), a.real(2) / a.real(3)))),
  INTERVAL_MONTHS(rows(a -> interval(a, 0).months())),
  INTERVAL_DAYS(rows(a -> interval(a, 0).days())),
  INTERVAL_MICROS(rows(a -> interval(a, 0).micros())),
  SPAN(rows(a -> interval(a, 0).span())),
  SPAN_WITHOUT_MONTHS(rows(a -> fixedSpan(interval(a, 0)))),
  AGE(rows(a -> Timestamps.age(a.integer(0), a.integer(1)))),
  PLUS_INTERVAL(rows(a -> Timestamps.plus(a.integer(0), interval(a, 1)))),
  INTERVAL_PLUS(rows(a -> interval(a, 0).plus(interval(a, 1)))),
  INTERVAL_NEGATE(rows(a -> interval(a, 0).negate())),
  INTERVAL_TIMES(rows(a -> interval(a, 0).times(a.real(1)))),
  INTERVAL_DIVIDE(rows(a -> interval(a, 0).dividedBy(a.real(1)))),
  INTERVAL_FIELD(rows(a -> DatePart.named(a.text(0)).of(interval(a, 1)))),
  INTERVAL_TRUNCATE(rows(a -> DatePart.named(a.text(0)).truncate(interval(a, 1)))),
  JUSTIFY_DAYS(rows(a -> interval(a, 0).justifyDays())),
  JUSTIFY_HOURS(rows(a -> interval(a, 0).justifyHours())),
  JUSTIFY_INTERVAL(rows(a -> interval(a, 0).justify())),
  /** Takes the name of a type and a text. */
  PARSE(rows(TimeFunctions::parse)),
  TRY_PARSE(rows(TimeFunctions::tryParse)),
  PARSE_BY_PATTERN(rows(a -> TimePatterns.READERS.apply(a.text(1)).parse(a.text(0)))),
  PARSE_BY_TEMPLATE(rows(a -> TimePatterns.TEMPLATES.apply(a.text(1)).parse(a.text(0)))),
  DATE_BY_TEMPLATE(rows(a -> TimePatterns.TEMPLATES.apply(a.text(1)).parseDate(a.text(0)))),
  TRY_PARSE_BY_PATTERN(rows(a -> TimePatterns.tryParse(a.text(0), a.text(1)))),
  NUMBER_BY_TEMPLATE(rows(a -> TimePatterns.NUMBERS.apply(a.text(1)).format((Number) a.value(0)))),
  INTERVAL_BY_TEMPLATE(rows(a -> TimePatterns.TEMPLATES.apply(a.text(1)).format(interval(a, 0)))),
  /** Takes the name of a type and a value. */
  TEXT(rows(TimeFunctions::text)),
  TEXT_BY_PATTERN(name -> LongFunctions.chosenText(name, TimePatterns.PATTERN_WRITERS)),
  TEXT_BY_TEMPLATE(name -> LongFunctions.chosenText(name, TimePatterns.TEMPLATE_WRITERS));

  @SuppressWarnings("ImmutableEnumChecker") // Calcite's operators never change.
  private final ScalarFunction function;

  TimeFunctions(Function<String, ScalarFunction> definition) {
    function = definition.apply("$" + name());
  }

  public ScalarFunction operator() {
    return function;
  }

  /** Whether a node is a call of this. */
  public boolean isCalledBy(RexNode node) {
    return node instanceof RexCall call && call.getOperator().equals(function);
  }

  static List<ScalarFunction> all() {
    return Arrays.stream(values()).map(TimeFunctions::operator).toList();
  }

  private static ScalarFunction.Builder function(String name) {
    return ScalarFunction.named(name, SqlTypeFamily.ANY).repeating();
  }

  private static Function<String, ScalarFunction> rows(ScalarFunction.Body body) {
    return name -> function(name).body(body);
  }

  private static Function<String, ScalarFunction> unary(LongUnaryOperator operation) {
    return name -> LongFunctions.unary(name, operation);
  }

  private static Function<String, ScalarFunction> binary(
      java.util.function.LongBinaryOperator operation) {
    return name -> LongFunctions.binary(name, operation);
  }

  private static Interval interval(Arguments arguments, int index) {
    return (Interval) arguments.value(index);
  }

  private static @Nullable Column seconds(List<Column> columns, RelDataType type) {
    return columns.get(0) instanceof LongColumn micros
        ? LongColumn.decimal(Timestamps.PRECISION, micros.values(), micros.nulls())
        : null;
  }

  private static long ofSeconds(double seconds) {
    double whole = Math.floor(seconds);
    long start =
        Timestamps.times(Double.isNaN(seconds) ? Long.MAX_VALUE : (long) whole, Timestamps.SECOND);
    return start + (long) Math.rint((seconds - whole) * Timestamps.SECOND);
  }

  static long exactTime(long micros) {
    if (micros % Timestamps.MILLISECOND != 0) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED,
          "A TIME ends at milliseconds, so it cannot hold "
              + TimeText.time(Timestamps.timeOfDay(micros), 0));
    }
    return Timestamps.timeOfDay(micros) / Timestamps.MILLISECOND;
  }

  private static long timeInDay(long micros) {
    if (micros >= Timestamps.DAY) {
      throw new HyperrectException(ErrorCode.INVALID_VALUE, "A TIME ends before 24:00:00");
    }
    return exactTime(micros);
  }

  private static long remainder(long span, long step) {
    if (step <= 0) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "The step of DATE_BIN or TIME_BUCKET must be positive");
    }
    return Math.floorMod(span, step);
  }

  /** Steps of months count from January 2000, and others from its first Monday. */
  private static long bucket(Arguments arguments) {
    long time = arguments.integer(0);
    Interval step = interval(arguments, 1);
    if (step.months() == 0 || step.withoutMonths() != 0) {
      long origin = arguments.integer(2, Timestamps.startOf(Dates.of(2000, 1, 3)));
      return time - remainder(Timestamps.minus(time, origin), fixedSpan(step));
    }
    long months =
        DatePart.MONTH.between(
            arguments.integer(2, Timestamps.startOf(Dates.of(2000, 1, 1))), time);
    return Timestamps.plusMonths(DatePart.MONTH.truncate(time), -remainder(months, step.months()));
  }

  private static long fixedSpan(Interval step) {
    if (step.months() != 0) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE,
          "The interval '" + step + "' has months, whose length is not fixed");
    }
    return step.span();
  }

  /** The year before 1 is -1. */
  private static int makeDate(Arguments arguments) {
    long year = arguments.integer(0);
    if (year == 0) {
      throw new HyperrectException(ErrorCode.INVALID_VALUE, "There is no year 0");
    }
    return Dates.checked(year < 0 ? year + 1 : year, arguments.integer(1), arguments.integer(2));
  }

  private static long makeTime(Arguments arguments) {
    long hour = arguments.integer(0);
    long minute = arguments.integer(1);
    double second = arguments.real(2);
    if (hour < 0 || hour > 23 || minute < 0 || minute > 59 || !(second >= 0 && second <= 60)) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "There is no time %s:%s:%s".formatted(hour, minute, second));
    }
    return hour * Timestamps.HOUR + minute * Timestamps.MINUTE + ofSeconds(second);
  }

  private static Object parse(Arguments arguments) {
    String text = arguments.text(1);
    return switch (SqlTypeName.valueOf(arguments.text(0))) {
      case DATE -> Integer.valueOf(TimeScanner.date(text));
      case TIME -> Long.valueOf(TimeScanner.time(text));
      case TIMESTAMP -> Long.valueOf(TimeScanner.timestamp(text));
      case OTHER -> IntervalScanner.interval(text);
      default -> Long.valueOf(TimeScanner.instant(text));
    };
  }

  private static @Nullable Object tryParse(Arguments arguments) {
    try {
      return parse(arguments);
    } catch (HyperrectException invalid) {
      return null;
    }
  }

  private static String text(Arguments arguments) {
    return switch (SqlTypeName.valueOf(arguments.text(0))) {
      case DATE -> TimeText.date(arguments.integer(1));
      case TIME -> TimeText.time(arguments.integer(1) * Timestamps.MILLISECOND, 0);
      case TIMESTAMP_TZ -> TimeText.timestamp(arguments.integer(1), 0, true);
      case OTHER -> arguments.text(1);
      default -> TimeText.timestamp(arguments.integer(1));
    };
  }

  /** A host's timestamp, in any of the forms that its rows may hold. */
  private static long millisOf(Object value) {
    if (value instanceof java.sql.Timestamp time) {
      return SqlFunctions.toLong(time);
    }
    return value instanceof java.util.Date time
        ? SqlFunctions.toLong(time)
        : ((Number) value).longValue();
  }
}
