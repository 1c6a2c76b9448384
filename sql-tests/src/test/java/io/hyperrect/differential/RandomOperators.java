package io.hyperrect.differential;

import static io.hyperrect.differential.SqlText.both;
import static io.hyperrect.differential.SqlText.list;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

/**
 * Draws a query whose top is an operator of a given kind, over tables, joins and other operators.
 */
final class RandomOperators {
  private static final int MAX_ROWS = 20_000;
  private static final int MAX_DEPTH = 2;
  private static final int MAX_TRIES = 200;

  private final RandomExpressions draw;
  private final RandomRelations relations;
  private final List<QueryKind> kinds;
  private final ToLongFunction<String> count;
  private final boolean large;
  private int depth;

  /** {@code count} runs a count, so that most parts drawn are not empty and none is huge. */
  RandomOperators(
      Random random, RandomDatabase database, List<QueryKind> kinds, ToLongFunction<String> count) {
    this.draw = new RandomExpressions(random, database);
    this.relations = new RandomRelations(draw, database);
    this.kinds = kinds;
    this.count = count;
    this.large = database.large();
  }

  QueryText query(QueryKind kind) {
    FromItem top = bounded(() -> operator(kind));
    List<Term> columns = top.columns();
    String from = " FROM " + top.sql();
    if (kind == QueryKind.STATISTICS) {
      // Their last digits differ, so nothing may compare or sort them.
      return new QueryText("SELECT *" + from, false);
    }
    from += draw.oneIn(5) ? " WHERE " + draw.filter(columns) : "";
    return switch (draw.below(6)) {
      case 0 ->
          new QueryText(
              "SELECT " + list(draw.several(1, 3, () -> draw.aggregate(columns))) + from, false);
      case 1 ->
          new QueryText(
              "SELECT " + list(top.ordered()) + from + draw.orderAndLimit(top.ordered().size()),
              true);
      default -> new QueryText("SELECT *" + from, false);
    };
  }

  private FromItem operator(QueryKind kind) {
    return switch (kind) {
      case JOINS -> join();
      case WINDOWS -> new RandomWindows(draw, relations).windows(input());
      case SET_OPERATIONS -> new RandomSetOperations(draw, relations).combine(this::input);
      case OUTER_JOINS -> new RandomJoins(draw, relations, large).outer(this::input);
      case ASOF_JOINS -> new RandomJoins(draw, relations, large).asOf(input(), input());
      case RECURSION -> new RandomRecursion(draw, relations).recursion(input());
      case GROUPING_SETS -> new RandomGroups(draw, relations).groupingSets(input());
      case STATISTICS ->
          new RandomGroups(draw, relations).statistics(input(), kinds.contains(QueryKind.WINDOWS));
      case ROW_COMPARISONS -> new RandomSubQueries(draw, relations, large).rowComparisons(input());
      case SUB_QUERIES -> new RandomSubQueries(draw, relations, large).subQueries(input());
      case SPECIAL_DOUBLES -> onDoubles(input());
    };
  }

  private FromItem input() {
    QueryKind kind = draw.pick(kinds);
    if (depth == MAX_DEPTH || kind == QueryKind.STATISTICS || !draw.oneIn(4 << depth)) {
      return depth == 0 && draw.oneIn(8) ? bounded(this::join) : relations.source();
    }
    depth++;
    FromItem input = bounded(() -> operator(kind));
    depth--;
    return input;
  }

  private FromItem join() {
    FromItem left = relations.source();
    FromItem right = relations.source();
    return relations.select(
        both(left.columns(), List.of(draw.pick(right.columns()))),
        left.sql()
            + " JOIN "
            + right.sql()
            + " ON "
            + relations.link(left.columns(), right.columns()));
  }

  /** Equality and order on doubles. A product with 0 is -0.0 or 0.0 in any database. */
  private FromItem onDoubles(FromItem input) {
    FromItem other = relations.anyTable();
    Term key = doubleOf(input);
    Term otherKey = doubleOf(other);
    List<Term> aggregates =
        List.of(
            new Term("COUNT(*)", ColumnKind.BIGINT),
            new Term("COUNT(DISTINCT " + key + ")", ColumnKind.BIGINT));
    String condition = key + draw.comparison() + otherKey;
    condition += large ? " AND " + draw.equality(input.columns(), other.columns()) : "";
    return switch (draw.below(4)) {
      case 0 -> relations.select(both(aggregates, List.of(key)), input.sql() + " GROUP BY 3");
      case 1 ->
          relations.select(
              both(
                  aggregates,
                  List.of(new Term(draw.oneOf("MIN(", "MAX(") + key + ")", key.kind()))),
              input.sql());
      case 2 ->
          relations.select(
              both(input.columns(), List.of(key)),
              input.sql()
                  + " WHERE "
                  + draw.filter(both(input.columns().subList(0, 1), List.of(key, key))));
      default ->
          relations.select(
              both(input.columns(), List.of(otherKey)),
              input.sql() + draw.oneOf(" JOIN ", " LEFT JOIN ") + other.sql() + " ON " + condition);
    };
  }

  private Term doubleOf(FromItem relation) {
    String integer = "(CAST(" + relation.columns().get(draw.below(2)) + " AS DOUBLE) - 1)";
    return relation.columns().stream()
        .filter(column -> column.kind() == ColumnKind.SPECIAL_DOUBLE)
        .findFirst()
        .orElse(
            new Term(
                "(" + integer + draw.oneOf(" * 0)", " * -1)", " * CAST('Infinity' AS DOUBLE))"),
                ColumnKind.SPECIAL_DOUBLE));
  }

  private FromItem bounded(Supplier<FromItem> supplier) {
    for (int tries = 1; ; tries++) {
      FromItem relation = supplier.get();
      String sql =
          "SELECT COUNT(*) FROM (SELECT 1 FROM " + relation.sql() + " LIMIT " + MAX_ROWS + ")";
      long rows = count.applyAsLong(sql);
      if (rows < MAX_ROWS && (rows > 0 || draw.oneIn(6))) {
        return relation;
      }
      assertThat(tries)
          .as("tries to draw a query that DuckDB runs, such as %s", sql)
          .isLessThan(MAX_TRIES);
    }
  }
}
