package io.hyperrect.driver.internal.time;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import io.hyperrect.engine.data.time.DatePart;
import io.hyperrect.engine.data.time.Interval;
import io.hyperrect.engine.data.time.IntervalScanner;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.data.time.Zone;
import io.hyperrect.engine.function.scalar.TimeFunctions;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlLibraryOperators;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * The functions on times that users call by name. Each gives null for arguments that do not fit.
 */
final class NamedTimeCalls {
  /** The functions that give the field of their name, which Calcite lacks. */
  private static final List<String> FIELDS =
      List.of(
          "CENTURY",
          "DAY",
          "DECADE",
          "ISODOW",
          "ISOYEAR",
          "MICROSECOND",
          "MILLENNIUM",
          "MILLISECOND",
          "WEEKDAY",
          "WEEKOFYEAR");

  /** The functions that give an interval of so many units. */
  private static final List<String> INTERVALS =
      List.of(
          "TO_YEARS",
          "TO_MONTHS",
          "TO_WEEKS",
          "TO_DAYS",
          "TO_HOURS",
          "TO_MINUTES",
          "TO_SECONDS",
          "TO_MILLISECONDS",
          "TO_MICROSECONDS");

  /** What each takes, as a message shows it. Brackets mark what may be left out. */
  static final Map<String, String> SIGNATURES =
      ImmutableMap.<String, String>builder()
          .put("AGE", "[timestamp, ]timestamp")
          .put("DATEDIFF", "'unit', timestamp, timestamp")
          .put("DATE_BIN", "interval, timestamp, timestamp")
          .put("DATE_DIFF", "'unit', timestamp, timestamp")
          .put("DATE_PART", "'unit', time or interval")
          .put("DATE_TRUNC", "'unit', time or interval[, zone]")
          .putAll(Maps.toMap(FIELDS, name -> "time or interval"))
          .putAll(Maps.toMap(INTERVALS, name -> "number"))
          .put("DATE", "time")
          .put("DATE_ADD", "time, interval")
          .put("DATEPART", "'unit', time or interval")
          .put("DATETRUNC", "'unit', time or interval")
          .put("TIME_BUCKET", "interval, time[, origin]")
          .put("TODAY", "")
          .put("TRY_STRPTIME", "text, pattern")
          .put("DAYNAME", "date")
          .put("EPOCH", "time or interval")
          .put("EPOCH_MS", "time or number")
          .put("EPOCH_US", "time")
          .put("ISFINITE", "time or number")
          .put("JUSTIFY_DAYS", "interval")
          .put("JUSTIFY_HOURS", "interval")
          .put("JUSTIFY_INTERVAL", "interval")
          .put("MAKE_DATE", "year, month, day")
          .put("MAKE_INTERVAL", "[years[, months[, weeks[, days[, hours[, minutes[, seconds]]]]]]]")
          .put("MAKE_TIME", "hour, minute, second")
          .put("MAKE_TIMESTAMP", "year, month, day, hour, minute, second")
          .put("MAKE_TIMESTAMPTZ", "year, month, day, hour, minute, second[, zone]")
          .put("MONTHNAME", "date")
          .put("NOW", "")
          .put("STATEMENT_TIMESTAMP", "")
          .put("STRFTIME", "timestamp, pattern")
          .put("STRPTIME", "text, pattern")
          .put("TIMEZONE", "zone, timestamp")
          .put("TO_CHAR", "time, interval or number, template")
          .put("TO_DATE", "text, template")
          .put("TO_TIMESTAMP", "seconds or text[, template]")
          .put("TRANSACTION_TIMESTAMP", "")
          .buildOrThrow();

  private final TimeSteps steps;
  private final TimeFields fields;
  private final List<RexNode> arguments;

  NamedTimeCalls(TimeSteps steps, List<RexNode> arguments) {
    this.steps = steps;
    this.fields = new TimeFields(steps);
    this.arguments = arguments;
  }

  @Nullable RexNode call(String name) {
    RelDataType instant = steps.type(SqlTypeName.TIMESTAMP_TZ);
    return switch (name) {
      case "NOW", "STATEMENT_TIMESTAMP", "TRANSACTION_TIMESTAMP" ->
          are("") ? clock(SqlLibraryOperators.SYSTIMESTAMP, instant) : null;
      case "AGE" -> age();
      case "DATE_BIN" -> are("dmm") ? bin() : null;
      case "DATE_DIFF", "DATEDIFF" -> difference();
      case "DATE" -> are("m") ? steps.cast(at(0), SqlTypeName.DATE) : null;
      case "DATE_ADD" ->
          are("md") || are("mi") ? new TimeArithmetic(steps).plus(at(0), at(1)) : null;
      case "TIME_BUCKET" -> are("dm") || are("dmm") ? bucket() : null;
      case "TODAY" -> are("") ? steps.builder().makeCall(SqlStdOperatorTable.CURRENT_DATE) : null;
      case "DATE_PART", "DATEPART" -> are("t.") ? fields.datePart(unit(), at(1)) : null;
      case "DATE_TRUNC", "DATETRUNC" -> truncate();

      case "EPOCH" -> are(".") ? fields.datePart(DatePart.EPOCH, at(0)) : null;
      case "EPOCH_MS" -> epochMillis();
      case "EPOCH_US" -> epochMicros();
      case "TIMEZONE" -> are("tm") || are("dm") ? atZone(at(1), at(0)) : null;
      case "ISFINITE" -> isFinite();
      case "JUSTIFY_DAYS", "JUSTIFY_HOURS", "JUSTIFY_INTERVAL" ->
          are("d") ? steps.interval(TimeFunctions.valueOf(name), steps.asInterval(at(0))) : null;
      case "MAKE_DATE" -> are("iii") ? date() : null;
      case "MAKE_INTERVAL" ->
          arguments.size() <= 7 && are("iiiiiin".substring(0, arguments.size()))
              ? interval()
              : null;
      case "MAKE_TIME" ->
          are("iin")
              ? steps.call(TimeFunctions.TIME_IN_DAY, steps.type(SqlTypeName.TIME), timeOfDay(0))
              : null;
      case "MAKE_TIMESTAMP" ->
          are("iiiiin")
              ? timestamp()
              : are("i")
                  ? steps.call(
                      TimeFunctions.PLUS_MICROS,
                      steps.type(SqlTypeName.TIMESTAMP),
                      steps.number(0),
                      at(0))
                  : null;
      case "MAKE_TIMESTAMPTZ" ->
          are("iiiiin")
              ? steps.cast(timestamp(), instant)
              : are("iiiiint") ? atZone(timestamp(), at(6)) : null;
      default ->
          FIELDS.contains(name) || INTERVALS.contains(name) ? ofUnit(name) : onText(name, instant);
    };
  }

  /** The functions that write or read text, and those that share their names. */
  private @Nullable RexNode onText(String name, RelDataType instant) {
    return switch (name) {
      case "DAYNAME", "MONTHNAME" ->
          are("m")
              ? text(
                  TimeFunctions.TEXT_BY_PATTERN,
                  at(0),
                  steps.text(name.equals("DAYNAME") ? "%A" : "%B"))
              : null;
      case "STRFTIME" ->
          are("mt")
              ? text(TimeFunctions.TEXT_BY_PATTERN, at(0), at(1))
              : are("tm") ? text(TimeFunctions.TEXT_BY_PATTERN, at(1), at(0)) : null;
      case "STRPTIME", "TRY_STRPTIME" ->
          are("tt")
              ? steps.call(
                  name.equals("STRPTIME")
                      ? TimeFunctions.PARSE_BY_PATTERN
                      : TimeFunctions.TRY_PARSE_BY_PATTERN,
                  steps.type(SqlTypeName.TIMESTAMP),
                  at(0),
                  at(1))
              : null;

      case "TO_CHAR" -> byTemplate();
      case "TO_DATE" ->
          are("tt")
              ? steps.call(
                  TimeFunctions.DATE_BY_TEMPLATE, steps.type(SqlTypeName.DATE), at(0), at(1))
              : null;
      case "TO_TIMESTAMP" ->
          are("tt")
              ? steps.call(
                  TimeFunctions.PARSE_BY_TEMPLATE,
                  steps.type(SqlTypeName.TIMESTAMP_WITH_LOCAL_TIME_ZONE),
                  at(0),
                  at(1))
              : are("n") ? steps.call(TimeFunctions.OF_SECONDS, instant, at(0)) : null;
      default -> throw new IllegalArgumentException(name);
    };
  }

  /** What one of Calcite's clocks showed when the statement began. */
  RexNode clock(SqlOperator clock, RelDataType type) {
    RelDataType millis = steps.type(SqlTypeName.TIMESTAMP);
    return steps.call(
        TimeFunctions.FROM_MILLIS, type, steps.builder().makeCall(millis, clock, List.of()));
  }

  /**
   * Whether the arguments are these: moment, duration, integer, number, text, or with a dot any.
   */
  private boolean are(String letters) {
    return letters.length() == arguments.size()
        && IntStream.range(0, letters.length())
            .allMatch(i -> fits(TimeKind.of(at(i)), letters.charAt(i)));
  }

  private static boolean fits(TimeKind kind, char letter) {
    return kind == TimeKind.NULL
        || switch (letter) {
          case 'm' -> TimeFields.isMoment(kind);
          case 'd' -> kind.isInterval() || kind == TimeKind.TEXT;
          case 'i' -> kind == TimeKind.INTEGER;
          case 'n' -> kind.isNumber();
          case 't' -> kind == TimeKind.TEXT;
          default -> true;
        };
  }

  private RexNode at(int index) {
    return arguments.get(index);
  }

  private DatePart unit() {
    if (!(steps.constant(at(0)) instanceof String name)) {
      throw new HyperrectException(
          ErrorCode.INVALID_QUERY, "A unit of time must be a literal, such as 'month'");
    }
    return DatePart.named(name);
  }

  private RexNode text(TimeFunctions function, RexNode time, RexNode pattern) {
    return steps.call(function, steps.type(SqlTypeName.VARCHAR), pattern, steps.asTimestamp(time));
  }

  private @Nullable RexNode byTemplate() {
    RelDataType text = steps.type(SqlTypeName.VARCHAR);
    if (are("mt")) {
      return text(TimeFunctions.TEXT_BY_TEMPLATE, at(0), at(1));
    } else if (are("nt")) {
      return steps.call(TimeFunctions.NUMBER_BY_TEMPLATE, text, at(0), at(1));
    }
    return are(".t") && TimeKind.of(at(0)).isTemporal()
        ? steps.call(TimeFunctions.INTERVAL_BY_TEMPLATE, text, steps.asInterval(at(0)), at(1))
        : null;
  }

  private @Nullable RexNode age() {
    if (are("m")) {
      RexNode today = steps.builder().makeCall(SqlStdOperatorTable.CURRENT_DATE);
      return steps.interval(TimeFunctions.AGE, steps.asTimestamp(today), steps.asTimestamp(at(0)));
    }
    return are("mm")
        ? steps.interval(TimeFunctions.AGE, steps.asTimestamp(at(0)), steps.asTimestamp(at(1)))
        : null;
  }

  private @Nullable RexNode ofUnit(String name) {
    if (FIELDS.contains(name)) {
      return are(".") ? fields.field(DatePart.named(name), at(0)) : null;
    }
    Interval unit = IntervalScanner.interval("1 " + name.substring("TO_".length()));
    return are("n") ? new TimeArithmetic(steps).times(steps.interval(unit), at(0)) : null;
  }

  /** A date stays a date. */
  private RexNode bucket() {
    RexNode time = steps.asTimestamp(at(1));
    RexNode step = steps.asInterval(at(0));
    RexNode start =
        arguments.size() == 2
            ? steps.call(TimeFunctions.BUCKET, time.getType(), time, step)
            : steps.call(
                TimeFunctions.BUCKET, time.getType(), time, step, steps.asTimestamp(at(2)));
    return TimeKind.of(at(1)) == TimeKind.DATE ? steps.cast(start, SqlTypeName.DATE) : start;
  }

  private RexNode bin() {
    RexNode time = steps.asTimestamp(at(1));
    RexNode step = steps.count(TimeFunctions.SPAN_WITHOUT_MONTHS, steps.asInterval(at(0)));
    RexNode past =
        steps.count(
            TimeFunctions.REMAINDER, new TimeArithmetic(steps).microsBetween(time, at(2)), step);
    return steps.call(
        TimeFunctions.MICROS_BETWEEN, steps.type(time.getType().getSqlTypeName()), time, past);
  }

  private @Nullable RexNode difference() {
    if (are("tmm")) {
      unit().between(0, 0);
      return steps.count(
          TimeFunctions.UNITS_BETWEEN,
          steps.text(unit()),
          steps.asTimestamp(at(1)),
          steps.asTimestamp(at(2)));
    }
    return are("t..")
            && TimeKind.of(at(1)) == TimeKind.TIME
            && TimeKind.of(at(2)) == TimeKind.TIME
            && unit().isOfClock()
        ? steps.count(
            TimeFunctions.UNITS_BETWEEN, steps.text(unit()), steps.span(at(1)), steps.span(at(2)))
        : null;
  }

  private @Nullable RexNode truncate() {
    if (are("tm") && steps.constant(at(0)) == null) {
      RexNode time = steps.asTimestamp(at(1));
      return steps.call(TimeFunctions.TRUNCATE, time.getType(), at(0), time);
    } else if (!are("tmt")) {
      return are("t.") ? fields.truncate(unit(), at(1)) : null;
    }
    RexNode instant = steps.cast(at(1), SqlTypeName.TIMESTAMP_TZ);
    RexNode local = atZone(instant, at(2));
    RexNode cut = requireNonNull(fields.truncate(unit(), local));
    if (!unit().isOfClock()) {
      return atZone(cut, at(2));
    }
    // An hour that the clocks show twice keeps its own offset.
    RexNode past = steps.count(TimeFunctions.MICROS_BETWEEN, local, cut);
    return steps.call(
        TimeFunctions.MICROS_BETWEEN, steps.type(SqlTypeName.TIMESTAMP_TZ), instant, past);
  }

  private @Nullable RexNode epochMillis() {
    if (are("i")) {
      return steps.call(TimeFunctions.FROM_MILLIS, steps.type(SqlTypeName.TIMESTAMP), at(0));
    }
    RexNode micros = epochMicros();
    return micros == null ? null : steps.count(TimeFunctions.TO_MILLIS, micros);
  }

  /** Here DuckDB takes a year for 360 days. */
  private @Nullable RexNode epochMicros() {
    return are("m") ? fields.epochMicros(at(0)) : are("d") ? steps.span(at(0)) : null;
  }

  private @Nullable RexNode isFinite() {
    RelDataType truth = steps.type(SqlTypeName.BOOLEAN);
    if (are("m")) {
      return steps.call(TimeFunctions.IS_FINITE, truth, steps.asTimestamp(at(0)));
    } else if (are("n")) {
      return steps.call(TimeFunctions.IS_FINITE_NUMBER, truth, at(0));
    }
    return are("d") ? steps.call(TimeFunctions.IS_FINITE, truth, steps.span(at(0))) : null;
  }

  private RexNode date() {
    return steps.call(TimeFunctions.MAKE_DATE, steps.type(SqlTypeName.DATE), at(0), at(1), at(2));
  }

  private RexNode timeOfDay(int first) {
    return steps.count(TimeFunctions.MAKE_TIME, at(first), at(first + 1), at(first + 2));
  }

  private RexNode timestamp() {
    return steps.call(
        TimeFunctions.PLUS_MICROS,
        steps.type(SqlTypeName.TIMESTAMP),
        steps.asTimestamp(date()),
        timeOfDay(3));
  }

  private RexNode interval() {
    List<RexNode> parts = new ArrayList<>(arguments);
    parts.addAll(Collections.nCopies(7 - parts.size(), steps.number(0)));
    RexNode minutes = sum(parts.get(4), 60, parts.get(5));
    return steps.interval(
        TimeFunctions.INTERVAL,
        sum(parts.get(0), 12, parts.get(1)),
        sum(parts.get(2), 7, parts.get(3)),
        sum(minutes, Timestamps.MINUTE, steps.count(TimeFunctions.OF_SECONDS, parts.get(6))));
  }

  private RexNode sum(RexNode large, long factor, RexNode small) {
    return steps.count(TimeFunctions.PLUS_MICROS, steps.times(large, factor), small);
  }

  /** AT TIME ZONE. Only a timestamp without a zone is a time on that zone's clocks. */
  private RexNode atZone(RexNode value, RexNode zone) {
    boolean local = value.getType().getSqlTypeName() == SqlTypeName.TIMESTAMP;
    RexNode time = local ? value : steps.cast(value, SqlTypeName.TIMESTAMP_TZ);
    RelDataType type = steps.type(local ? SqlTypeName.TIMESTAMP_TZ : SqlTypeName.TIMESTAMP);
    if (TimeKind.of(zone).isInterval()) {
      RexNode offset = steps.count(TimeFunctions.SPAN_WITHOUT_MONTHS, steps.asInterval(zone));
      return steps.call(TimeFunctions.PLUS_MICROS, type, time, steps.times(offset, local ? -1 : 1));
    }
    if (steps.constant(zone) instanceof String name) {
      Zone.named(name);
    }
    return steps.call(local ? TimeFunctions.TO_INSTANT : TimeFunctions.TO_LOCAL, type, zone, time);
  }
}
