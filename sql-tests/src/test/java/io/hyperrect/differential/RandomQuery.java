package io.hyperrect.differential;

import static io.hyperrect.differential.SqlText.clause;
import static io.hyperrect.differential.SqlText.positions;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.ToLongFunction;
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
  private final RandomRelations relations;

  private RandomQuery(Random random, RandomDatabase database) {
    this.random = random;
    this.database = database;
    this.draw = new RandomExpressions(random, database);
    this.relations = new RandomRelations(draw, database);
  }

  /** {@code count} runs a count, so that most joins drawn are not empty and none is huge. */
  static QueryText generate(Random random, RandomDatabase database, ToLongFunction<String> count) {
    RandomQuery generator = new RandomQuery(random, database);
    while (true) {
      FromItem body = generator.body();
      long rows =
          count.applyAsLong(
              "SELECT COUNT(*) FROM (SELECT 1" + body.sql() + " LIMIT " + MAX_JOINED_ROWS + ")");
      if (rows < MAX_JOINED_ROWS && (rows > 0 || random.nextInt(12) == 0)) {
        return generator.query(body.sql(), body.columns());
      }
    }
  }

  /** The FROM and WHERE clauses. */
  private FromItem body() {
    List<String> where = new ArrayList<>();
    FromItem from = innerJoins(2 + random.nextInt(database.large() ? 3 : 4), where);
    while (draw.oneIn(4)) {
      from = outerJoin(from, where);
    }
    while (draw.oneIn(4)) {
      where.add(subQuery(from.columns()));
    }
    return new FromItem(" FROM " + from.sql() + clause(" WHERE ", " AND ", where), from.columns());
  }

  private QueryText query(String fromAndWhere, List<Term> columns) {
    String body = fromAndWhere;
    List<Term> keys = draw.several(0, 3, () -> draw.value(columns));
    List<String> select = new ArrayList<>(keys.stream().map(Term::sql).distinct().toList());
    boolean sortable = keys.stream().allMatch(key -> key.kind().isOrdered());
    String distinct = "";
    if (select.isEmpty() || draw.oneIn(2)) {
      body += clause(" GROUP BY ", ", ", positions(select.size()));
      body += draw.oneIn(6) ? " HAVING COUNT(*) > " + random.nextInt(4) : "";
      select.addAll(draw.several(1, 3, () -> draw.aggregate(columns)));
    } else if (draw.oneIn(5)) {
      distinct = "DISTINCT ";
    }
    String sql = "SELECT " + distinct + String.join(", ", select) + body;
    if (!sortable || !draw.oneIn(4)) {
      return new QueryText(sql, false);
    }
    return new QueryText(sql + draw.orderAndLimit(select.size()), true);
  }

  private FromItem innerJoins(int count, List<String> where) {
    List<FromItem> sources = new ArrayList<>();
    StringBuilder sql = new StringBuilder();
    RandomTable only = draw.oneIn(4) ? draw.pick(database.tables()) : null;
    for (int i = 0; i < count; i++) {
      FromItem next = only == null ? relations.source() : relations.table(only);
      List<String> conditions = new ArrayList<>();
      if (i > 0 && (database.large() || !draw.oneIn(8))) {
        conditions.add(draw.equality(draw.pick(sources).columns(), next.columns()));
      }
      for (FromItem earlier : sources) {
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
    return new FromItem(
        sql.toString(), sources.stream().flatMap(each -> each.columns().stream()).toList());
  }

  private FromItem outerJoin(FromItem left, List<String> where) {
    FromItem right = relations.source();
    String kind = draw.pick(List.of(" LEFT", " LEFT", " LEFT", " RIGHT", " FULL"));
    if (draw.oneIn(4)) {
      where.add(right.columns().get(0) + " IS NULL");
    }
    return new FromItem(
        left.sql()
            + kind
            + " JOIN "
            + right.sql()
            + " ON "
            + relations.link(left.columns(), right.columns()),
        Stream.concat(left.columns().stream(), right.columns().stream()).toList());
  }

  private String subQuery(List<Term> outer) {
    FromItem inner = relations.source();
    String correlated =
        " FROM " + inner.sql() + " WHERE " + relations.link(outer, inner.columns()) + ")";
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
}
