package io.hyperrect.analytic;

import static io.hyperrect.analytic.Readings.any;

import java.util.Random;

/** Draws calls of functions on the columns of {@link Readings}, each with only one right answer. */
final class RandomCalls {
  private final Random random;

  RandomCalls(Random random) {
    this.random = random;
  }

  /** An aggregate, with its clauses. {@code suffix} follows those. */
  String aggregate(String suffix) {
    String distinct = random.nextInt(4) == 0 ? "DISTINCT " : "";
    String number = any(random, "i", "x", "p", "rare");
    String value = value();
    String clauses =
        (random.nextInt(4) == 0
                ? " FILTER (WHERE " + any(random, "b", "i > 5", "id < 0") + ")"
                : "")
            + suffix;
    String share = any(random, "0", "0.25", "0.5", "0.9", "1");
    return switch (random.nextInt(14)) {
      case 0 -> "COUNT(" + any(random, "*", distinct + value) + ")" + clauses;
      case 1, 2 -> "SUM(" + distinct + any(random, number, "big") + ")" + clauses;
      case 3 -> "AVG(" + distinct + number + ")" + clauses;
      case 4 -> any(random, "MIN(", "MAX(") + distinct + value + ")" + clauses;
      case 5 ->
          any(random, "VAR_POP(", "VAR_SAMP(", "STDDEV_POP(", "STDDEV(")
              + distinct
              + number
              + ")"
              + clauses;
      case 6 ->
          any(random, "COVAR_POP", "COVAR_SAMP", "REGR_SXY", "REGR_SXX", "REGR_AVGX", "REGR_AVGY")
              + "("
              + distinct
              + "x, "
              + number
              + ")"
              + clauses;
      case 7 ->
          any(random, "BOOL_AND(b)", "BOOL_OR(b)", "BIT_XOR(" + distinct + "i)", "BIT_AND(i)")
              + clauses;
      case 8 -> any(random, "ARG_MIN(", "ARG_MAX(") + value + ", id)" + clauses;
      case 9 -> "MEDIAN(" + distinct + any(random, "i", "x", "t", "d") + ")" + clauses;
      case 10 -> "QUANTILE_CONT(" + distinct + any(random, "i", "x") + ", " + share + ")" + clauses;
      case 11 -> "QUANTILE_DISC(" + distinct + value + ", " + share + ")" + clauses;
      case 12 ->
          "STRING_AGG("
              + distinct
              + "s, '|' ORDER BY "
              + (distinct.isEmpty() ? key(value) + ", id" : key("s"))
              + ")"
              + clauses;
      default ->
          "ARRAY_AGG("
              + distinct
              + "i ORDER BY "
              + (distinct.isEmpty() ? key(value) + ", id" : key("i"))
              + ")"
              + clauses;
    };
  }

  /** A function with its window. */
  String windowFunction() {
    String nulls = random.nextInt(3) == 0 ? " IGNORE NULLS" : "";
    String value = value();
    return switch (random.nextInt(10)) {
      case 0 ->
          any(random, "RANK()", "DENSE_RANK()", "PERCENT_RANK()", "CUME_DIST()")
              + " OVER ("
              + partition()
              + order()
              + ")";
      case 1 ->
          any(random, "ROW_NUMBER()", "NTILE(3)", "NTILE(70)")
              + " OVER ("
              + partition()
              + order()
              + ", id)";
      case 2 ->
          any(random, "LAG(", "LEAD(")
              + any(
                  random,
                  value,
                  value + ", 2",
                  "rare, 90, -1",
                  "p, 1, 0",
                  "s, 3, 'none'",
                  "i, g, id")
              + nulls
              + ") OVER ("
              + partition()
              + order()
              + ", id)";
      case 3, 4 ->
          any(random, "FIRST_VALUE(" + value, "LAST_VALUE(" + value, "NTH_VALUE(" + value + ", 3")
              + nulls
              + ")"
              + rowsWindow();
      default -> aggregate(random.nextBoolean() ? rowsWindow() : peersWindow());
    };
  }

  String partition() {
    return any(
        random, "", "PARTITION BY k", "PARTITION BY g", "PARTITION BY s, b", "PARTITION BY x");
  }

  String order() {
    return " ORDER BY " + key(value()) + (random.nextInt(3) == 0 ? ", " + key(value()) : "");
  }

  private String value() {
    return any(random, "i", "big", "x", "p", "s", "d", "t", "b", "rare");
  }

  private String key(String column) {
    return column + any(random, "", " DESC") + any(random, "", " NULLS FIRST", " NULLS LAST");
  }

  private String rowsWindow() {
    return " OVER ("
        + partition()
        + order()
        + ", id"
        + frame("ROWS", "0", "1", "4", "250", "g")
        + ")";
  }

  private String peersWindow() {
    String range = " ORDER BY ";
    return " OVER ("
        + partition()
        + switch (random.nextInt(8)) {
          case 0 -> "";
          case 1 -> order();
          case 2, 3 -> order() + frame("GROUPS", "0", "1", "3");
          case 4 -> range + key(any(random, "i", "rare", "id")) + frame("RANGE", "0", "2", "300");
          case 5 -> range + key(any(random, "x", "p")) + frame("RANGE", "0.25", "1", "2.5");
          case 6 -> range + key("t") + frame("RANGE", "INTERVAL '5' HOUR", "INTERVAL '1' DAY");
          default -> range + key("d") + frame("RANGE", "INTERVAL '36' HOUR", "INTERVAL '1' MONTH");
        }
        + ")";
  }

  private String frame(String unit, String... offsets) {
    int start = random.nextInt(4);
    int end = Math.max(1, start + random.nextInt(5 - start));
    return " %s BETWEEN %s AND %s%s"
        .formatted(
            unit,
            bound(start, offsets),
            bound(end, offsets),
            any(random, "", "", "", " EXCLUDE CURRENT ROW", " EXCLUDE GROUP", " EXCLUDE TIES"));
  }

  private String bound(int place, String... offsets) {
    return switch (place) {
      case 0 -> "UNBOUNDED PRECEDING";
      case 1 -> any(random, offsets) + " PRECEDING";
      case 2 -> "CURRENT ROW";
      case 3 -> any(random, offsets) + " FOLLOWING";
      default -> "UNBOUNDED FOLLOWING";
    };
  }
}
