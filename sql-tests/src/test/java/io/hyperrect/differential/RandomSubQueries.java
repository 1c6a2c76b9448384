package io.hyperrect.differential;

import static io.hyperrect.differential.SqlText.both;
import static io.hyperrect.differential.SqlText.either;
import static io.hyperrect.differential.SqlText.list;

import java.util.ArrayList;
import java.util.List;

/**
 * Draws nested sub-queries and comparisons of rows. DuckDB compares rows as values, in which NULL
 * equals NULL, so it is given the standard's definitions column by column.
 */
final class RandomSubQueries {
  private final RandomExpressions draw;
  private final RandomRelations relations;
  private final boolean large;

  RandomSubQueries(RandomExpressions draw, RandomRelations relations, boolean large) {
    this.draw = draw;
    this.relations = relations;
    this.large = large;
  }

  /** Two rows whose columns can be compared. */
  private record Rows(List<Term> left, List<Term> right) {}

  FromItem subQueries(FromItem input) {
    List<Term> columns = input.columns();
    int depth = large ? 2 : 3;
    return switch (draw.below(6)) {
      case 0 ->
          relations.select(
              both(columns, draw.several(1, 2, () -> scalar(columns, columns, depth))),
              input.sql());
      case 1 -> lateral(input);
      default -> tested(input, predicate(columns, columns, depth));
    };
  }

  FromItem rowComparisons(FromItem input) {
    FromItem other = relations.source();
    List<Term> columns = input.columns();
    String operator = draw.comparison();
    return switch (draw.below(6)) {
      case 0 -> tested(input, comparison(rows(columns, columns), operator));
      case 1 -> {
        String key = large ? " AND " + draw.equality(columns, other.columns()) : "";
        String on = comparison(rows(columns, other.columns()), operator) + key;
        yield relations.select(
            both(columns, other.columns().subList(0, 2)),
            input.sql() + draw.oneOf(" JOIN ", " LEFT JOIN ") + other.sql() + " ON " + on);
      }
      case 2 ->
          tested(
              input, inList(draw.several(2, 3, () -> draw.column(columns, ColumnKind::isOrdered))));
      default -> tested(input, quantified(rows(columns, other.columns()), other, columns));
    };
  }

  /** The predicate as a filter, or as a column, which tells NULL from FALSE. */
  private FromItem tested(FromItem input, String predicate) {
    List<Term> columns = input.columns();
    return switch (draw.below(5)) {
      case 0, 1 ->
          relations.select(
              both(columns, List.of(new Term("(" + predicate + ")", ColumnKind.BOOLEAN))),
              input.sql());
      case 2 ->
          relations.select(
              columns,
              input.sql()
                  + " WHERE NOT ("
                  + predicate
                  + ")"
                  + draw.oneOf("", " OR " + draw.filter(columns)));
      default -> relations.select(columns, input.sql() + " WHERE " + predicate);
    };
  }

  private String predicate(List<Term> near, List<Term> visible, int depth) {
    if (draw.oneIn(5)) {
      Term scalar = scalar(near, visible, depth);
      return scalar
          + draw.comparison()
          + near.stream()
              .filter(each -> each.kind().family == scalar.kind().family)
              .findFirst()
              .map(Term::sql)
              .orElse(draw.literal(scalar));
    }
    FromItem inner = relations.source();
    List<Term> pair = draw.pair(near, inner.columns(), ColumnKind::isOrdered);
    String query =
        "(SELECT "
            + draw.oneOf("", "", "DISTINCT ")
            + pair.get(1)
            + body(inner, near, visible, depth);
    query +=
        draw.oneOf(
                "",
                "",
                "",
                "",
                " GROUP BY 1 HAVING COUNT(*) > 1",
                " ORDER BY " + draw.directed(1) + " LIMIT 2")
            + ")";
    return switch (draw.below(3)) {
      case 0 -> draw.oneOf("EXISTS ", "NOT EXISTS ") + query;
      case 1 -> pair.get(0) + draw.oneOf(" IN ", " NOT IN ") + query;
      default -> pair.get(0) + draw.comparison() + draw.oneOf("ANY ", "ALL ") + query;
    };
  }

  private Term scalar(List<Term> near, List<Term> visible, int depth) {
    FromItem inner = relations.source();
    String body = body(inner, near, visible, depth);
    if (draw.oneIn(3)) {
      Term value = draw.orderedValue(inner.columns());
      return new Term(
          "(SELECT " + value + body + " ORDER BY " + draw.directed(1) + " LIMIT 1)", value.kind());
    }
    Term call = draw.exactAggregate(inner.columns(), "");
    return new Term(
        "(SELECT " + call + body + draw.oneOf(")", ")", ")", " HAVING COUNT(*) < 2)"), call.kind());
  }

  /** FROM and WHERE, which may read the query around it or any further out. */
  private String body(FromItem inner, List<Term> near, List<Term> visible, int depth) {
    List<String> parts = new ArrayList<>();
    parts.add(
        switch (draw.below(large ? 4 : 7)) {
          case 0 -> draw.filter(inner.columns());
          case 4 -> draw.predicate(visible, inner.columns());
          case 5 ->
              "(" + draw.equality(visible, inner.columns()) + " OR " + draw.filter(near) + ")";
          case 6 -> relations.link(visible, inner.columns());
          default -> relations.link(near, inner.columns());
        });
    if (depth > 1 && draw.oneIn(2)) {
      parts.add(predicate(inner.columns(), both(visible, inner.columns()), depth - 1));
    }
    return " FROM " + inner.sql() + " WHERE " + String.join(" AND ", parts);
  }

  private FromItem lateral(FromItem input) {
    FromItem inner = relations.source();
    String body = body(inner, input.columns(), input.columns(), 2);
    List<Term> items =
        draw.oneIn(3) ? List.of(draw.exactAggregate(inner.columns(), "")) : inner.ordered();
    String order =
        " ORDER BY " + list(SqlText.positions(items.size()).stream().map(draw::directed).toList());
    FromItem right =
        relations.named(
            "SELECT "
                + list(items)
                + body
                + order
                + draw.oneOf(" LIMIT 1", " LIMIT 2", " LIMIT 2 OFFSET 1"),
            items);
    String join =
        draw.oneOf(
            " CROSS JOIN LATERAL " + right.sql(), " LEFT JOIN LATERAL " + right.sql() + " ON TRUE");
    return relations.select(both(input.columns(), right.columns()), input.sql() + join);
  }

  private Rows rows(List<Term> left, List<Term> right) {
    List<List<Term>> pairs =
        draw.several(2, 3, () -> draw.pair(left, right, ColumnKind::isOrdered));
    return new Rows(
        pairs.stream().map(pair -> pair.get(0)).toList(),
        pairs.stream().map(pair -> pair.get(1)).toList());
  }

  private String comparison(Rows rows, String operator) {
    return either(
        "(" + list(rows.left) + ")" + operator + "(" + list(rows.right) + ")",
        byColumns(rows, operator.strip(), 0));
  }

  private String inList(List<Term> row) {
    List<List<Term>> values =
        draw.several(
            1,
            4,
            () ->
                row.stream()
                    .map(
                        term ->
                            new Term(
                                draw.oneIn(8)
                                    ? "CAST(NULL AS " + term.kind().sqlType + ")"
                                    : draw.literal(term),
                                term.kind()))
                    .toList());
    String ours =
        "("
            + list(row)
            + ") IN ("
            + list(values.stream().map(each -> "(" + list(each) + ")").toList())
            + ")";
    List<String> equalities =
        values.stream().map(each -> byColumns(new Rows(row, each), "=", 0)).toList();
    return either(ours, "(" + String.join(" OR ", equalities) + ")");
  }

  private String quantified(Rows rows, FromItem inner, List<Term> outer) {
    boolean in = draw.oneIn(2);
    boolean all = draw.oneIn(2);
    String operator = in ? (all ? " <> " : " = ") : draw.comparison();
    String word = in ? (all ? " NOT IN " : " IN ") : operator + (all ? "ALL " : "ANY ");
    String where =
        large || draw.oneIn(2)
            ? relations.link(outer, inner.columns())
            : draw.filter(inner.columns());
    String body = " FROM " + inner.sql() + " WHERE " + where;
    String some =
        "EXISTS (SELECT 1" + body + " AND " + byColumns(rows, operator.strip(), 0) + " IS ";
    return either(
        "(" + list(rows.left) + ")" + word + "(SELECT " + list(rows.right) + body + ")",
        "CASE WHEN %s%s) THEN %2$s WHEN %1$sNULL) THEN NULL ELSE %s END"
            .formatted(some, !all, all));
  }

  private static String byColumns(Rows rows, String operator, int from) {
    Term left = rows.left.get(from);
    Term right = rows.right.get(from);
    if (from == rows.left.size() - 1) {
      return "(" + left + " " + operator + " " + right + ")";
    }
    String form =
        switch (operator) {
          case "=" -> "(%s = %s AND %s)";
          case "<>" -> "(%s <> %s OR %s)";
          default -> "(%s " + operator.charAt(0) + " %s OR %1$s = %2$s AND %s)";
        };
    return form.formatted(left, right, byColumns(rows, operator, from + 1));
  }
}
