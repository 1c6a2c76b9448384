package io.hyperrect.engine.data.time;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Ascii;
import com.google.common.base.Strings;
import com.google.common.math.LongMath;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.time.DayOfWeek;
import java.time.Month;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A template of PostgreSQL's {@code to_char} and {@code to_timestamp}, in English and UTC. */
public final class TimeTemplate {
  /** A keyword comes before those that are its start. Each may also be written in lower case. */
  private static final String KEYWORDS =
      "A\\.[DM]\\.|B\\.C\\.|P\\.M\\.|A[DM]|BC|CC|DAY|DDD|DD|DY|D|FF[1-6]|FX|HH24|HH12|HH|IDDD|ID|IW|IY{0,3}|J|MI|MM|MONTH|MON|MS|OF|PM|Q|RM|S{4,5}|SS|TZ[HM]?|US|WW?|Y,YYY|Y{1,4}";

  private static final Pattern PART =
      Pattern.compile(
          "(FM|fm|(?=TM|tm))?(?:TM|tm)?(Day|Dy|Month|Mon|"
              + KEYWORDS
              + "|"
              + Ascii.toLowerCase(KEYWORDS)
              + ")(TH|th)?|\"((?:[^\"\\\\]|\\\\.)*+)\"?|\\\\(\")|(.)",
          Pattern.DOTALL);
  private static final Pattern OF_CLOCK = Pattern.compile("HH.*|MI|SS.*|[MU]S|FF.|[AP]\\.?M\\.?");
  private static final int LONGEST_NAME = 9;

  static final List<String> ROMAN =
      List.of("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII");

  private final String text;
  private final List<Part> parts = new ArrayList<>();

  /**
   * A field or plain text.
   *
   * @param keyword in upper case, or empty for plain text
   * @param written the keyword in the template's letter case, or the text
   * @param ordinal TH or th, if a number is to end as in 1st
   */
  record Part(String keyword, String written, boolean padded, @Nullable String ordinal) {
    /** How many digits a number has at least, or 0 if it is no number. */
    int digits() {
      return switch (keyword) {
        case "D", "ID", "W", "Q", "J", "SSSS", "SSSSS", "Y", "I" -> 1;
        case "HH", "HH12", "HH24", "MI", "SS", "MM", "DD", "WW", "IW", "CC", "YY", "IY", "TZM" -> 2;
        case "DDD", "IDDD", "YYY", "IYY", "MS" -> 3;
        case "YYYY", "IYYY" -> 4;
        case "US" -> Timestamps.PRECISION;
        default -> keyword.startsWith("FF") ? keyword.charAt(2) - '0' : 0;
      };
    }

    boolean isFraction() {
      return keyword.equals("MS") || keyword.equals("US") || keyword.startsWith("FF");
    }
  }

  public TimeTemplate(String text) {
    this.text = text;
    for (Matcher part = PART.matcher(text); part.find(); ) {
      if (part.group(2) != null) {
        parts.add(
            new Part(
                Ascii.toUpperCase(part.group(2)),
                part.group(2),
                part.group(1) == null,
                part.group(3)));
      } else {
        String plain =
            part.group(4) != null
                ? part.group(4).replaceAll("\\\\(.)", "$1")
                : requireNonNullElse(part.group(5), part.group());
        parts.add(new Part("", plain, false, null));
      }
    }
  }

  /** Whether two times of one day can have different texts. */
  public boolean showsClock() {
    return parts.stream().anyMatch(part -> OF_CLOCK.matcher(part.keyword).matches());
  }

  public String format(long micros) {
    StringBuilder out = new StringBuilder();
    for (Part part : parts) {
      if (part.digits() == 0) {
        out.append(part.keyword.isEmpty() ? part.written : inCaseOf(part, word(part, micros)));
        continue;
      }
      append(out, part, number(part, micros), part.digits());
    }
    return out.toString();
  }

  /** An interval's fields are shown as they are: hours may pass 24, and each has its own sign. */
  public String format(Interval interval) {
    StringBuilder out = new StringBuilder();
    for (Part part : parts) {
      if (part.keyword.isEmpty()) {
        out.append(part.written);
      } else if (part.digits() == 0 && OF_CLOCK.matcher(part.keyword).matches()) {
        out.append(inCaseOf(part, word(part, Math.max(0, interval.micros()))));
      } else {
        long number = number(part, interval);
        // In PostgreSQL the sign of these takes a digit's place.
        boolean narrow = number < 0 && (part.isFraction() || part.keyword.startsWith("DD"));
        append(out, part, number, part.digits() - (narrow ? 1 : 0));
      }
    }
    return out.toString();
  }

  /** The time in UTC. Fields that the template or the text lacks have their first values. */
  public long parse(String input) {
    return new TemplateReader(text, input).read(parts).instant();
  }

  /** The day as it is written, whatever offset follows it. */
  public long parseDate(String input) {
    return new TemplateReader(text, input).read(parts).date();
  }

  private static void append(StringBuilder out, Part part, long number, int digits) {
    out.append(number < 0 ? "-" : "")
        .append(
            Strings.padStart(
                String.valueOf(Math.abs(number)),
                part.padded || part.isFraction() ? digits : 0,
                '0'));
    if (part.ordinal != null) {
      out.append(part.ordinal.equals("th") ? ending(number) : Ascii.toUpperCase(ending(number)));
    }
  }

  private static long number(Part part, Interval interval) {
    long clock = interval.micros();
    long hours = clock / Timestamps.HOUR;
    return switch (part.keyword) {
      case "HH", "HH12" -> hours % 12 == 0 ? 12 : hours % 12;
      case "HH24" -> hours;
      case "MI" -> clock % Timestamps.HOUR / Timestamps.MINUTE;
      case "SS" -> clock % Timestamps.MINUTE / Timestamps.SECOND;
      case "SSSS", "SSSSS" -> clock / Timestamps.SECOND;
      case "YYYY" -> interval.months() / 12;
      case "YYY", "YY", "Y" -> interval.months() / 12 % LongMath.pow(10, part.digits());
      case "MM" -> interval.months() % 12;
      case "DDD" -> 30L * interval.months() + interval.days();
      case "DD" -> interval.days();
      default -> {
        if (!part.isFraction()) {
          throw new HyperrectException(
              ErrorCode.INVALID_VALUE, "An interval or a TIME has no field " + part.written);
        }
        yield clock % Timestamps.SECOND / LongMath.pow(10, Timestamps.PRECISION - part.digits());
      }
    };
  }

  private static long number(Part part, long time) {
    long clock = Timestamps.timeOfDay(time);
    return switch (part.keyword) {
      case "HH", "HH12" -> (clock / Timestamps.HOUR + 11) % 12 + 1;
      case "HH24" -> clock / Timestamps.HOUR;
      case "MI" -> DatePart.MINUTE.of(time);
      case "SS" -> DatePart.SECOND.of(time);
      case "SSSS", "SSSSS" -> clock / Timestamps.SECOND;
      case "YYYY" -> Math.abs(DatePart.YEAR.of(time));
      case "YYY", "YY", "Y" -> Math.abs(DatePart.YEAR.of(time)) % LongMath.pow(10, part.digits());
      case "IYYY" -> Math.abs(DatePart.ISOYEAR.of(time));
      case "IYY", "IY", "I" ->
          Math.abs(DatePart.ISOYEAR.of(time)) % LongMath.pow(10, part.digits());
      case "CC" -> DatePart.CENTURY.of(time);
      case "Q" -> DatePart.QUARTER.of(time);
      case "MM" -> DatePart.MONTH.of(time);
      case "WW" -> (DatePart.DOY.of(time) + 6) / 7;
      case "IW" -> DatePart.WEEK.of(time);
      case "W" -> (DatePart.DAY.of(time) + 6) / 7;
      case "DDD" -> DatePart.DOY.of(time);
      case "IDDD" -> 7 * (DatePart.WEEK.of(time) - 1) + DatePart.ISODOW.of(time);
      case "DD" -> DatePart.DAY.of(time);
      case "D" -> DatePart.DOW.of(time) + 1;
      case "ID" -> DatePart.ISODOW.of(time);
      case "J" -> DatePart.JULIAN.of(time);
      case "TZM" -> 0;
      default -> clock % Timestamps.SECOND / LongMath.pow(10, Timestamps.PRECISION - part.digits());
    };
  }

  /** In upper case. */
  private static String word(Part part, long time) {
    long days = Timestamps.date(Timestamps.finite(time));
    boolean morning = Timestamps.timeOfDay(time) < 12 * Timestamps.HOUR;
    return switch (part.keyword) {
      case "MONTH" -> pad(part, Month.of(Dates.month(days)).name(), LONGEST_NAME);
      case "MON" -> Month.of(Dates.month(days)).name().substring(0, 3);
      case "DAY" -> pad(part, DayOfWeek.of(Dates.isoDayOfWeek(days)).name(), LONGEST_NAME);
      case "DY" -> DayOfWeek.of(Dates.isoDayOfWeek(days)).name().substring(0, 3);
      case "RM" -> pad(part, ROMAN.get(Dates.month(days) - 1), 4);
      case "AM", "PM" -> morning ? "AM" : "PM";
      case "A.M.", "P.M." -> morning ? "A.M." : "P.M.";
      case "AD", "BC" -> Dates.year(days) > 0 ? "AD" : "BC";
      case "A.D.", "B.C." -> Dates.year(days) > 0 ? "A.D." : "B.C.";
      case "Y,YYY" ->
          String.format(
              Locale.ROOT,
              "%d,%03d",
              Math.abs(DatePart.YEAR.of(time)) / 1000,
              Math.abs(DatePart.YEAR.of(time)) % 1000);
      case "TZ" -> "UTC";
      case "OF", "TZH" -> part.padded || part.keyword.equals("TZH") ? "+00" : "+0";
      default -> "";
    };
  }

  private static String pad(Part part, String word, int width) {
    return part.padded ? Strings.padEnd(word, width, ' ') : word;
  }

  private static String inCaseOf(Part part, String word) {
    return part.written.equals(part.keyword)
        ? word
        : Ascii.isUpperCase(part.written.charAt(0))
            ? word.charAt(0) + Ascii.toLowerCase(word.substring(1))
            : Ascii.toLowerCase(word);
  }

  private static String ending(long number) {
    int last = (int) (Math.abs(number) % 100 / 10 == 1 ? 0 : Math.abs(number) % 10);
    return last == 1 ? "st" : last == 2 ? "nd" : last == 3 ? "rd" : "th";
  }
}
