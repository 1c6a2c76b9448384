package io.hyperrect.engine.join;

import io.hyperrect.engine.join.index.Codes;
import io.hyperrect.engine.join.index.Relation;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;

/**
 * Chooses the order of a box's join. A cyclic query binds one variable at a time, which is
 * worst-case optimal. An acyclic one scans its largest relation and looks up the others along a
 * join tree, so the largest needs no index.
 */
final class JoinOrder {
  private static final int PARALLEL_ROWS = 1 << 15;

  private JoinOrder() {}

  static List<Move> of(
      List<Relation> relations,
      List<PredicateShape> predicates,
      FieldUses uses,
      KeptIndexes kept,
      JoinEnvironment environment) {
    boolean statistics = environment.uses(Optimization.STATISTICS_ORDER);
    List<Relation> required = relations.stream().filter(Relation::isRequired).toList();
    if (EarOrder.of(required).isAcyclic()) {
      return alongJoinTree(required, statistics);
    }
    List<Integer> written =
        required.stream().flatMap(each -> each.variables().stream()).distinct().toList();
    Supplier<List<Integer>> search =
        () -> {
          gatherStatistics(required, environment.threads());
          return new VariableOrder(required, predicates, each -> !uses.isDecoded(each)).best();
        };
    List<Integer> variables = statistics ? kept.order(Set.copyOf(written), search) : written;
    List<Move> moves = new ArrayList<>();
    for (int variable : variables) {
      List<Integer> bound = variables.subList(0, moves.size());
      moves.add(
          predicates.stream()
              .map(predicate -> predicate.sought(variable, bound, required))
              .filter(Objects::nonNull)
              .findFirst()
              .<Move>map(Move.BindRow::new)
              .orElse(new Move.BindVariable(variable)));
    }
    return moves;
  }

  /** The search would ask for these one after another. */
  private static void gatherStatistics(List<Relation> relations, Threads threads) {
    List<Codes> all =
        relations.stream()
            .filter(relation -> relation.rowCount() > PARALLEL_ROWS)
            .flatMap(relation -> relation.keys().values().stream())
            .distinct()
            .toList();
    threads.forEach(all.size(), i -> all.get(i).histogram());
  }

  /**
   * Always taking a relation with the most bound variables follows a join tree, if there is one.
   */
  private static List<Move> alongJoinTree(List<Relation> relations, boolean statistics) {
    List<Relation> remaining = new ArrayList<>(relations);
    remaining.sort(
        statistics
            ? Comparator.comparingInt(Relation::rowCount).reversed()
            : Comparator.comparingInt(Relation::atom));
    Set<Integer> bound = new HashSet<>();
    List<Move> moves = new ArrayList<>();
    Relation next = remaining.remove(0);
    // Rows that are not listed may repeat their keys, and an index would merge those.
    boolean scan = next.listed() || remaining.stream().allMatch(Relation::hasUniqueVariable);
    while (true) {
      if (next.listed() || (scan && moves.isEmpty())) {
        moves.add(new Move.BindRow(next));
      } else {
        for (int variable : next.variables()) {
          if (!bound.contains(variable)) {
            moves.add(new Move.BindVariable(variable));
          }
        }
      }
      scan = false;
      bound.addAll(next.variables());
      if (remaining.isEmpty()) {
        return moves;
      }
      Comparator<Relation> preference =
          Comparator.comparingLong(
              each -> -each.variables().stream().filter(bound::contains).count());
      if (statistics) {
        preference = preference.thenComparingDouble(each -> fanOut(each, bound));
      }
      next = Collections.min(remaining, preference);
      int atom = next.atom();
      remaining.removeIf(each -> each.atom() == atom);
    }
  }

  /** About how many of the relation's rows match one partial result. */
  private static double fanOut(Relation relation, Set<Integer> bound) {
    double rows = relation.rowCount();
    for (int variable : relation.variables()) {
      if (bound.contains(variable)) {
        rows /= Math.max(1, relation.codes(variable).present().size());
      }
    }
    return rows;
  }
}
