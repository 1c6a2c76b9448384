package io.hyperrect.differential;

import static io.hyperrect.differential.SqlText.both;
import static io.hyperrect.differential.SqlText.either;
import static io.hyperrect.differential.SqlText.list;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** Draws outer, semi, anti and ASOF joins. */
final class RandomJoins {
  private final RandomExpressions draw;
  private final RandomRelations relations;
  private final boolean large;

  RandomJoins(RandomExpressions draw, RandomRelations relations, boolean large) {
    this.draw = draw;
    this.relations = relations;
    this.large = large;
  }

  FromItem outer(Supplier<FromItem> inputs) {
    if (draw.oneIn(4)) {
      return using(inputs);
    }
    FromItem first = inputs.get();
    String from = first.sql();
    List<Term> columns = first.columns();
    for (int left = 1 + draw.below(2); left > 0; left--) {
      FromItem next = inputs.get();
      String kind = draw.oneOf(" FULL", " FULL", " FULL", " RIGHT", " LEFT", " SEMI", " ANTI");
      from += kind + " JOIN " + next.sql() + " ON " + condition(columns, next.columns());
      if (!kind.equals(" SEMI") && !kind.equals(" ANTI")) {
        columns = both(columns, List.of(next.columns().get(0), draw.pick(next.columns())));
      }
    }
    return relations.select(columns, from);
  }

  private String condition(List<Term> left, List<Term> right) {
    Term centre = right.get(draw.below(2));
    return switch (draw.below(large ? 5 : 8)) {
      case 0 -> draw.equality(left, right) + " OR " + draw.equality(left, right);
      case 1 -> "%s BETWEEN %s AND %2$s + 1".formatted(left.get(draw.below(2)), centre);
      case 2 -> draw.equality(left, right) + " AND " + draw.filter(left);
      case 5, 6 -> draw.predicate(left, right);
      case 7 -> draw.oneOf("TRUE", "FALSE", draw.filter(left), draw.filter(right));
      default -> relations.link(left, right);
    };
  }

  /** A chain whose parts have the columns k and j in common, and one more of their own. */
  private FromItem using(Supplier<FromItem> inputs) {
    List<Term> columns =
        new ArrayList<>(
            List.of(new Term("k", ColumnKind.BIGINT), new Term("j", ColumnKind.BIGINT)));
    StringBuilder from = new StringBuilder();
    for (int i = 0, count = 2 + draw.below(3); i < count; i++) {
      FromItem input = inputs.get();
      Term own = draw.pick(input.columns());
      String alias = relations.alias();
      String part =
          "(SELECT %s AS k, MOD(%s, 2) AS j, %s AS v%d FROM %s) %s"
              .formatted(
                  input.columns().get(0), input.columns().get(1), own, i, input.sql(), alias);
      String join = draw.oneOf(" FULL", " FULL", " RIGHT", " LEFT", "") + " JOIN " + part;
      from.append(i == 0 ? part : draw.oneIn(3) ? " NATURAL" + join : join + " USING (k, j)");
      columns.add(
          draw.oneIn(4)
              ? new Term(alias + ".k", ColumnKind.BIGINT)
              : new Term("v" + i, own.kind()));
    }
    return relations.select(columns, from.toString());
  }

  /**
   * The right side has one row for each key and time, since any of two equally near ones would do.
   */
  FromItem asOf(FromItem left, FromItem source) {
    List<Term> times =
        draw.pair(
            left.columns(),
            source.columns(),
            kind -> kind.isOrdered() && kind != ColumnKind.BOOLEAN);
    List<Term> grouped =
        List.of(
            new Term("MOD(" + source.columns().get(0) + ", 3)", ColumnKind.BIGINT),
            draw.oneIn(2)
                ? new Term("COUNT(*)", ColumnKind.BIGINT)
                : new Term("MAX(" + source.columns().get(1) + ")", ColumnKind.BIGINT),
            times.get(1));
    FromItem right = relations.select(grouped, source.sql() + " GROUP BY 1, 3");
    String keys = "MOD(" + left.columns().get(draw.below(2)) + ", 3) = " + right.columns().get(0);
    List<Term> sides = draw.shuffled(List.of(times.get(0), right.columns().get(2)));
    String nearest = sides.get(0) + draw.oneOf(" >= ", " > ", " <= ", " < ") + sides.get(1);
    boolean outer = draw.oneIn(2);
    String join =
        (outer ? " ASOF LEFT JOIN " : " ASOF JOIN ")
            + right.sql()
            + " ON "
            + keys
            + " AND "
            + nearest;
    String calcite =
        (outer ? " LEFT ASOF JOIN " : " ASOF JOIN ")
            + right.sql()
            + " MATCH_CONDITION "
            + nearest
            + " ON "
            + keys;
    List<Term> columns = both(left.columns(), right.columns());
    return relations.named(
        "SELECT "
            + list(columns)
            + " FROM "
            + left.sql()
            + (draw.oneIn(3) ? either(calcite, join) : join),
        columns);
  }
}
