package io.hyperrect.differential;

import static io.hyperrect.differential.SqlText.list;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** Draws trees of UNION, INTERSECT and EXCEPT, over columns whose types need not be the same. */
final class RandomSetOperations {
  private final RandomExpressions draw;
  private final RandomRelations relations;

  RandomSetOperations(RandomExpressions draw, RandomRelations relations) {
    this.draw = draw;
    this.relations = relations;
  }

  FromItem combine(Supplier<FromItem> inputs) {
    FromItem first = inputs.get();
    List<Term> columns = new ArrayList<>(first.columns().subList(0, 2));
    columns.addAll(draw.several(0, 1, () -> draw.pick(first.columns())));
    String sql = branch(first, columns);
    for (int left = 1 + draw.below(3); left > 0; left--) {
      FromItem next = draw.oneIn(3) ? first : inputs.get();
      List<Term> others = new ArrayList<>();
      for (int i = 0; i < columns.size(); i++) {
        Term own = columns.get(i);
        Term other = i < 2 ? next.columns().get(draw.oneIn(6) ? 1 - i : i) : partner(own, next);
        others.add(other);
        // Among numbers, a later kind is the wider.
        columns.set(
            i, other.kind().compareTo(own.kind()) > 0 ? new Term(own.sql(), other.kind()) : own);
      }
      String operator =
          draw.oneOf(" UNION", " INTERSECT", " EXCEPT", " EXCEPT") + draw.oneOf(" ", " ALL ");
      String branch = branch(next, others);
      sql =
          switch (draw.below(3)) {
            case 0 -> "(" + sql + ")" + operator + branch;
            case 1 -> branch + operator + "(" + sql + ")";
            default -> sql + operator + branch;
          };
    }
    return relations.named(sql, columns);
  }

  private Term partner(Term term, FromItem relation) {
    List<Term> alike =
        relation.columns().stream()
            .filter(each -> each.kind().family == term.kind().family)
            .toList();
    return alike.isEmpty()
        ? new Term("CAST(NULL AS " + term.kind().sqlType + ")", term.kind())
        : draw.pick(alike);
  }

  private String branch(FromItem from, List<Term> columns) {
    // With few values in the second column, the inputs share many rows, and repeat them.
    List<String> items = new ArrayList<>(columns.stream().map(Term::sql).toList());
    items.set(1, draw.oneIn(4) ? items.get(1) : "MOD(" + items.get(1) + ", 2)");
    String where = draw.oneIn(3) ? " WHERE " + draw.filter(from.columns()) : "";
    return "SELECT " + list(items) + " FROM " + from.sql() + where;
  }
}
