package io.hyperrect.differential;

import static io.hyperrect.differential.SqlText.both;
import static io.hyperrect.differential.SqlText.clause;
import static io.hyperrect.differential.SqlText.list;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/**
 * Draws window functions. A call that tells tied rows apart is ordered by all the columns. There is
 * at most one such call, unless the rows are distinct, since two could pair equal rows in any way.
 */
final class RandomWindows {
  private final RandomExpressions draw;
  private final RandomRelations relations;

  RandomWindows(RandomExpressions draw, RandomRelations relations) {
    this.draw = draw;
    this.relations = relations;
  }

  FromItem windows(FromItem source) {
    boolean distinct = draw.oneIn(3);
    FromItem input =
        distinct
            ? relations.named(
                "SELECT DISTINCT " + list(source.ordered()) + " FROM " + source.sql(),
                source.ordered())
            : source;
    List<Term> columns = input.ordered();
    if (draw.oneIn(6)) {
      return firstOfEachKey(input);
    }
    List<Term> calls = new ArrayList<>();
    for (int left = 1 + draw.below(3); left > 0; left--) {
      calls.add(
          (distinct || calls.isEmpty()) && !draw.oneIn(3) ? onRows(columns) : onPeers(columns));
    }
    return relations.select(both(columns, calls), input.sql());
  }

  /** An OVER clause under which tied rows get the same value from any aggregate. */
  String overPeers(List<Term> columns) {
    String keys =
        " ORDER BY " + list(draw.several(1, 2, () -> draw.directed(draw.orderedValue(columns))));
    return over(
        columns,
        switch (draw.below(6)) {
          case 0 -> "";
          case 1 -> keys;
          case 2 -> keys + frame("GROUPS", this::rowOffsets);
          case 3 -> keys + frame("RANGE", List::of);
          default -> range(columns);
        });
  }

  private FromItem firstOfEachKey(FromItem input) {
    List<Term> columns = input.ordered();
    Term rank =
        draw.oneIn(2)
            ? new Term(
                "ROW_NUMBER()" + over(columns, " ORDER BY " + draw.totalOrder(columns)),
                ColumnKind.BIGINT)
            : new Term(
                draw.oneOf("RANK()", "DENSE_RANK()") + overOneKey(columns), ColumnKind.BIGINT);
    String test = draw.oneOf(" = 1", " <= 2", " < 4", " = 2", " BETWEEN 2 AND 3", " > 1", " <= 0");
    if (draw.oneIn(2)) {
      return relations.select(columns, input.sql() + " QUALIFY " + rank + test);
    }
    FromItem ranked = relations.select(both(columns, List.of(rank)), input.sql());
    return relations.select(
        ranked.columns(), ranked.sql() + " WHERE " + ranked.columns().get(columns.size()) + test);
  }

  private Term onPeers(List<Term> columns) {
    return switch (draw.below(8)) {
      case 0, 1 ->
          new Term(draw.oneOf("RANK()", "DENSE_RANK()") + overOneKey(columns), ColumnKind.BIGINT);
      case 2 ->
          new Term(
              draw.oneOf("PERCENT_RANK()", "CUME_DIST()") + overOneKey(columns), ColumnKind.DOUBLE);
      default -> aggregate(columns, overPeers(columns));
    };
  }

  private Term onRows(List<Term> columns) {
    String order = " ORDER BY " + draw.totalOrder(columns);
    String framed = over(columns, order + (draw.oneIn(5) ? "" : frame("ROWS", this::rowOffsets)));
    Term value = draw.orderedValue(columns);
    String nulls = draw.oneIn(3) ? SqlText.either(") IGNORE NULLS", " IGNORE NULLS)") : ")";
    return switch (draw.below(10)) {
      case 0 -> new Term("ROW_NUMBER()" + over(columns, order), ColumnKind.BIGINT);
      case 1 ->
          new Term("NTILE(" + (1 + draw.below(7)) + ")" + over(columns, order), ColumnKind.BIGINT);
      case 2, 3 -> {
        String offset = ", " + (1 + draw.below(3));
        String rest = draw.oneOf("", offset, offset + ", " + draw.literal(value));
        yield new Term(
            draw.oneOf("LAG(", "LEAD(") + value + rest + nulls + over(columns, order),
            value.kind());
      }
      case 4, 5 ->
          new Term(
              draw.oneOf("FIRST_VALUE(", "LAST_VALUE(") + value + nulls + framed, value.kind());
      case 6 ->
          new Term(
              "NTH_VALUE(" + value + ", " + (1 + draw.below(3)) + nulls + framed, value.kind());
      default -> aggregate(columns, framed);
    };
  }

  private Term aggregate(List<Term> columns, String over) {
    if (draw.oneIn(4)) {
      // Sums of halves are exact even as doubles, in any order.
      Term number = draw.column(columns, kind -> kind.isNumber() && kind != ColumnKind.REAL);
      String sum = "SUM(" + number + ")" + draw.perhapsFilter(columns) + over;
      return new Term("CAST(" + sum + " AS DOUBLE)", ColumnKind.SPECIAL_DOUBLE);
    }
    return draw.exactAggregate(columns, over);
  }

  private String overOneKey(List<Term> columns) {
    return over(columns, " ORDER BY " + draw.directed(draw.orderedValue(columns)));
  }

  private String over(List<Term> columns, String orderAndFrame) {
    List<String> keys = draw.several(0, 2, () -> draw.orderedValue(columns).sql());
    return " OVER (" + (clause("PARTITION BY ", ", ", keys) + orderAndFrame).strip() + ")";
  }

  private String range(List<Term> columns) {
    Term key =
        draw.column(
            columns,
            kind -> kind.isNumber() || kind == ColumnKind.DATE || kind == ColumnKind.TIMESTAMP);
    List<String> offsets =
        key.kind().isInteger()
            ? List.of("0", "1", "2", "20")
            : key.kind().isNumber()
                ? List.of("0", "0.5", "1.25", "20")
                : List.of(
                    "INTERVAL '12' HOUR",
                    "INTERVAL '2' DAY",
                    "INTERVAL '1' MONTH",
                    "INTERVAL '80' DAY");
    return " ORDER BY " + draw.directed(key) + frame("RANGE", () -> offsets);
  }

  private List<String> rowOffsets() {
    return List.of("0", "1", "2", draw.oneOf("3", "40", "1100"));
  }

  private String frame(String unit, Supplier<List<String>> offsets) {
    List<String> bounds = new ArrayList<>(List.of("UNBOUNDED PRECEDING"));
    List<String> own = offsets.get();
    own.forEach(offset -> bounds.add(offset + " PRECEDING"));
    bounds.add("CURRENT ROW");
    own.forEach(offset -> bounds.add(offset + " FOLLOWING"));
    bounds.add("UNBOUNDED FOLLOWING");
    // Offsets on one side of the row come in either order, so some frames are empty.
    int start = draw.oneIn(4) ? 0 : draw.below(bounds.size() - 1);
    int end = Math.max(1, start) + draw.below(bounds.size() - Math.max(1, start));
    String exclusion =
        draw.oneIn(3) ? " EXCLUDE " + draw.oneOf("CURRENT ROW", "GROUP", "TIES", "NO OTHERS") : "";
    return " " + unit + " BETWEEN " + bounds.get(start) + " AND " + bounds.get(end) + exclusion;
  }
}
