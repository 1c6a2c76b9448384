package io.hyperrect.time;

import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;

/** Random expressions on the table {@code t}, each as we spell it and as PostgreSQL does. */
final class TimeExpressions {
  static final List<String> ZONES =
      List.of(
          "Europe/Berlin",
          "America/New_York",
          "Australia/Lord_Howe",
          "Asia/Kolkata",
          "UTC",
          "america/sao_paulo",
          "EST",
          "UTC+3",
          "-02:30");

  private static final List<String> UNITS =
      List.of(
          "millennium",
          "century",
          "decade",
          "year",
          "quarter",
          "month",
          "week",
          "day",
          "hour",
          "minute",
          "second",
          "milliseconds",
          "microseconds");

  /** Times in UTC at which some of the zones change their clocks, and ends of months and years. */
  private static final List<String> EDGES =
      List.of(
          "2024-03-31T01:00",
          "2024-10-27T01:00",
          "2023-03-12T07:00",
          "2023-11-05T06:00",
          "2022-04-02T15:00",
          "2022-10-01T15:30",
          "2017-10-15T03:00",
          "2024-03-01T00:00",
          "2021-01-01T00:00",
          "2000-01-01T00:00",
          "2001-01-01T00:00",
          "1970-01-01T00:00");

  /** Two spellings with one meaning. */
  record Expression(String ours, String postgres) {}

  private final Random random;

  TimeExpressions(Random random) {
    this.random = random;
  }

  /** An expression whose value is a number, a truth value or text. */
  Expression any() {
    return switch (random.nextInt(9)) {
      case 0 -> text(timestamp(3));
      case 1 -> text(instant(3));
      case 2 -> text(date(3));
      case 3 -> text(interval(3));
      case 4, 5 -> field();
      case 6 -> both("%s " + pick("<", "<=", "=", "<>", ">") + " %s", moment(2), moment(2));
      case 7 -> both("%s " + pick("<", "=", ">=") + " %s", interval(2), interval(1));
      default -> other();
    };
  }

  LocalDateTime value() {
    if (random.nextInt(3) == 0) {
      return LocalDateTime.of(1950, 1, 1, 0, 0)
          .plus(random.nextLong(3_000_000_000_000_000L), ChronoUnit.MICROS);
    }
    LocalDateTime near =
        LocalDateTime.parse(pick(EDGES)).plusMinutes(30L * random.nextInt(-12, 13));
    return near.plus(
        random.nextInt(-1, 2) * (random.nextBoolean() ? 1L : 250_000L), ChronoUnit.MICROS);
  }

  String intervalText() {
    return switch (random.nextInt(6)) {
      case 0 -> "%d days %d hours".formatted(small(40), small(50));
      case 1 -> "%d years %d mons %d days".formatted(small(3), small(14), small(35));
      case 2 ->
          "%d %d:%02d:%02d.%06d"
              .formatted(
                  small(9),
                  small(30),
                  random.nextInt(60),
                  random.nextInt(60),
                  random.nextInt(1_000_000));
      case 3 ->
          "P%dY%dM%dDT%dH%d.25S"
              .formatted(small(2), small(12), small(30), small(24), random.nextInt(99));
      case 4 ->
          "%d.%s %s"
              .formatted(
                  small(9),
                  pick("5", "25", "125"),
                  pick("months", "weeks", "days", "hours", "min", "secs", "ms"));
      default ->
          "%d %s%s"
              .formatted(
                  small(9), pick("year", "month", "week", "d", "h", "m", "us"), pick("", " ago"));
    };
  }

  private Expression field() {
    String name = pick(pick(UNITS), pick("dow", "isodow", "doy", "isoyear", "epoch", "julian"));
    if (random.nextInt(4) == 0) {
      String part =
          pick(
              "decade",
              "year",
              "month",
              "day",
              "hour",
              "minute",
              "second",
              "microseconds",
              "epoch");
      return part.equals("second") || random.nextBoolean()
          ? both("date_part('" + part + "', %s)", interval(2))
          : both("EXTRACT(" + part + " FROM %s)", interval(2));
    } else if (random.nextBoolean() || name.equals("julian")) {
      return both("date_part('" + name + "', %s)", moment(2));
    }
    String extract = "EXTRACT(" + name.replaceAll("s$", "") + " FROM %s)";
    String released =
        name.equals("dow")
            ? extract + " + 1"
            : name.equals("epoch") ? extract : "FLOOR(" + extract + ")";
    return spelled(extract, released, random.nextBoolean() ? timestamp(2) : instant(2));
  }

  private String template() {
    List<String> fields =
        List.of(
            "HH HH12 HH24 MI SS MS US FF1 FF5 SSSS AM P.M. Y,YYY YYYY YYY YY Y IYYY IY BC A.D. MONTH Month MON Mon MM DAY Day DY Dy DDD IDDD DD D ID W WW IW CC J Q RM DDTH DDDth"
                .split(" "));
    StringBuilder template = new StringBuilder();
    for (int i = 0; i < 5; i++) {
      String field = pick(fields);
      template
          .append(pick("", "", "FM"))
          .append(random.nextInt(3) == 0 ? field.toLowerCase(Locale.ROOT) : field)
          .append(pick(" ", "-", ": ", "\"Day\""));
    }
    return template.toString();
  }

  private Expression other() {
    return switch (random.nextInt(7)) {
      case 0 -> both("(%s - %s)", date(2), date(2));
      case 1 -> both("to_char(%s, '" + template() + "')", timestamp(2));
      case 5 -> {
        String template =
            pick(
                "YYYY-MM-DD HH24:MI:SS.US",
                "yyyymmddhh24miss",
                "FMMonth FMDDth, YYYY",
                "Dy DD Mon YY HH:MI am",
                "IYYY-\"W\"IW-ID",
                "YYYY DDD SSSS MS",
                "J",
                "RM Y,YYY",
                "YYYY WW");
        yield both(
            "to_timestamp(to_char(%s, '" + template + "'), '" + template + "') AT TIME ZONE 'UTC'",
            timestamp(1));
      }
      case 2 ->
          spelled(
              "strftime(%s, '%%Y/%%m/%%d %%I:%%M %%p %%f %%j %%G-%%V')",
              "to_char(%s, 'YYYY/MM/DD HH12:MI AM US DDD IYYY-IW')", timestamp(2));
      case 3 -> spelled("dayname(%s)", "to_char(%s, 'FMDay')", moment(2));
      case 4 ->
          spelled(
              "TIMESTAMPDIFF(MICROSECOND, %s, %s)",
              "EXTRACT(EPOCH FROM %2$s - %1$s) * 1000000", timestamp(1), timestamp(1));
      default ->
          spelled(
              "date_diff('hour', %s, %s)",
              "EXTRACT(EPOCH FROM date_trunc('hour', %2$s) - date_trunc('hour', %1$s)) / 3600",
              timestamp(1),
              timestamp(1));
    };
  }

  private Expression moment(int depth) {
    return switch (random.nextInt(3)) {
      case 0 -> timestamp(depth);
      case 1 -> instant(depth);
      default -> date(depth);
    };
  }

  private Expression timestamp(int depth) {
    int below = depth - 1;
    return switch (random.nextInt(depth == 0 ? 3 : 14)) {
      case 0, 1 -> both(pick("a", "b"));
      case 2 -> both("TIMESTAMP '" + isoText() + "'");
      case 3, 4 ->
          both(
              "(%s " + pick("+", "-") + " %s)",
              timestamp(below),
              random.nextBoolean() ? interval(below) : standardInterval());
      case 5 -> both("(%2$s + %1$s)", date(below), interval(below));
      case 6 ->
          both(
              "(%s + INTERVAL '" + small(50) + "' " + pick("HOUR", "MINUTE", "SECOND") + ")",
              date(below));
      case 7 -> both("date_trunc('" + pick(UNITS) + "', %s)", timestamp(below));
      case 8, 9 -> both("(%s AT TIME ZONE " + zone() + ")", instant(below));
      case 10 ->
          both(
              "CAST(%s AS TIMESTAMP" + pick("", "(0)", "(3)", "(5)") + ")",
              random.nextBoolean() ? moment(below) : text(timestamp(below)));
      case 11 ->
          both(
              pick("COALESCE", "GREATEST", "LEAST") + "(%s, %s)",
              timestamp(below),
              random.nextBoolean() ? timestamp(below) : date(below));
      case 12 ->
          both(
              "date_bin('"
                  + random.nextInt(1, 5000)
                  + " minutes', %s, TIMESTAMP '1000-01-01 00:00:00.5')",
              timestamp(below));
      default -> both("make_timestamp(2000 + n, 2, 28, 23, 59, 1.5)");
    };
  }

  private Expression instant(int depth) {
    int below = depth - 1;
    return switch (random.nextInt(depth == 0 ? 3 : 9)) {
      case 0, 1 -> both("CAST(z AS TIMESTAMPTZ)");
      case 2 ->
          both(
              "TIMESTAMPTZ '"
                  + isoText()
                  + pick("", "Z", "+01", "-0330", "+05:45", " Europe/Berlin", " PST")
                  + "'");
      case 3 -> both("(%s " + pick("+", "-") + " %s)", instant(below), interval(below));
      case 4, 5 -> both("(%s AT TIME ZONE " + zone() + ")", timestamp(below));
      case 6 ->
          both(
              "date_trunc('"
                  + pick(UNITS.subList(3, 13))
                  + "', %s"
                  + pick("", ", 'Europe/Berlin'", ", 'America/New_York'")
                  + ")",
              instant(below));
      case 7 ->
          both(
              "CAST(%s AS TIMESTAMPTZ)",
              random.nextBoolean() ? moment(below) : text(instant(below)));
      default -> both("to_timestamp(n * 1000000 + 0.125)");
    };
  }

  private Expression date(int depth) {
    int below = depth - 1;
    return switch (random.nextInt(depth == 0 ? 2 : 7)) {
      case 0 -> both("d");
      case 1 -> both("DATE '" + value().toLocalDate() + "'");
      case 2 -> both("(%s " + pick("+", "-") + " " + pick("n", "400") + ")", date(below));
      case 3 -> both("%s::date", moment(below));
      case 4 -> {
        String sum =
            "(%s "
                + pick("+", "-")
                + " INTERVAL '"
                + small(30)
                + "' "
                + pick("DAY", "MONTH", "YEAR")
                + ")";
        yield spelled(sum, sum + "::date", date(below));
      }
      case 5 -> {
        String cut = "date_trunc('" + pick(UNITS) + "', %s)";
        yield spelled(cut, cut + "::date", date(below));
      }
      default -> both("make_date(2000 + n, 12, 31)");
    };
  }

  private Expression interval(int depth) {
    int below = depth - 1;
    return switch (random.nextInt(depth == 0 ? 2 : 10)) {
      case 0 -> both("CAST(i AS INTERVAL)");
      case 1 -> both("INTERVAL '" + intervalText() + "'");
      case 2 -> both("(%s - %s)", timestamp(below), moment(below));
      case 3 -> both("age(%s, %s)", timestamp(below), timestamp(below));
      case 4 ->
          both(
              "(%s " + pick("+", "-") + " %s)",
              interval(below),
              random.nextBoolean() ? interval(below) : standardInterval());
      case 5 ->
          both("(%s " + pick("* 2", "* -1.5", "/ 3", "/ 7.25", "* 0.1") + ")", interval(below));
      case 6 -> both("(- %s)", interval(below));
      case 7 ->
          both(pick("justify_hours", "justify_days", "justify_interval") + "(%s)", interval(below));
      case 8 ->
          both(
              "date_trunc('" + pick("year", "quarter", "month", "day", "hour", "second") + "', %s)",
              interval(below));
      default -> both("CAST(%s AS INTERVAL)", text(interval(below)));
    };
  }

  private Expression standardInterval() {
    return both(
        switch (random.nextInt(4)) {
          case 0 ->
              "INTERVAL '%d' %s"
                  .formatted(small(200), pick("MONTH", "DAY", "HOUR", "MINUTE", "SECOND"));
          case 1 -> "INTERVAL '%d.%s' SECOND".formatted(small(99), pick("5", "125", "000001"));
          case 2 ->
              "INTERVAL '%d 03:04:05.%s' DAY TO SECOND"
                  .formatted(random.nextInt(9), pick("25", "123456"));
          default -> "(n * INTERVAL '1' %s)".formatted(pick("MONTH", "DAY", "HOUR"));
        });
  }

  private String isoText() {
    return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(value()).replace("T", pick("T", " "));
  }

  private String zone() {
    return random.nextInt(4) == 0
        ? pick("place", "INTERVAL '-90' MINUTE")
        : "'" + pick(ZONES) + "'";
  }

  private int small(int limit) {
    return random.nextInt(-limit, limit + 1);
  }

  private String pick(String... choices) {
    return pick(List.of(choices));
  }

  String pick(List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private static Expression text(Expression value) {
    return both("CAST(%s AS VARCHAR)", value);
  }

  private static Expression both(String form, Expression... parts) {
    return spelled(form, form, parts);
  }

  private static Expression spelled(String ours, String postgres, Expression... parts) {
    return new Expression(
        ours.formatted(Arrays.stream(parts).map(Expression::ours).toArray()),
        postgres.formatted(Arrays.stream(parts).map(Expression::postgres).toArray()));
  }
}
