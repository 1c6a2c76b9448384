package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.operator.join.index.Codes;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.engine.plan.Environment;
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
 * join tree, so the largest needs no index; but see {@link PathEnds}. Relations whose indexes are
 * kept are always looked up.
 */
final class JoinOrder {
  private static final int PARALLEL_ROWS = 1 << 15;

  private JoinOrder() {}

  static List<Move> of(
      List<Relation> relations,
      List<PredicateShape> predicates,
      FieldUses uses,
      KeptIndexes kept,
      Environment environment) {
    boolean statistics = environment.uses(Optimization.STATISTICS_ORDER);
    List<Relation> required = relations.stream().filter(Relation::isRequired).toList();
    if (EarOrder.of(required).isAcyclic() && !PathEnds.bindsVariables(uses, required)) {
      return alongJoinTree(required, kept, statistics);
    }
    List<Integer> written =
        required.stream().flatMap(each -> each.variables().stream()).distinct().toList();
    Supplier<List<Integer>> search =
        () -> {
          gatherStatistics(required, environment.threads());
          return new VariableOrder(relations, predicates, uses).best();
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
  private static List<Move> alongJoinTree(
      List<Relation> relations, KeptIndexes kept, boolean statistics) {
    List<Relation> remaining = new ArrayList<>(relations);
    remaining.sort(
        statistics
            ? Comparator.comparingInt(Relation::rowCount).reversed()
            : Comparator.comparingInt(Relation::atom));
    remaining.sort(Comparator.comparing(kept::stays));
    Set<Integer> bound = new HashSet<>();
    List<Move> moves = new ArrayList<>();
    Relation next = remaining.remove(0);
    // Rows that are not listed may repeat their keys, and an index would merge those.
    boolean scan =
        next.listed()
            || remaining.stream().allMatch(each -> kept.stays(each) || each.hasUniqueVariable());
    while (true) {
      // One row for a bound key needs no further level to be found.
      if (next.listed()
          || (scan && moves.isEmpty())
          || (!bound.containsAll(next.variables())
              && next.variables().stream().filter(bound::contains).anyMatch(next::isUnique))) {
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
