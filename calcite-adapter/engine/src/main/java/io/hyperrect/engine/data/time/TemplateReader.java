package io.hyperrect.engine.data.time;

import com.google.common.base.Ascii;
import com.google.common.math.LongMath;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.time.DayOfWeek;
import java.time.Month;
import java.time.Year;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Reads one text by a {@link TimeTemplate}, as leniently as PostgreSQL: any separator stands for
 * any other.
 */
final class TemplateReader {
  private static final int MOST_DIGITS = 9;
  private static final List<String> MONTHS =
      Arrays.stream(Month.values()).map(Month::name).toList();
  private static final List<String> DAYS =
      Arrays.stream(DayOfWeek.values()).map(DayOfWeek::name).toList();

  private final String template;
  private final String text;

  /** By the commonest keyword for each. */
  private final Map<String, Long> fields = new HashMap<>();

  private int at;

  /** Whether the year has more than two digits, and so its own century. */
  private boolean wholeYear;

  TemplateReader(String template, String text) {
    this.template = template;
    this.text = text;
  }

  TemplateReader read(List<TimeTemplate.Part> parts) {
    for (int i = 0; i < parts.size() && at < text.length(); i++) {
      TimeTemplate.Part part = parts.get(i);
      if (part.keyword().isEmpty()) {
        skip(part.written());
        continue;
      }
      skipSpaces();
      wholeYear |= part.keyword().endsWith("YYY") || part.keyword().equals("IYY");
      if (part.digits() > 0) {
        readNumber(
            part,
            i + 1 < parts.size()
                && parts.get(i + 1).digits() > 0
                && part.padded()
                && part.ordinal() == null);
      } else {
        readWord(part.keyword());
      }
    }
    return this;
  }

  long instant() {
    return Timestamps.plusMicros(Timestamps.startOf(day()), clock());
  }

  /** The time of day must be valid too. */
  long date() {
    clock();
    return day();
  }

  private void skip(String plain) {
    for (int i = 0; i < plain.length() && at < text.length(); i++) {
      if (Character.isLetterOrDigit(plain.charAt(i))) {
        at++;
      } else if (!Character.isLetterOrDigit(text.charAt(at))) {
        at +=
            plain.charAt(i) == ' '
                ? 0
                : text.length() - at - text.substring(at).stripLeading().length();
        at += at < text.length() && !Character.isLetterOrDigit(text.charAt(at)) ? 1 : 0;
      }
    }
  }

  private void skipSpaces() {
    while (at < text.length() && Character.isWhitespace(text.charAt(at))) {
      at++;
    }
  }

  private long digits(int most) {
    int start = at;
    while (at < text.length()
        && at - start < most
        && text.charAt(at) >= '0'
        && text.charAt(at) <= '9') {
      at++;
    }
    if (at == start) {
      throw invalid();
    }
    return Long.parseLong(text, start, at, 10);
  }

  /** A number that another follows at once has a fixed width. */
  private void readNumber(TimeTemplate.Part part, boolean fixed) {
    int start = at;
    long value = digits(fixed ? part.digits() : MOST_DIGITS);
    int length = at - start;
    at += part.ordinal() == null ? 0 : Math.min(2, text.length() - at);
    if (part.isFraction()) {
      if (length > part.digits()) {
        throw invalid();
      }
      set("US", value * LongMath.pow(10, Timestamps.PRECISION - length));
      return;
    }
    long nearest =
        length >= 4 || value >= 1000
            ? value
            : value + (value < 70 ? 2000 : value < 100 ? 1900 : value < 520 ? 2000 : 1000);
    switch (part.keyword()) {
      case "YYY", "YY", "Y" -> set("YYYY", nearest);
      case "IYY", "IY", "I" -> set("IYYY", nearest);
      case "HH12" -> set("HH", value);
      case "SSSSS" -> set("SSSS", value);
      default -> set(part.keyword(), value);
    }
  }

  private void readWord(String keyword) {
    switch (keyword) {
      case "MONTH", "MON" -> set("MM", choose(MONTHS, keyword.equals("MON")) + 1L);
      case "DAY", "DY" -> choose(DAYS, keyword.equals("DY"));
      case "RM" -> set("MM", choose(TimeTemplate.ROMAN, false) + 1L);
      case "AM", "PM", "A.M.", "P.M." ->
          set("PM", choose(List.of("AM", "PM", "A.M.", "P.M."), false) % 2);
      case "AD", "BC", "A.D.", "B.C." ->
          set("BC", choose(List.of("AD", "BC", "A.D.", "B.C."), false) % 2);
      case "Y,YYY" -> {
        long thousands = digits(MOST_DIGITS);
        skip(",");
        set("YYYY", 1000 * thousands + digits(3));
      }
      case "TZ" -> choose(List.of("UTC", "GMT", "Z"), false);
      case "TZH", "OF" -> readOffset(keyword.equals("OF"));
      default -> {}
    }
  }

  private void readOffset(boolean withMinutes) {
    at += text.startsWith("+", at) || text.startsWith("-", at) ? 1 : 0;
    set("WEST", text.startsWith("-", at - 1) ? 1 : 0);
    set("TZH", digits(2));
    if (withMinutes && text.startsWith(":", at)) {
      at++;
      set("TZM", digits(2));
    }
  }

  /** The index of the longest word that stands here. */
  private int choose(List<String> words, boolean abbreviated) {
    int found = -1;
    int longest = 0;
    for (int i = 0; i < words.size(); i++) {
      int length = abbreviated ? 3 : words.get(i).length();
      if (length > longest && text.regionMatches(true, at, words.get(i), 0, length)) {
        found = i;
        longest = length;
      }
    }
    if (found < 0) {
      throw invalid();
    }
    at += longest;
    return found;
  }

  private void set(String field, long value) {
    if (fields.getOrDefault(field, value) != value) {
      throw invalid();
    }
    fields.put(field, value);
  }

  private long field(String name, long least, long greatest) {
    long value = fields.getOrDefault(name, least);
    if (value < least || value > greatest) {
      throw invalid();
    }
    return value;
  }

  private long year(String name) {
    long year = fields.getOrDefault(name, 0L);
    if (fields.containsKey("CC") && !wholeYear) {
      long first = field("BC", 0, 1) == 1 ? 100 : 1;
      year =
          100 * (fields.get("CC") - 1) + (fields.containsKey(name) ? (year + 99) % 100 + 1 : first);
    }
    return field("BC", 0, 1) == 1 ? 1 - year : year;
  }

  private long day() {
    if (fields.containsKey("J")) {
      return fields.get("J") - DatePart.JULIAN_DAY_OF_1970;
    } else if (Stream.of("IYYY", "IW", "IDDD", "ID").anyMatch(fields::containsKey)) {
      if (Stream.of("YYYY", "MM", "DD", "DDD", "WW", "W").anyMatch(fields::containsKey)) {
        throw invalid();
      }
      long monday = Dates.thursday(Dates.checked(year("IYYY"), 1, 4)) - 3;
      return monday + 7 * (field("IW", 1, 53) - 1) + field("ID", 1, 7) + field("IDDD", 1, 371) - 2;
    }
    long year = year("YYYY");
    if (fields.containsKey("DDD") || (fields.containsKey("WW") && !fields.containsKey("DD"))) {
      long day =
          Dates.checked(year, 1, 1)
              + 7 * (field("WW", 1, 53) - 1)
              + field("DDD", 1, Year.isLeap(year) ? 366 : 365)
              - 1;
      if (fields.containsKey("DDD")) {
        set("MM", Dates.month(day));
        set("DD", Dates.dayOfMonth(day));
      }
      return day;
    }
    return Dates.checked(
        year, field("MM", 1, 12), fields.getOrDefault("DD", 7 * field("W", 1, 5) - 6));
  }

  private long clock() {
    long hour = field("HH24", 0, 23);
    if (fields.containsKey("HH") || fields.containsKey("PM")) {
      fields.putIfAbsent("HH", fields.getOrDefault("HH24", 12L));
      hour = field("HH", 1, 12) % 12 + 12 * field("PM", 0, 1);
    }
    long offset =
        (60 * field("TZH", 0, 15) + field("TZM", 0, 59)) * (field("WEST", 0, 1) == 1 ? -1 : 1);
    long seconds =
        fields.containsKey("SSSS")
            ? field("SSSS", 0, 86_399)
            : 60 * (60 * hour + field("MI", 0, 59)) + field("SS", 0, 59);
    return seconds * Timestamps.SECOND
        + field("US", 0, Timestamps.SECOND)
        - offset * Timestamps.MINUTE;
  }

  private HyperrectException invalid() {
    return new HyperrectException(
        ErrorCode.INVALID_VALUE,
        "'%s' is no time of the form '%s'".formatted(Ascii.truncate(text, 80, "..."), template));
  }
}
