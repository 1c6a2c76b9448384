package io.hyperrect.differential;

import static io.hyperrect.differential.SqlText.list;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Draws what a random query reads, and gives each part a name of its own. */
final class RandomRelations {
  private final RandomExpressions draw;
  private final RandomDatabase database;
  private int aliases;

  RandomRelations(RandomExpressions draw, RandomDatabase database) {
    this.draw = draw;
    this.database = database;
  }

  /** The condition of an outer join or of a correlated sub-query. */
  String link(List<Term> outer, List<Term> inner) {
    List<String> parts = new ArrayList<>(List.of(draw.equality(outer, inner)));
    while (draw.oneIn(3)) {
      parts.add(
          switch (draw.below(4)) {
            case 0 -> draw.equality(outer, inner);
            case 1 -> draw.filter(inner);
            default -> draw.predicate(outer, inner);
          });
    }
    return String.join(" AND ", parts);
  }

  FromItem source() {
    FromItem table = table(draw.pick(database.tables()));
    List<Term> columns = table.columns();
    String all = columns.stream().map(Term::sql).collect(Collectors.joining(", "));
    String select = "SELECT " + all + " FROM " + table.sql();
    return switch (draw.below(16)) {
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
        FromItem other = table(draw.pick(database.tables()));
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

  FromItem table(RandomTable table) {
    String alias = "a" + aliases++;
    return new FromItem(table.name() + " " + alias, terms(alias, table.kinds()));
  }

  FromItem anyTable() {
    return table(draw.pick(database.tables()));
  }

  String alias() {
    return "a" + aliases++;
  }

  /** A query as a part of FROM. Its columns have the kinds of the given terms. */
  FromItem named(String query, List<Term> columns) {
    String alias = alias();
    return new FromItem(
        "(" + query + ") " + alias + names(columns.size()),
        terms(alias, columns.stream().map(Term::kind).toList()));
  }

  /** The same for SELECT of these terms, and the clauses after FROM. */
  FromItem select(List<Term> terms, String from) {
    return named("SELECT " + list(terms) + " FROM " + from, terms);
  }

  static String names(int count) {
    return "(" + list(IntStream.range(0, count).mapToObj(i -> "c" + i).toList()) + ")";
  }

  static List<Term> terms(String alias, List<ColumnKind> kinds) {
    return IntStream.range(0, kinds.size())
        .mapToObj(i -> new Term(alias + ".c" + i, kinds.get(i)))
        .toList();
  }
}
