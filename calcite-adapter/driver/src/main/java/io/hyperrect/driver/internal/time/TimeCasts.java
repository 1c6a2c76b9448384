package io.hyperrect.driver.internal.time;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Ascii;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.function.scalar.TimeFunctions;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.List;
import org.apache.calcite.avatica.util.TimeUnit;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlIntervalQualifier;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** The casts between dates, times, timestamps, intervals and text. */
final class TimeCasts {
  private static final List<String> DAYS = List.of("yesterday", "today", "tomorrow");

  private final TimeSteps steps;

  TimeCasts(TimeSteps steps) {
    this.steps = steps;
  }

  /** The cast, or null if it is none of these. It rounds no timestamp to its type's digits. */
  @Nullable RexNode cast(RexNode value, RelDataType type, boolean safe) {
    TimeKind from = TimeKind.of(value);
    TimeKind to = TimeKind.of(type);
    if (from == TimeKind.TEXT
        && (to.isMoment() || to == TimeKind.TIME)
        && steps.constant(value) instanceof String text
        && isRelative(text)) {
      return relative(text, type);
    } else if (from == TimeKind.TEXT && isOurs(to)) {
      RexNode name = steps.text(type.getSqlTypeName().name());
      TimeFunctions parse = safe ? TimeFunctions.TRY_PARSE : TimeFunctions.PARSE;
      return to == TimeKind.TIME
          ? steps.call(TimeFunctions.EXACT_TIME, type, steps.count(parse, name, value))
          : steps.call(parse, type, name, value);
    } else if (to == TimeKind.TEXT && isOurs(from)) {
      RexNode name = steps.text(value.getType().getSqlTypeName().name());
      return steps.cast(
          steps.call(TimeFunctions.TEXT, steps.type(SqlTypeName.VARCHAR), name, value), type);
    } else if (to == TimeKind.TEXT && from == TimeKind.MILLIS) {
      return secondsAsText(value, type);
    } else if (to == TimeKind.INTERVAL) {
      return toInterval(value);
    } else if (from == TimeKind.DATE && to == TimeKind.TIMESTAMP) {
      return steps.call(TimeFunctions.START_OF_DAY, type, value);
    } else if (from == TimeKind.TIME && to == TimeKind.TIMESTAMP) {
      RexNode today = steps.asTimestamp(steps.builder().makeCall(SqlStdOperatorTable.CURRENT_DATE));
      return steps.call(TimeFunctions.PLUS_MICROS, type, today, steps.span(value));
    } else if (from != TimeKind.TIMESTAMP) {
      refuseNested(value.getType(), type, false);
      return NestedCasts.cast(steps.builder(), value, type, safe);
    }
    return switch (to) {
      case DATE -> steps.call(TimeFunctions.DATE_OF, type, value);
      case TIME -> steps.call(TimeFunctions.TIME_OF, type, value);
      case TIMESTAMP ->
          SqlTypeUtil.equalSansNullability(value.getType(), type) ? null : relabel(value, type);
      default -> null;
    };
  }

  /** Whether a text is one of PostgreSQL's words for a time that depends on the clock. */
  static boolean isRelative(String text) {
    return word(text).equals("now") || DAYS.contains(word(text));
  }

  private static String word(String text) {
    return Ascii.toLowerCase(text.strip());
  }

  private RexNode relative(String text, RelDataType type) {
    RexNode now = requireNonNull(new NamedTimeCalls(steps, List.of()).call("NOW"));
    int day = DAYS.indexOf(word(text));
    return steps.cast(
        day < 0
            ? now
            : steps.call(
                TimeFunctions.DATE_PLUS_DAYS,
                steps.type(SqlTypeName.DATE),
                steps.cast(now, SqlTypeName.DATE),
                steps.number(day - 1L)),
        type);
  }

  private static boolean isOurs(TimeKind kind) {
    return kind.isMoment() || kind == TimeKind.TIME || kind == TimeKind.INTERVAL;
  }

  private @Nullable RexNode relabel(RexNode value, RelDataType type) {
    if (TimeSteps.isJavaTimestamp(type)) {
      RexBuilder builder = steps.builder();
      return TimeSteps.isJavaTimestamp(value.getType()) || TimeFunctions.TO_MILLIS.isCalledBy(value)
          ? null
          : builder.makeAbstractCast(
              type,
              builder.makeCall(value.getType(), TimeFunctions.TO_MILLIS.operator(), List.of(value)),
              false);
    }
    return steps.call(
        TimeFunctions.RELABEL,
        type,
        TimeFunctions.RELABEL.isCalledBy(value) ? TimeSteps.operand(value, 0) : value);
  }

  /** Calcite drops the fraction of a second where the type has more than three digits for it. */
  private @Nullable RexNode secondsAsText(RexNode interval, RelDataType type) {
    SqlIntervalQualifier units = requireNonNull(interval.getType().getIntervalQualifier());
    int zeros = interval.getType().getScale() - 3;
    if (units.getUnit() != TimeUnit.SECOND || zeros <= 0) {
      return null;
    }
    RelDataType millis =
        steps
            .builder()
            .getTypeFactory()
            .createSqlIntervalType(
                new SqlIntervalQualifier(
                    units.getStartUnit(),
                    units.getStartPrecisionPreservingDefault(),
                    units.getEndUnit(),
                    3,
                    SqlParserPos.ZERO));
    RexNode text =
        steps.cast(steps.call(TimeFunctions.RELABEL, millis, interval), SqlTypeName.VARCHAR);
    return steps.cast(
        steps.builder().makeCall(SqlStdOperatorTable.CONCAT, text, steps.text("0".repeat(zeros))),
        type);
  }

  private @Nullable RexNode toInterval(RexNode value) {
    RexNode zero = steps.number(0);
    return switch (TimeKind.of(value)) {
      case MONTHS -> steps.interval(TimeFunctions.INTERVAL, value, zero, zero);
      case MILLIS, TIME ->
          value.getType().getSqlTypeName().name().startsWith("INTERVAL_DAY")
              ? steps.interval(TimeFunctions.INTERVAL_OF_SPAN, steps.span(value))
              : steps.interval(TimeFunctions.INTERVAL, zero, zero, steps.span(value));
      default -> null;
    };
  }

  /** Calcite converts the elements of a list itself, and would take them for milliseconds. */
  private static void refuseNested(RelDataType from, RelDataType to, boolean nested) {
    RelDataType fromElement = from.getComponentType();
    RelDataType toElement = to.getComponentType();
    if (fromElement != null && toElement != null) {
      refuseNested(fromElement, toElement, true);
    } else if (nested
        && Timestamps.isTimestamp(from) != Timestamps.isTimestamp(to)
        && TimeKind.of(from) != TimeKind.NULL
        && TimeKind.of(from) != TimeKind.OTHER
        && TimeKind.of(to) != TimeKind.OTHER) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED,
          "A list of %s cannot be cast to a list of %s. Cast its elements"
              .formatted(from.getSqlTypeName(), to.getSqlTypeName()));
    }
  }
}
