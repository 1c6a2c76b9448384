package io.hyperrect.differential;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Draws expressions and predicates over given columns, which mean the same in both engines. */
final class RandomExpressions {
  private static final List<String> ORDERINGS = List.of("<", "<=", ">", ">=", "<>");

  private final Random random;
  private final RandomDatabase database;

  RandomExpressions(Random random, RandomDatabase database) {
    this.random = random;
    this.database = database;
  }

  <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  boolean oneIn(int n) {
    return random.nextInt(n) == 0;
  }

  /** One of the columns that pass the test, which every INTEGER column must. */
  Term column(List<Term> columns, Predicate<ColumnKind> test) {
    return pick(columns.stream().filter(each -> test.test(each.kind())).toList());
  }

  /** A column, or now and then an expression on it. */
  Term value(List<Term> columns) {
    return derive(pick(columns), columns);
  }

  /** An equality that leaves a large database few partners for each row. */
  String equality(List<Term> left, List<Term> right) {
    List<Term> pair = pair(left, right, kind -> !database.large() || isSelective(kind));
    if (!database.large() && oneIn(6)) {
      return "(" + pair.get(0) + " IS NOT DISTINCT FROM " + pair.get(1) + ")";
    }
    return (oneIn(8) && !database.large() ? derive(pair.get(0), left) : pair.get(0))
        + " = "
        + pair.get(1);
  }

  /** A predicate on both sides that is no plain equality. */
  String predicate(List<Term> left, List<Term> right) {
    List<Term> pair = pair(left, right, ColumnKind::isOrdered);
    return switch (random.nextInt(10)) {
      case 0 -> "(%s OR %s)".formatted(filter(left), filter(right));
      case 1 -> "(%s OR %s)".formatted(equality(left, right), predicate(left, right));
      case 2 -> "(%s IS DISTINCT FROM %s)".formatted(pair.get(0), pair.get(1));
      case 3 -> {
        Term centre = column(right, ColumnKind::isInteger);
        yield "%s BETWEEN %s - 1 AND %s + 2"
            .formatted(column(left, ColumnKind::isInteger), centre, centre);
      }
      case 4 ->
          "ABS(%s - %s) <= %d".formatted(wideNumber(left), wideNumber(right), random.nextInt(3));
      case 5 ->
          "%s BETWEEN %s AND %s".formatted(wideNumber(left), wideNumber(right), wideNumber(right));
      default -> derive(pair.get(0), left) + " " + pick(ORDERINGS) + " " + pair.get(1);
    };
  }

  /** A predicate on one table. */
  String filter(List<Term> columns) {
    Term term = column(columns, ColumnKind::isOrdered);
    return switch (random.nextInt(9)) {
      case 0 -> term + (oneIn(4) ? " IS NULL" : " IS NOT NULL");
      case 1 ->
          Stream.generate(() -> literal(term))
              .limit(2 + random.nextInt(5))
              .collect(Collectors.joining(", ", term + (oneIn(2) ? " IN (" : " NOT IN ("), ")"));
      case 2 -> "NOT (%s AND %s)".formatted(filter(columns), filter(columns));
      case 3 -> "(%s OR %s)".formatted(filter(columns), filter(columns));
      case 4 -> predicate(columns, columns);
      case 5 ->
          term.kind().family == ColumnKind.Family.TEXT
              ? term + pick(List.of(" LIKE '1%'", " NOT LIKE '%w'", " LIKE '%2%'", " LIKE '_2_'"))
              : term + " = " + literal(term);
      default -> term + " " + pick(ORDERINGS) + " " + literal(term);
    };
  }

  /** A call of an aggregate function. */
  String aggregate(List<Term> columns) {
    Term number = derive(column(columns, kind -> kind.family == ColumnKind.Family.NUMBER), columns);
    Term ordered = column(columns, ColumnKind::isOrdered);
    String call =
        switch (random.nextInt(9)) {
          case 0 -> "COUNT(" + ordered + ")";
          case 1, 2 -> "SUM(" + number + ")";
          case 3 -> "MIN(" + ordered + ")";
          case 4 -> "MAX(" + ordered + ")";
          case 5 -> "AVG(" + number + ")";
          case 6 -> oneIn(3) ? "SUM(DISTINCT " + number + ")" : "COUNT(DISTINCT " + ordered + ")";
          default -> "COUNT(*)";
        };
    return oneIn(8) ? call + " FILTER (WHERE " + filter(columns) + ")" : call;
  }

  /** A column of each side, of one family. */
  List<Term> pair(List<Term> left, List<Term> right, Predicate<ColumnKind> test) {
    while (true) {
      Term first = column(left, test);
      Term second = column(right, test);
      if (first.kind().family == second.kind().family) {
        return List.of(first, second);
      }
    }
  }

  private Term wideNumber(List<Term> columns) {
    return column(columns, kind -> kind.family == ColumnKind.Family.NUMBER && !isNarrow(kind));
  }

  /** DuckDB computes these in their own width, and would overflow. */
  private static boolean isNarrow(ColumnKind kind) {
    return kind == ColumnKind.TINYINT || kind == ColumnKind.SMALLINT;
  }

  private static boolean isSelective(ColumnKind kind) {
    return kind != ColumnKind.BOOLEAN && kind != ColumnKind.TINYINT;
  }

  String literal(Term term) {
    return term.kind().literal(random.nextInt(database.domain()));
  }

  private Term derive(Term term, List<Term> columns) {
    ColumnKind kind = term.kind();
    if (!oneIn(3) || !kind.isOrdered()) {
      return term;
    }
    List<String> forms = new ArrayList<>();
    forms.add("COALESCE(%s, %s)".formatted(term, literal(term)));
    forms.add("CASE WHEN %s THEN %s END".formatted(filter(columns), term));
    if (kind.family == ColumnKind.Family.NUMBER) {
      forms.add("(%s + 1)".formatted(term));
      forms.add("(%s * 2 - %s)".formatted(term, column(columns, ColumnKind::isInteger)));
      forms.add("ABS(%s - 3)".formatted(term));
      forms.add("(-%s)".formatted(term));
      forms.add("CAST(%s AS DOUBLE)".formatted(term));
    } else if (kind.family == ColumnKind.Family.TEXT) {
      forms.add("UPPER(%s)".formatted(term));
      forms.add("SUBSTRING(%s, 1, 2)".formatted(term));
    }
    return isNarrow(kind)
        ? new Term(forms.get(random.nextInt(2)), kind)
        : new Term(pick(forms), kind);
  }

  int below(int bound) {
    return random.nextInt(bound);
  }

  String oneOf(String... choices) {
    return pick(List.of(choices));
  }

  <T> List<T> several(int least, int most, Supplier<T> supplier) {
    return Stream.generate(supplier).limit(least + random.nextInt(most - least + 1)).toList();
  }

  <T> List<T> shuffled(List<T> items) {
    List<T> copy = new ArrayList<>(items);
    Collections.shuffle(copy, random);
    return copy;
  }

  String comparison() {
    return oneIn(4) ? " = " : " " + pick(ORDERINGS) + " ";
  }

  /** A key of ORDER BY. It always says where NULL goes, since the engines' defaults differ. */
  String directed(Object key) {
    return key + oneOf(" ASC", " DESC") + oneOf(" NULLS FIRST", " NULLS LAST");
  }

  /** Keys that leave only equal rows tied, in any order. */
  String totalOrder(List<Term> columns) {
    return SqlText.list(shuffled(columns).stream().map(this::directed).toList());
  }

  /** An order by all of a query's columns, and perhaps a limit. */
  String orderAndLimit(int width) {
    List<String> keys = SqlText.positions(width).stream().map(this::directed).toList();
    return " ORDER BY " + SqlText.list(keys) + oneOf("", " LIMIT 3", " LIMIT 20 OFFSET 2");
  }

  /** A column that both engines order alike, or now and then an expression on it. */
  Term orderedValue(List<Term> columns) {
    return derive(column(columns, ColumnKind::isOrdered), columns);
  }

  /** An aggregate whose result is exact in both engines, so that later operators may compare it. */
  Term exactAggregate(List<Term> columns, String over) {
    Term ordered = column(columns, ColumnKind::isOrdered);
    String distinct = oneIn(5) ? "DISTINCT " : "";
    String rest = ")" + perhapsFilter(columns) + over;
    return switch (below(5)) {
      case 0 -> new Term("COUNT(*" + rest, ColumnKind.BIGINT);
      case 1 -> new Term("COUNT(" + distinct + ordered + rest, ColumnKind.BIGINT);
      case 2 ->
          new Term(
              "CAST(SUM("
                  + distinct
                  + column(columns, ColumnKind::isInteger)
                  + rest
                  + " AS BIGINT)",
              ColumnKind.BIGINT);
      default -> new Term(oneOf("MIN(", "MAX(") + ordered + rest, ordered.kind());
    };
  }

  String perhapsFilter(List<Term> columns) {
    return oneIn(6) ? " FILTER (WHERE " + filter(columns) + ")" : "";
  }
}
