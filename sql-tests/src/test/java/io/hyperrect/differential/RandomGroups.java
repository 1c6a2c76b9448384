package io.hyperrect.differential;

import static io.hyperrect.differential.SqlText.both;
import static io.hyperrect.differential.SqlText.clause;
import static io.hyperrect.differential.SqlText.either;
import static io.hyperrect.differential.SqlText.list;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** Draws grouping sets, and the aggregates of statistics. */
final class RandomGroups {
  private final RandomExpressions draw;
  private final RandomRelations relations;

  RandomGroups(RandomExpressions draw, RandomRelations relations) {
    this.draw = draw;
    this.relations = relations;
  }

  FromItem groupingSets(FromItem input) {
    List<Term> columns = input.columns();
    List<Term> candidates = draw.several(1, 3, () -> draw.pick(columns));
    Set<Term> used = new LinkedHashSet<>();
    Supplier<String> key =
        () -> {
          Term term = draw.pick(candidates);
          used.add(term);
          return term.sql();
        };
    String groupBy = list(draw.several(1, 2, () -> element(key)));
    List<Term> keys = List.copyOf(used);
    List<Term> select = new ArrayList<>();
    select.add(new Term("COUNT(*)", ColumnKind.BIGINT));
    List<Term> tested = draw.shuffled(keys).subList(0, 1 + draw.below(keys.size()));
    select.add(new Term("GROUPING(" + list(tested) + ")", ColumnKind.BIGINT));
    select.addAll(keys);
    select.addAll(draw.several(0, 3, () -> draw.exactAggregate(columns, "")));
    String where =
        draw.oneOf(
            "", "", "", " WHERE " + draw.filter(columns), " WHERE " + columns.get(0) + " < -9");
    String having = draw.oneIn(4) ? " HAVING " + draw.filter(select) : "";
    return relations.select(select, input.sql() + where + " GROUP BY " + groupBy + having);
  }

  private String element(Supplier<String> key) {
    Supplier<String> set = () -> "(" + list(draw.several(0, 2, key)) + ")";
    return switch (draw.below(7)) {
      case 0 -> key.get();
      case 1, 2 -> "ROLLUP (" + list(draw.several(1, 3, key)) + ")";
      case 3 -> "CUBE (" + list(draw.several(1, 2, key)) + ")";
      case 4 -> "GROUPING SETS (ROLLUP (" + key.get() + "), " + set.get() + ")";
      default ->
          "GROUPING SETS ("
              + list(draw.shuffled(both(List.of(key.get()), draw.several(1, 3, set))))
              + ")";
    };
  }

  /** The result is for reading only: its columns' kinds are not known. */
  FromItem statistics(FromItem source, boolean windows) {
    List<Term> small =
        source.columns().subList(0, 2).stream()
            .map(
                column ->
                    new Term("CAST(MOD(" + column + ", 1000) AS INTEGER)", ColumnKind.INTEGER))
            .toList();
    boolean moderate =
        source.columns().subList(0, 2).stream().allMatch(column -> column.kind().isModerate());
    FromItem input =
        moderate ? source : relations.select(both(small, source.columns()), source.sql());
    List<Term> columns = input.columns();
    if (windows && draw.oneIn(4)) {
      String call = moment(columns, new RandomWindows(draw, relations).overPeers(input.ordered()));
      return relations.select(
          both(input.ordered(), List.of(new Term(call, ColumnKind.DOUBLE))), input.sql());
    }
    List<Term> keys = draw.several(0, 2, () -> draw.pick(columns)).stream().distinct().toList();
    List<Term> calls =
        draw.several(
            1,
            3,
            () -> new Term(draw.oneIn(3) ? moment(columns, "") : call(columns), ColumnKind.DOUBLE));
    return relations.select(
        both(keys, calls),
        input.sql() + clause(" GROUP BY ", ", ", keys.stream().map(Term::sql).toList()));
  }

  /** The sum with 100 turns the comparison's relative error into an absolute one, near 0. */
  private String moment(List<Term> columns, String over) {
    Term x = draw.column(columns, ColumnKind::isModerate);
    Term y = draw.column(columns, ColumnKind::isModerate);
    String call =
        draw.oneIn(2)
            ? draw.oneOf("VAR_POP(", "VAR_SAMP(", "STDDEV_POP(", "STDDEV_SAMP(", "AVG(")
                + (draw.oneIn(5) ? "DISTINCT " : "")
                + x
            : draw.oneOf(
                    "COVAR_POP(",
                    "COVAR_SAMP(",
                    "CORR(",
                    "REGR_SLOPE(",
                    "REGR_INTERCEPT(",
                    "REGR_R2(",
                    "REGR_COUNT(",
                    "REGR_AVGX(",
                    "REGR_AVGY(",
                    "REGR_SXX(",
                    "REGR_SYY(",
                    "REGR_SXY(")
                + y
                + ", "
                + x;
    call += ")" + draw.perhapsFilter(columns) + over;
    // Where a variance is 0, DuckDB divides by it, and the standard has NULL.
    return either(call, "NULLIF(" + call + ", CAST('NaN' AS DOUBLE))") + " + 100";
  }

  private String call(List<Term> columns) {
    Term number = draw.column(columns, ColumnKind::isModerate);
    String exact = either(number, "CAST(" + number + " AS DOUBLE)");
    Term ordered = draw.column(columns, ColumnKind::isOrdered);
    Term integer = draw.column(columns, ColumnKind::isInteger);
    String within =
        "(" + draw.oneOf("0", "0.125", "0.25", "0.5", "0.75", "1") + ") WITHIN GROUP (ORDER BY ";
    String direction = draw.oneOf(")", ")", " DESC)");
    String filter = draw.perhapsFilter(columns);
    String text = "CAST(CAST(" + integer + " AS BIGINT) AS VARCHAR)";
    String order = " ORDER BY " + draw.directed(ordered) + ", " + draw.directed(integer) + ")";
    return switch (draw.below(10)) {
      case 0 -> "MEDIAN(" + (draw.oneIn(4) ? "DISTINCT " : "") + exact + ")" + filter;
      case 1 -> "PERCENTILE_CONT" + within + exact + direction + filter;
      case 2 -> "PERCENTILE_DISC" + within + ordered + direction + filter;
      // Of equally frequent values DuckDB takes the first that it meets.
      case 3 ->
          either(
              "MODE() WITHIN GROUP (ORDER BY " + ordered + ")" + filter,
              "LIST_MODE(LIST(%s ORDER BY %1$s)%s)".formatted(ordered, filter));
      // The argument follows from the key, so that ties do not matter.
      case 4 -> draw.oneOf("ARG_MIN(", "ARG_MAX(") + text + ", " + integer + ")" + filter;
      case 5 -> draw.oneOf("BOOL_AND(", "BOOL_OR(") + draw.filter(columns) + ")" + filter;
      case 6 -> "STRING_AGG(" + text + ", '|'" + order + filter;
      case 7 -> "STRING_AGG(DISTINCT " + text + ", '|' ORDER BY " + text + direction + filter;
      case 8 -> "ARRAY_AGG(" + integer + order + filter;
      default -> draw.aggregate(columns);
    };
  }
}
