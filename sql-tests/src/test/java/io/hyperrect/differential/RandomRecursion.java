package io.hyperrect.differential;

import static io.hyperrect.differential.SqlText.either;
import static io.hyperrect.differential.SqlText.list;

import java.util.ArrayList;
import java.util.List;

/** Draws recursive queries that walk a table's first two columns as the edges of a graph. */
final class RandomRecursion {
  private final RandomExpressions draw;
  private final RandomRelations relations;

  RandomRecursion(RandomExpressions draw, RandomRelations relations) {
    this.draw = draw;
    this.relations = relations;
  }

  /** A column, as the first part and the step compute it. */
  private record Carried(String first, String step, ColumnKind kind) {}

  FromItem recursion(FromItem seeds) {
    String name = relations.alias();
    FromItem edges = relations.source();
    List<Term> edge = edges.columns();
    boolean counted = draw.oneIn(2);
    List<Carried> columns = new ArrayList<>();
    columns.add(
        new Carried(wide(seeds.columns().get(0), "BIGINT"), name + ".c0", ColumnKind.BIGINT));
    String from =
        name
            + draw.oneOf(" JOIN ", " JOIN ", " LEFT JOIN ")
            + edges.sql()
            + " ON "
            + name
            + ".c1 = "
            + edge.get(0);
    String next = edge.get(1).sql();
    switch (draw.below(6)) {
      case 0 -> {
        from =
            name
                + " WHERE "
                + draw.oneOf("", "NOT ")
                + "EXISTS (SELECT 1 FROM "
                + edges.sql()
                + " WHERE "
                + edge.get(0)
                + " = "
                + name
                + ".c1)";
        next = "MOD(" + name + ".c1 * 3 + 1, 11)";
      }
      case 1 -> from += " WHERE " + draw.filter(edge);
      default -> from += " WHERE TRUE";
    }
    columns.add(new Carried(wide(seeds.columns().get(1), "BIGINT"), next, ColumnKind.BIGINT));
    if (counted) {
      columns.add(new Carried("0", name + ".c2 + 1", ColumnKind.INTEGER));
      columns.add(growing(name + ".c3", next));
      from += " AND " + name + ".c2 < " + (1 + draw.below(3));
    } else if (draw.oneIn(2)) {
      Term kept = draw.pick(seeds.columns());
      columns.add(new Carried(kept.sql(), name + ".c2", kept.kind()));
    }
    // Few seeds keep the walks of a large graph few.
    String first =
        "SELECT "
            + list(columns.stream().map(Carried::first).toList())
            + " FROM "
            + seeds.sql()
            + " WHERE "
            + seeds.columns().get(0)
            + " BETWEEN 0 AND 2";
    String step = "SELECT " + list(columns.stream().map(Carried::step).toList()) + " FROM " + from;
    String union = counted && !draw.oneIn(4) ? " UNION ALL " : " UNION ";
    List<Term> result = RandomRelations.terms(name, columns.stream().map(Carried::kind).toList());
    String where = draw.oneIn(4) ? " WHERE " + draw.filter(result) : "";
    return relations.named(
        "WITH RECURSIVE "
            + name
            + RandomRelations.names(columns.size())
            + " AS ("
            + first
            + union
            + step
            + ") SELECT * FROM "
            + name
            + where,
        result);
  }

  /** A column whose later values do not fit the type of its first. */
  private Carried growing(String column, String node) {
    return switch (draw.below(4)) {
      case 0 ->
          new Carried(
              wide("'ab'", "VARCHAR"),
              column + " || '>' || CAST(" + node + " AS VARCHAR)",
              ColumnKind.VARCHAR);
      case 1 -> new Carried(wide("1", "BIGINT"), column + " + 3000000000", ColumnKind.BIGINT);
      case 2 -> new Carried(wide("1", "DECIMAL(12, 3)"), column + " + 0.5", ColumnKind.MILLS);
      default ->
          new Carried(
              wide("1", "DOUBLE PRECISION"),
              "CAST(" + column + " AS DOUBLE PRECISION) / 2",
              ColumnKind.DOUBLE);
    };
  }

  /** DuckDB would cast each step to the first part's type. */
  private static String wide(Object value, String type) {
    return either(value, "CAST(" + value + " AS " + type + ")");
  }
}
