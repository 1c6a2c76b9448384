package io.hyperrect.differential;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Draws a query with a group of inner joins of any shape, and with other operators below and above
 * it: filters, unions, aggregates, outer joins, sub-queries, sorts and limits.
 */
final class RandomQuery {
  static final int MAX_JOINED_ROWS = 50_000;

  private final Random random;
  private final RandomDatabase database;
  private final RandomExpressions draw;
  private int aliases;

  /** Something in a FROM clause. */
  private record Source(String sql, List<Term> columns) {}

  private RandomQuery(Random random, RandomDatabase database) {
    this.random = random;
    this.database = database;
    this.draw = new RandomExpressions(random, database);
  }

  /** A query, and whether its rows have one right order. */
  record Text(String sql, boolean ordered) {}

  /** {@code count} runs a count, so that most joins drawn are not empty and none is huge. */
  static Text generate(Random random, RandomDatabase database, ToLongFunction<String> count) {
    RandomQuery generator = new RandomQuery(random, database);
    while (true) {
      Source body = generator.body();
      long rows =
          count.applyAsLong(
              "SELECT COUNT(*) FROM (SELECT 1" + body.sql() + " LIMIT " + MAX_JOINED_ROWS + ")");
      if (rows < MAX_JOINED_ROWS && (rows > 0 || random.nextInt(12) == 0)) {
        return generator.query(body.sql(), body.columns());
      }
    }
  }

  /** The FROM and WHERE clauses. */
  private Source body() {
    List<String> where = new ArrayList<>();
    Source from = innerJoins(2 + random.nextInt(database.large() ? 3 : 4), where);
    while (draw.oneIn(4)) {
      from = outerJoin(from, where);
    }
    while (draw.oneIn(4)) {
      where.add(subQuery(from.columns()));
    }
    return new Source(" FROM " + from.sql() + clause(" WHERE ", " AND ", where), from.columns());
  }

  private Text query(String fromAndWhere, List<Term> columns) {
    String body = fromAndWhere;
    List<Term> keys = several(0, 3, () -> draw.value(columns));
    List<String> select = new ArrayList<>(keys.stream().map(Term::sql).distinct().toList());
    boolean sortable = keys.stream().allMatch(key -> key.kind().isOrdered());
    String distinct = "";
    if (select.isEmpty() || draw.oneIn(2)) {
      body += clause(" GROUP BY ", ", ", positions(select.size()));
      body += draw.oneIn(6) ? " HAVING COUNT(*) > " + random.nextInt(4) : "";
      select.addAll(several(1, 3, () -> draw.aggregate(columns)));
    } else if (draw.oneIn(5)) {
      distinct = "DISTINCT ";
    }
    String sql = "SELECT " + distinct + String.join(", ", select) + body;
    if (!sortable || !draw.oneIn(4)) {
      return new Text(sql, false);
    }
    List<String> order =
        positions(select.size()).stream()
            .map(position -> position + draw.pick(List.of(" ASC", " DESC")))
            .map(key -> key + draw.pick(List.of(" NULLS FIRST", " NULLS LAST")))
            .toList();
    String limit = draw.pick(List.of("", " LIMIT 3", " LIMIT 20 OFFSET 2"));
    return new Text(sql + clause(" ORDER BY ", ", ", order) + limit, true);
  }

  private Source innerJoins(int count, List<String> where) {
    List<Source> sources = new ArrayList<>();
    StringBuilder sql = new StringBuilder();
    RandomTable only = draw.oneIn(4) ? draw.pick(database.tables()) : null;
    for (int i = 0; i < count; i++) {
      Source next = only == null ? source() : table(only);
      List<String> conditions = new ArrayList<>();
      if (i > 0 && (database.large() || !draw.oneIn(8))) {
        conditions.add(draw.equality(draw.pick(sources).columns(), next.columns()));
      }
      for (Source earlier : sources) {
        if (draw.oneIn(4)) {
          conditions.add(draw.equality(earlier.columns(), next.columns()));
        }
        if (draw.oneIn(7)) {
          conditions.add(draw.predicate(earlier.columns(), next.columns()));
        }
      }
      if (draw.oneIn(5)) {
        conditions.add(draw.filter(next.columns()));
      }
      if (i > 0 && !conditions.isEmpty() && draw.oneIn(2)) {
        sql.append(" JOIN ").append(next.sql()).append(clause(" ON ", " AND ", conditions));
      } else {
        sql.append(i > 0 ? " CROSS JOIN " : "").append(next.sql());
        where.addAll(conditions);
      }
      sources.add(next);
    }
    return new Source(
        sql.toString(), sources.stream().flatMap(each -> each.columns().stream()).toList());
  }

  private Source outerJoin(Source left, List<String> where) {
    Source right = source();
    String kind = draw.pick(List.of(" LEFT", " LEFT", " LEFT", " RIGHT", " FULL"));
    if (draw.oneIn(4)) {
      where.add(right.columns().get(0) + " IS NULL");
    }
    return new Source(
        left.sql() + kind + " JOIN " + right.sql() + " ON " + link(left.columns(), right.columns()),
        Stream.concat(left.columns().stream(), right.columns().stream()).toList());
  }

  private String subQuery(List<Term> outer) {
    Source inner = source();
    String correlated = " FROM " + inner.sql() + " WHERE " + link(outer, inner.columns()) + ")";
    String alone = " FROM " + inner.sql() + " WHERE " + draw.filter(inner.columns()) + ")";
    List<Term> pair = draw.pair(outer, inner.columns(), ColumnKind::isOrdered);
    String not = draw.oneIn(2) ? "NOT " : "";
    return switch (random.nextInt(6)) {
      case 0 -> pair.get(0) + " " + not + "IN (SELECT " + pair.get(1) + alone;
      case 1 -> pair.get(0) + " <= (SELECT MAX(" + pair.get(1) + ")" + alone;
      case 2 -> pair.get(0) + " >= (SELECT MIN(" + pair.get(1) + ")" + correlated;
      default -> not + "EXISTS (SELECT 1" + correlated;
    };
  }

  /** The condition of an outer join or of a correlated sub-query. */
  private String link(List<Term> outer, List<Term> inner) {
    List<String> parts = new ArrayList<>(List.of(draw.equality(outer, inner)));
    while (draw.oneIn(3)) {
      parts.add(
          switch (random.nextInt(4)) {
            case 0 -> draw.equality(outer, inner);
            case 1 -> draw.filter(inner);
            default -> draw.predicate(outer, inner);
          });
    }
    return String.join(" AND ", parts);
  }

  private Source source() {
    Source table = table(draw.pick(database.tables()));
    List<Term> columns = table.columns();
    String all = columns.stream().map(Term::sql).collect(Collectors.joining(", "));
    String select = "SELECT " + all + " FROM " + table.sql();
    return switch (random.nextInt(16)) {
      case 0 -> named(select + " WHERE " + draw.filter(columns), columns);
      case 1 -> named(select + " UNION ALL " + select + " WHERE " + draw.filter(columns), columns);
      case 2 ->
          named(
              "SELECT %s, %s FROM %s UNION SELECT %2$s, %1$s FROM %3$s"
                  .formatted(columns.get(0), columns.get(1), table.sql()),
              columns.subList(0, 2));
      case 3 ->
          named(
              "SELECT %s, MAX(%s) FROM %s GROUP BY 1"
                  .formatted(columns.get(0), columns.get(1), table.sql()),
              columns.subList(0, 2));
      case 4 -> {
        Source other = table(draw.pick(database.tables()));
        yield named(
            select
                + draw.pick(List.of(" JOIN ", " LEFT JOIN "))
                + other.sql()
                + " ON "
                + link(columns, other.columns()),
            columns);
      }
      default -> table;
    };
  }

  private Source table(RandomTable table) {
    String alias = "a" + aliases++;
    return new Source(table.name() + " " + alias, terms(alias, table.kinds()));
  }

  private Source named(String query, List<Term> columns) {
    String alias = "a" + aliases++;
    String names =
        IntStream.range(0, columns.size()).mapToObj(i -> "c" + i).collect(Collectors.joining(", "));
    return new Source(
        "(" + query + ") " + alias + "(" + names + ")",
        terms(alias, columns.stream().map(Term::kind).toList()));
  }

  private <T> List<T> several(int least, int most, Supplier<T> supplier) {
    return Stream.generate(supplier).limit(least + random.nextInt(most - least + 1)).toList();
  }

  private static List<Term> terms(String alias, List<ColumnKind> kinds) {
    return IntStream.range(0, kinds.size())
        .mapToObj(i -> new Term(alias + ".c" + i, kinds.get(i)))
        .toList();
  }

  private static List<String> positions(int count) {
    return IntStream.rangeClosed(1, count).mapToObj(String::valueOf).toList();
  }

  private static String clause(String keyword, String separator, List<String> parts) {
    return parts.isEmpty() ? "" : keyword + String.join(separator, parts);
  }
}
