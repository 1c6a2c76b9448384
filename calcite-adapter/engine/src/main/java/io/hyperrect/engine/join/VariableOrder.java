package io.hyperrect.engine.join;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Sets;
import io.hyperrect.engine.join.index.Codes;
import io.hyperrect.engine.join.index.Relation;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntPredicate;

/**
 * Searches for the cheapest order of a cyclic query's variables, with a beam that is wide enough to
 * try every order of a small query.
 *
 * <p>The estimate allows for skew. A value that is reached through a relation turns up as often as
 * that relation has it, so the length of the next list is averaged over that relation's rows and
 * not over distinct values. On a graph with hubs the two differ a hundredfold.
 */
final class VariableOrder {
  private static final int SEARCH_BUDGET = 2048;
  private static final int SAMPLE_ROWS = 1024;

  // Costs, in about nanoseconds.
  private static final double BINDING_COST = 6;
  private static final double SCAN_COST = 0.7;
  private static final double SEARCH_COST = 12;
  private static final double INDEX_COST = 4;
  private static final double TABLE_COST = 1.5;

  /** The share of results that a predicate is taken to keep. */
  private static final double SELECTIVITY = 0.4;

  private final List<Relation> relations;
  private final List<PredicateShape> predicates;
  private final IntPredicate unread;
  private final SortedMap<Integer, List<Relation>> holders = new TreeMap<>();
  private final Map<List<Codes>, Double> listLengths = new HashMap<>();

  /** The start of an order, with its partial results after each variable and its cost so far. */
  private record Prefix(List<Integer> variables, List<Double> sizes, double cost) {
    double bindings() {
      return sizes.isEmpty() ? 1 : sizes.get(sizes.size() - 1);
    }

    double promise() {
      return cost + bindings() * BINDING_COST;
    }
  }

  /** {@code unread} tells whether nothing reads a variable's values. */
  VariableOrder(List<Relation> relations, List<PredicateShape> predicates, IntPredicate unread) {
    this.predicates = predicates;
    this.unread = unread;
    this.relations = relations;
    for (Relation relation : relations) {
      for (int variable : relation.variables()) {
        holders.computeIfAbsent(variable, unused -> new ArrayList<>()).add(relation);
      }
    }
  }

  List<Integer> best() {
    int width = Math.max(1, SEARCH_BUDGET / (holders.size() * holders.size()));
    List<Prefix> beam = List.of(new Prefix(List.of(), List.of(), 0));
    for (int depth = 0; depth < holders.size(); depth++) {
      beam =
          beam.stream()
              .flatMap(prefix -> candidates(prefix).stream().map(next -> extend(prefix, next)))
              .sorted(Comparator.comparingDouble(Prefix::promise))
              .limit(width)
              .toList();
    }
    return Collections.min(
            beam, Comparator.comparingDouble(order -> order.cost() + indexCost(order.variables())))
        .variables();
  }

  /** The unbound variables that share a relation with a bound one; failing that, all unbound. */
  private List<Integer> candidates(Prefix prefix) {
    Set<Integer> bound = Set.copyOf(prefix.variables());
    List<Integer> unbound = holders.keySet().stream().filter(v -> !bound.contains(v)).toList();
    List<Integer> connected =
        unbound.stream()
            .filter(
                v ->
                    holdersOf(v).stream()
                        .anyMatch(r -> !Collections.disjoint(r.variables(), bound)))
            .toList();
    return connected.isEmpty() ? unbound : connected;
  }

  private Prefix extend(Prefix prefix, int variable) {
    List<Integer> bound = prefix.variables();
    double values =
        holdersOf(variable).stream().mapToInt(r -> distinct(r, variable)).min().orElse(1);
    List<Double> lengths = new ArrayList<>();
    double innermost = 0;
    int innermostDepth = -1;
    for (Relation relation : holdersOf(variable)) {
      int depth = depth(relation, bound);
      if (depth >= 0) {
        lengths.add(listLength(relation, variable, bound));
        if (depth >= innermostDepth) {
          innermostDepth = depth;
          innermost = lengths.get(lengths.size() - 1);
        }
      }
    }
    Collections.sort(lengths);
    double matches = lengths.isEmpty() ? values : lengths.get(0);
    double work = BINDING_COST;
    if (lengths.size() > 1) {
      work += BINDING_COST + Math.min(innermost * SCAN_COST, matches * SEARCH_COST);
    }
    for (double length : lengths.subList(Math.min(1, lengths.size()), lengths.size())) {
      // Real lists overlap far more than independent ones would, hence the root.
      matches *= Math.sqrt(Math.min(1, length / values));
    }
    List<Integer> variables = new ArrayList<>(bound);
    variables.add(variable);
    double found = Math.min(1e100, prefix.bindings() * matches);
    int tests = 0;
    for (PredicateShape predicate : predicates) {
      if (predicate.sought(variable, bound, relations) != null) {
        found *= SELECTIVITY;
      } else if (predicate.isCompletedBy(variable, bound)) {
        tests++;
      }
    }
    double cost = Math.min(prefix.bindings() * work + found, costOfSharedCounts(prefix, variable));
    for (; tests > 0; tests--) {
      cost += found * BINDING_COST;
      found *= SELECTIVITY;
    }
    List<Double> sizes = new ArrayList<>(prefix.sizes());
    sizes.add(found);
    return new Prefix(variables, sizes, prefix.cost() + cost);
  }

  /** The cost of closing a longer cycle from its other end, where the variable is only counted. */
  private double costOfSharedCounts(Prefix prefix, int variable) {
    List<Integer> bound = prefix.variables();
    List<Relation> ends = new ArrayList<>(holdersOf(variable));
    ends.sort(Comparator.comparingInt(end -> depth(end, bound)));
    int outer = depth(ends.get(0), bound);
    if (ends.size() != 2
        || outer < 0
        || outer >= bound.size() - 2
        || !unread.test(variable)
        || ends.stream()
            .anyMatch(
                end ->
                    end.listed()
                        || Sets.difference(end.variables(), Set.copyOf(bound)).size() > 1)) {
      return Double.POSITIVE_INFINITY;
    }
    double entries =
        prefix.sizes().get(outer)
            * listLength(ends.get(0), variable, bound.subList(0, outer + 1))
            * matches(ends.get(1).codes(variable), ends.get(0).codes(variable));
    return TABLE_COST * (entries + prefix.bindings());
  }

  /** Where the last of a relation's bound variables stands in the order, or -1. */
  private static int depth(Relation relation, List<Integer> bound) {
    return relation.variables().stream().mapToInt(bound::indexOf).max().orElse(-1);
  }

  private double matches(Codes target, Codes source) {
    return listLengths.computeIfAbsent(
        List.of(target, source), unused -> sampledMatches(target, source));
  }

  /** How many values of a variable the relation has for a typical partial result. */
  private double listLength(Relation relation, int variable, List<Integer> bound) {
    double shortest = distinct(relation, variable);
    double uniform = relation.rowCount();
    int boundHere = 0;
    for (int known : relation.variables()) {
      if (bound.contains(known)) {
        shortest = Math.min(shortest, rowsPerValue(relation, known, bound));
        uniform /= distinct(relation, known);
        boundHere++;
      }
    }
    return boundHere > 1 ? Math.min(shortest, Math.max(1, uniform)) : shortest;
  }

  private double rowsPerValue(Relation relation, int known, List<Integer> bound) {
    Codes own = relation.codes(known);
    for (Relation source : holdersOf(known)) {
      if (source.atom() != relation.atom()
          && source.variables().stream().filter(bound::contains).count() > 1) {
        return matches(own, source.codes(known));
      }
    }
    return (double) relation.rowCount() / distinct(relation, known);
  }

  /** The average number of rows of {@code target} with the code of a row of {@code source}. */
  private static double sampledMatches(Codes target, Codes source) {
    int[] counts = target.histogram();
    int[] codes = source.values();
    int samples = Math.min(SAMPLE_ROWS, codes.length);
    double sum = 1;
    for (int i = 0; i < samples; i++) {
      sum += counts[codes[(int) ((long) i * codes.length / samples)]];
    }
    return sum / Math.max(1, samples);
  }

  /** The atoms of a self-join share a trie if the order sorts them alike. */
  private double indexCost(List<Integer> order) {
    Set<List<Codes>> tries = new HashSet<>();
    double cost = 0;
    for (Relation relation : relations) {
      List<Codes> keys =
          order.stream().filter(relation.variables()::contains).map(relation::codes).toList();
      cost += tries.add(keys) ? INDEX_COST * relation.rowCount() * keys.size() : 0;
    }
    return cost;
  }

  private List<Relation> holdersOf(int variable) {
    return requireNonNull(holders.get(variable));
  }

  private static int distinct(Relation relation, int variable) {
    return Math.max(1, relation.codes(variable).present().size());
  }
}
