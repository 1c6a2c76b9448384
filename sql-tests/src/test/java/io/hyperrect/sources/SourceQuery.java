package io.hyperrect.sources;

import io.hyperrect.sources.SourceColumn.Family;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Pattern;

/**
 * Draws a query that cannot fail, over the tables of {@link SourceColumn}s. Each table's schema is
 * left as {@code @}. The expressions are those whose meaning differs between databases.
 */
final class SourceQuery {
  static final int TABLES = 3;

  private static final List<String> COMPARISONS =
      List.of("=", "=", "<>", "<", "<=", ">", ">=", "IS NOT DISTINCT FROM");

  /** For each family, expressions that have it. A family's name in braces is one of its columns. */
  private static final Map<Family, List<String>> FORMS =
      Map.of(
          Family.WHOLE,
              List.of(
                  "{WHOLE} + {WHOLE}",
                  "{WHOLE} * 3",
                  "{WHOLE} / 2",
                  "MOD({WHOLE}, 3)",
                  "EXTRACT(DOW FROM {DATE})",
                  "EXTRACT(WEEK FROM {DATE})",
                  "EXTRACT(YEAR FROM {DATE}) / 7",
                  "EXTRACT(HOUR FROM {TIMESTAMP})",
                  "EXTRACT(SECOND FROM {TIMESTAMP})",
                  "CHAR_LENGTH({TEXT})",
                  "TRY_CAST({TEXT} AS INTEGER)",
                  "CAST({DECIMAL} AS INTEGER)",
                  "CAST({DOUBLE} AS INTEGER)",
                  "TIMESTAMPDIFF(HOUR, {TIMESTAMP}, {TIMESTAMP})",
                  "COALESCE({WHOLE}, 2)",
                  "CASE WHEN {TRUTH} THEN {WHOLE} ELSE 1 END"),
          Family.DECIMAL,
              List.of(
                  "{DECIMAL} + {WHOLE}",
                  "{DECIMAL} * 2",
                  "{DECIMAL} - 0.5",
                  "ROUND({DECIMAL}, 1)",
                  "{DECIMAL} / 4",
                  "{WHOLE}"),
          Family.DOUBLE,
              List.of(
                  "ROUND({DOUBLE})",
                  "{DOUBLE} * 2",
                  "CAST({WHOLE} AS DOUBLE)",
                  "CAST({DECIMAL} AS DOUBLE)"),
          Family.TEXT,
              List.of(
                  "UPPER({TEXT})",
                  "{TEXT} || 'b'",
                  "SUBSTRING({TEXT} FROM 1 FOR 2)",
                  "TRIM({TEXT})",
                  "COALESCE({TEXT}, 'a')",
                  "NULLIF({TEXT}, 'a')",
                  "CASE WHEN {TRUTH} THEN {TEXT} ELSE {TEXT} END",
                  "CAST({TIMESTAMP} AS VARCHAR)",
                  "CAST({DECIMAL} AS VARCHAR)"),
          Family.TRUTH,
              List.of(
                  "{TEXT} LIKE 'a%'",
                  "{TEXT} NOT LIKE '%b'",
                  "{TEXT} LIKE 'a\\c'",
                  "{TEXT} LIKE '_'",
                  "{TEXT} LIKE 'a!%' ESCAPE '!'",
                  "{UUID} LIKE '0e%'",
                  "ENDS_WITH({TEXT}, 'b')",
                  "{TRUTH} IS NOT TRUE"),
          Family.DATE,
              List.of(
                  "CAST({TIMESTAMP} AS DATE)",
                  "FLOOR({DATE} TO WEEK)",
                  "{DATE} + INTERVAL '1' MONTH"),
          Family.TIMESTAMP,
              List.of(
                  "CAST({DATE} AS TIMESTAMP)",
                  "{TIMESTAMP} + INTERVAL '1' HOUR",
                  "FLOOR({TIMESTAMP} TO DAY)"));

  private final Random random;
  private final List<String> aliases = new ArrayList<>();

  private SourceQuery(Random random) {
    this.random = random;
  }

  static String draw(Random random) {
    return new SourceQuery(random).query();
  }

  private String query() {
    StringBuilder from = new StringBuilder(" FROM " + table() + " a");
    aliases.add("a");
    for (String alias : List.of("b", "c").subList(0, random.nextInt(3))) {
      String on = keys(alias);
      aliases.add(alias);
      from.append(
              " %s JOIN %s %s ON %s"
                  .formatted(
                      pick(List.of("", "", "", "LEFT", "RIGHT", "FULL")), table(), alias, on))
          .append(random.nextInt(5) == 0 ? " AND " + condition() : "");
    }
    String where =
        switch (random.nextInt(8)) {
          case 0, 1 -> "";
          case 2 ->
              " WHERE %s EXISTS (SELECT 1 FROM %s s WHERE %s)"
                  .formatted(pick(List.of("", "NOT")), table(), keys("s"));
          case 3 -> {
            Family family = family();
            yield " WHERE %s %s IN (SELECT s.%s FROM %s s)"
                .formatted(column(family), pick(List.of("", "NOT")), columnOf(family), table());
          }
          default -> " WHERE " + condition();
        };
    return select(from + where);
  }

  private String select(String rows) {
    String first = value(family());
    String second = value(family());
    return switch (random.nextInt(7)) {
      case 0 -> "SELECT DISTINCT " + first + rows;
      case 1 -> "SELECT " + aggregate() + ", " + aggregate() + rows;
      case 2, 3 ->
          "SELECT %s, %s, %s%s GROUP BY %1$s".formatted(first, aggregate(), aggregate(), rows);
      case 4 ->
          "SELECT %s AS k, %s AS l%s ORDER BY k %s, l LIMIT %s"
              .formatted(
                  first,
                  second,
                  rows,
                  pick(List.of("", "DESC", "NULLS FIRST", "DESC NULLS LAST")),
                  1 + random.nextInt(6));
      case 5 ->
          "SELECT %s, RANK() OVER (ORDER BY %s)%s"
              .formatted(first, column(pick(List.of(Family.TEXT, Family.WHOLE))), rows);
      default -> "SELECT " + first + ", " + second + rows;
    };
  }

  private String aggregate() {
    return switch (random.nextInt(7)) {
      case 0 -> "COUNT(*)";
      case 1 -> "COUNT(DISTINCT " + column(family()) + ")";
      case 2 -> "COUNT(" + value(family()) + ") FILTER (WHERE " + condition() + ")";
      case 3, 4 -> pick(List.of("MIN(", "MAX(")) + value(family()) + ")";
      default ->
          pick(List.of("SUM(", "AVG("))
              + column(pick(List.of(Family.WHOLE, Family.DECIMAL, Family.DOUBLE)))
              + ")";
    };
  }

  private String keys(String alias) {
    Family family = family();
    return column(family) + " = " + alias + "." + columnOf(family);
  }

  private String condition() {
    Family family = family();
    return switch (random.nextInt(10)) {
      case 0 -> "(" + condition() + pick(List.of(" AND ", " OR ")) + condition() + ")";
      case 1 -> "NOT (" + condition() + ")";
      case 2 -> value(family) + pick(List.of(" IS NULL", " IS NOT NULL"));
      case 3 ->
          "%s %s IN (%s, %s)"
              .formatted(value(family), pick(List.of("", "NOT")), literal(family), literal(family));
      case 4 -> value(Family.TRUTH);
      case 5 -> value(family) + " " + pick(COMPARISONS) + " " + value(family);
      default -> value(family) + " " + pick(COMPARISONS) + " " + literal(family);
    };
  }

  private String value(Family family) {
    return FORMS.containsKey(family) && random.nextInt(3) == 0
        ? Pattern.compile("\\{(\\w+)}")
            .matcher("(" + pick(FORMS.get(family)) + ")")
            .replaceAll(name -> column(Family.valueOf(name.group(1))))
        : column(family);
  }

  private String literal(Family family) {
    SourceColumn column = columnOf(family);
    return column.literal(pick(column.samples()));
  }

  private String column(Family family) {
    return pick(aliases) + "." + columnOf(family);
  }

  private SourceColumn columnOf(Family family) {
    return pick(
        Arrays.stream(SourceColumn.values()).filter(each -> each.family == family).toList());
  }

  private Family family() {
    return pick(List.of(SourceColumn.values())).family;
  }

  private String table() {
    return "@.t_" + random.nextInt(TABLES);
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
