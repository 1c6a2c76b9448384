package io.hyperrect.differential;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Draws queries whose sub-queries, at any depth and in any clause, read the rows around them. */
final class NestedQuery {
  static final List<String> TABLES = List.of("r", "s", "t");
  private static final List<String> COMPARISONS = List.of("=", "=", "<>", "<", "<=", ">", ">=");

  private final Random random;
  private int names;

  /** The columns that an expression may read, and how many more sub-queries may be nested. */
  private record Scope(List<String> own, List<String> outer, int depth) {
    List<String> all() {
      return Stream.concat(own.stream(), outer.stream()).toList();
    }

    Scope with(List<String> columns) {
      return new Scope(columns, outer, depth);
    }

    Scope inner() {
      return new Scope(List.of(), all(), depth - 1);
    }

    Scope shallower() {
      return new Scope(own, outer, depth - 1);
    }
  }

  /** A part of FROM, and its columns. */
  private record From(String sql, List<String> columns) {}

  NestedQuery(Random random) {
    this.random = random;
  }

  /** The rows of a table of three integers, the last of which is never NULL. */
  static List<String> rows(Random random) {
    Supplier<String> cell = () -> random.nextInt(5) == 0 ? "" : String.valueOf(random.nextInt(4));
    return Stream.concat(
            Stream.of("1,2,3"),
            Stream.generate(() -> cell.get() + "," + cell.get() + "," + random.nextInt(4)).limit(6))
        .toList();
  }

  String query() {
    return select(new Scope(List.of(), List.of(), 2), 2);
  }

  /** Queries that each read the one before, as analyses are written, in FROM or with WITH. */
  String layers() {
    boolean with = random.nextBoolean();
    List<String> items = new ArrayList<>();
    String source = pick(TABLES);
    String sql = "";
    for (int layer = random.nextInt(3, 7); layer > 0; layer--) {
      String name = "q" + names++;
      sql = layer(source + " " + name, List.of(name + ".a", name + ".b", name + ".c"));
      source = with ? "w" + layer : "(" + sql + ")";
      if (with && layer > 1) {
        items.add(source + " AS (" + sql + ")");
      }
    }
    return with ? "WITH " + String.join(", ", items) + " " + sql : sql;
  }

  /** Most layers only compute and reorder columns, so that the planner is tempted to merge them. */
  private String layer(String from, List<String> columns) {
    Scope scope = new Scope(columns, List.of(), random.nextInt(3) == 0 ? 1 : 0);
    int form = random.nextInt(16);
    if (form == 0) {
      return "SELECT * FROM " + from;
    }
    String key = pick(columns);
    Supplier<String> item =
        switch (form) {
          case 1 -> () -> random.nextBoolean() ? aggregate(scope) : value(scope.with(List.of(key)));
          case 2, 3 -> () -> random.nextBoolean() ? window(scope) : value(scope);
          default -> () -> value(scope);
        };
    return "SELECT %s%s AS a, %s AS b, %s AS c FROM %s%s%s"
        .formatted(
            form == 4 ? "DISTINCT " : "",
            item.get(),
            item.get(),
            item.get(),
            from,
            random.nextInt(5) == 0 ? " WHERE " + condition(scope) : "",
            form == 1
                ? " GROUP BY " + key
                : form == 5 ? " ORDER BY 1, 2, 3 LIMIT 5" : form == 6 ? " ORDER BY " + key : "");
  }

  /** A query whose columns are called x and, if it has two, y. */
  private String query(Scope scope, int width) {
    return switch (random.nextInt(12)) {
      case 0 ->
          "(%s) %s (%s)"
              .formatted(
                  select(scope, width),
                  pick(List.of("UNION", "UNION ALL", "INTERSECT", "EXCEPT", "EXCEPT ALL")),
                  select(scope.shallower(), width));
      case 1, 2 -> limited(scope, width, random.nextInt(3) + 1);
      default -> select(scope, width);
    };
  }

  private String limited(Scope scope, int width, int limit) {
    return "%s ORDER BY 1%s%s LIMIT %d%s"
        .formatted(
            select(scope, width),
            pick(List.of("", " DESC", " NULLS FIRST")),
            width == 2 ? ", 2" : "",
            limit,
            pick(List.of("", "", " OFFSET 1")));
  }

  private String select(Scope around, int width) {
    From from = from(around);
    Scope scope = around.with(from.columns);
    String body = " FROM " + from.sql + where(scope);
    int form = random.nextInt(10);
    if (form < 2) {
      return "SELECT "
          + items(width, () -> aggregate(scope))
          + body
          + (random.nextInt(3) == 0 ? " HAVING COUNT(*) < 2" : "");
    } else if (form < 4) {
      String key = pick(scope.own);
      Scope groups = scope.with(List.of(key));
      return "SELECT %s%s GROUP BY %s%s"
          .formatted(
              items(width, () -> random.nextBoolean() ? aggregate(scope) : value(groups)),
              body,
              random.nextInt(3) == 0 ? "ROLLUP (" + key + ")" : key,
              random.nextInt(3) == 0 ? " HAVING " + condition(groups) : "");
    }
    return (form == 4 ? "SELECT DISTINCT " : "SELECT ")
        + items(width, () -> form == 5 ? window(scope) : value(scope))
        + body;
  }

  private static String items(int width, Supplier<String> item) {
    return item.get() + " AS x" + (width == 2 ? ", " + item.get() + " AS y" : "");
  }

  private String where(Scope scope) {
    List<String> parts = new ArrayList<>();
    if (!scope.outer.isEmpty() && random.nextInt(3) > 0) {
      parts.add(
          pick(scope.own)
              + pick(List.of(" = ", " = ", " = ", " IS NOT DISTINCT FROM ", " < "))
              + pick(scope.outer));
    }
    if (random.nextBoolean()) {
      parts.add(condition(scope));
    }
    return parts.isEmpty() ? "" : " WHERE " + String.join(" AND ", parts);
  }

  private From from(Scope scope) {
    From left = table(scope);
    int form = random.nextInt(9);
    if (form > 2) {
      return left;
    }
    boolean lateral = form == 0 && scope.depth > 0;
    From right = lateral ? derived(scope.with(left.columns).inner()) : table(scope);
    List<String> columns = Stream.concat(left.columns.stream(), right.columns.stream()).toList();
    String kind =
        pick(lateral ? List.of("INNER", "LEFT") : List.of("INNER", "LEFT", "RIGHT", "FULL"));
    // PostgreSQL runs a full join only on an equality.
    String equality = pick(left.columns) + " = " + pick(right.columns);
    String on =
        lateral && random.nextBoolean()
            ? "TRUE"
            : random.nextBoolean() ? equality : equality + " AND " + condition(scope.with(columns));
    return new From(
        "%s %s JOIN %s%s ON %s".formatted(left.sql, kind, lateral ? "LATERAL " : "", right.sql, on),
        columns);
  }

  private From table(Scope scope) {
    if (scope.depth > 0 && random.nextInt(6) == 0) {
      return derived(scope.shallower());
    }
    String name = "q" + names++;
    return new From(pick(TABLES) + " " + name, List.of(name + ".a", name + ".b", name + ".c"));
  }

  private From derived(Scope scope) {
    String name = "q" + names++;
    return new From("(" + query(scope, 2) + ") " + name, List.of(name + ".x", name + ".y"));
  }

  private String aggregate(Scope scope) {
    String argument = pick(scope.own) + (random.nextInt(3) == 0 ? " + " + pick(scope.all()) : "");
    return switch (random.nextInt(6)) {
      case 0 -> "COUNT(*)";
      case 1 -> "COUNT(DISTINCT " + argument + ")";
      case 2 -> "COUNT(*) FILTER (WHERE " + argument + " > 1)";
      default -> pick(List.of("COUNT", "SUM", "MIN", "MAX")) + "(" + argument + ")";
    };
  }

  private String window(Scope scope) {
    return random.nextBoolean()
        ? "RANK() OVER (ORDER BY " + pick(scope.own) + ")"
        : "MAX(%s) OVER (PARTITION BY %s)".formatted(pick(scope.all()), pick(scope.all()));
  }

  private String value(Scope scope) {
    return switch (random.nextInt(scope.depth > 0 ? 9 : 5)) {
      case 0 -> pick(scope.all()) + " + " + pick(scope.all());
      case 1 -> "COALESCE(" + pick(scope.all()) + ", 1)";
      case 5, 6 ->
          "CASE %s WHEN TRUE THEN 1 WHEN FALSE THEN 0 END".formatted("(" + condition(scope) + ")");
      case 7 -> "(" + limited(scope.inner(), 1, 1) + ")";
      case 8 -> {
        From from = from(scope.inner());
        Scope inner = scope.inner().with(from.columns);
        yield "(SELECT " + aggregate(inner) + " FROM " + from.sql + where(inner) + ")";
      }
      default -> pick(scope.own);
    };
  }

  private String condition(Scope scope) {
    String not = pick(List.of("", "NOT "));
    String comparison = " " + pick(COMPARISONS) + " ";
    return switch (random.nextInt(scope.depth > 0 ? 12 : 4)) {
      case 0 -> row(scope) + comparison + row(scope);
      case 1 ->
          "(%s OR %s)"
              .formatted(condition(scope.shallower()), pick(scope.all()) + " IS " + not + "NULL");
      case 4, 5 -> not + "EXISTS (" + query(scope.inner(), 1) + ")";
      case 6, 7 -> pick(scope.all()) + " " + not + "IN (" + query(scope.inner(), 1) + ")";
      case 8 -> row(scope) + " " + not + "IN (" + query(scope.inner(), 2) + ")";
      case 9 ->
          pick(scope.all())
              + comparison
              + pick(List.of("ANY (", "ALL ("))
              + query(scope.inner(), 1)
              + ")";
      case 10 ->
          row(scope) + comparison + pick(List.of("ANY (", "ALL (")) + query(scope.inner(), 2) + ")";
      default -> value(scope) + comparison + (random.nextBoolean() ? pick(scope.all()) : "1");
    };
  }

  private String row(Scope scope) {
    return "(" + pick(scope.all()) + ", " + pick(scope.all()) + ")";
  }

  private String pick(List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
