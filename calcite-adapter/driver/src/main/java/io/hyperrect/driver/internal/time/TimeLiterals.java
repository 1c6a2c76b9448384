package io.hyperrect.driver.internal.time;

import com.google.common.base.CharMatcher;
import io.hyperrect.engine.data.time.Interval;
import io.hyperrect.engine.data.time.IntervalScanner;
import io.hyperrect.engine.data.time.MicroTimestampString;
import io.hyperrect.engine.data.time.TimeScanner;
import io.hyperrect.engine.data.time.TimeText;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.calcite.avatica.util.TimeUnit;
import org.apache.calcite.sql.SqlBasicTypeNameSpec;
import org.apache.calcite.sql.SqlDataTypeSpec;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlIntervalLiteral;
import org.apache.calcite.sql.SqlIntervalQualifier;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlTypeNameSpec;
import org.apache.calcite.sql.SqlUnknownLiteral;
import org.apache.calcite.sql.SqlUserDefinedTypeNameSpec;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.DateString;
import org.apache.calcite.util.TimeString;
import org.apache.calcite.util.TimestampString;
import org.jspecify.annotations.Nullable;

/** Reads literals such as {@code DATE '2024-01-31'} as a cast of their text would. */
public final class TimeLiterals {
  private TimeLiterals() {}

  /** What takes the place of a literal, or null if it is none of times. */
  public static @Nullable SqlNode resolve(SqlUnknownLiteral literal) {
    String text = literal.getValue();
    SqlParserPos position = literal.getParserPosition();
    if (TimeCasts.isRelative(text) && literal.tag.matches("DATE|TIME.*")) {
      return cast(text, SqlTypeName.lookup(literal.tag), position);
    }
    switch (literal.tag) {
      case "DATE" -> {
        int days = TimeScanner.date(text);
        return MicroTimestampString.canHold(Timestamps.startOf(days))
            ? SqlLiteral.createDate(DateString.fromDaysSinceEpoch(days), position)
            : cast(text, SqlTypeName.DATE, position);
      }
      case "TIME" -> {
        long micros = TimeScanner.time(text);
        return micros % Timestamps.MILLISECOND == 0
            ? SqlLiteral.createTime(
                TimeString.fromMillisOfDay((int) (micros / Timestamps.MILLISECOND)),
                Math.min(3, digits(text)),
                position)
            : cast(text, SqlTypeName.TIME, position);
      }
      case "TIMESTAMP" -> {
        long micros = TimeScanner.timestamp(text);
        return MicroTimestampString.canHold(micros)
            ? SqlLiteral.createTimestamp(
                SqlTypeName.TIMESTAMP,
                new TimestampString(TimeText.timestamp(micros)),
                digits(text),
                position)
            : cast(text, SqlTypeName.TIMESTAMP, position);
      }
      case "TIMESTAMP WITH TIME ZONE", "TIMESTAMP WITH LOCAL TIME ZONE" -> {
        TimeScanner.instant(text);
        return cast(text, SqlTypeName.lookup(literal.tag), position);
      }
      case "INTERVAL" -> {
        IntervalScanner.interval(text);
        return interval(text, position);
      }
      default -> {
        return null;
      }
    }
  }

  /** Whether a name is that of PostgreSQL's interval, as the parser leaves it in a cast. */
  public static boolean namesInterval(SqlNode node) {
    return node instanceof SqlIdentifier name
        && name.isSimple()
        && name.getSimple().equalsIgnoreCase("INTERVAL")
        && !name.isComponentQuoted(0);
  }

  /** The standard's interval stays as it is, unless milliseconds cannot hold it. */
  public static SqlNode widen(SqlIntervalLiteral literal) {
    SqlIntervalLiteral.IntervalValue value =
        literal.getValueAs(SqlIntervalLiteral.IntervalValue.class);
    SqlIntervalQualifier units = value.getIntervalQualifier();
    String text = value.getIntervalLiteral().strip();
    boolean single = units.getEndUnit() == null;
    boolean fits =
        units.getUnit() == TimeUnit.SECOND
            ? !text.matches(".*\\.\\d{3}0*[1-9]\\d*")
            : !(single && text.contains("."));
    if (fits) {
      return literal;
    }
    String unsigned = CharMatcher.anyOf("+-").trimLeadingFrom(text);
    String whole =
        single
            ? unsigned + " " + units.getUnit()
            : units.getStartUnit() == TimeUnit.MINUTE ? "0:" + unsigned : unsigned;
    return interval(
        value.getSign() < 0 == text.startsWith("-") ? whole : whole + " ago",
        literal.getParserPosition());
  }

  /** The offset of a window's frame as the standard's interval, which alone Calcite takes there. */
  public static SqlNode frameOffset(SqlUnknownLiteral literal) {
    Interval interval = IntervalScanner.interval(literal.getValue());
    SqlParserPos position = literal.getParserPosition();
    long micros = interval.withoutMonths();
    if ((interval.months() != 0 && micros != 0)
        || micros % Timestamps.MILLISECOND != 0
        || interval.span() < 0) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED,
          "The offset of a frame must be months or else whole milliseconds, and not negative: '"
              + interval
              + "'");
    } else if (interval.months() != 0) {
      return SqlLiteral.createInterval(
          1,
          String.valueOf(interval.months()),
          new SqlIntervalQualifier(TimeUnit.MONTH, null, position),
          position);
    }
    String time =
        micros % Timestamps.DAY == 0 ? "" : " " + TimeText.time(micros % Timestamps.DAY, 0);
    return SqlLiteral.createInterval(
        1,
        micros / Timestamps.DAY + time,
        new SqlIntervalQualifier(TimeUnit.DAY, time.isEmpty() ? null : TimeUnit.SECOND, position),
        position);
  }

  /** The digits of a second that the text shows. */
  private static int digits(String text) {
    Matcher fraction = Pattern.compile("(?::\\d\\d?|\\d{6})[.,](\\d+)").matcher(text);
    return fraction.find() ? Math.min(Timestamps.PRECISION, fraction.group(1).length()) : 0;
  }

  private static SqlNode interval(String text, SqlParserPos position) {
    return cast(text, new SqlUserDefinedTypeNameSpec("INTERVAL", position), position);
  }

  private static SqlNode cast(String text, SqlTypeName type, SqlParserPos position) {
    return cast(text, new SqlBasicTypeNameSpec(type, position), position);
  }

  private static SqlNode cast(String text, SqlTypeNameSpec type, SqlParserPos position) {
    return SqlStdOperatorTable.CAST.createCall(
        position, SqlLiteral.createCharString(text, position), new SqlDataTypeSpec(type, position));
  }
}
