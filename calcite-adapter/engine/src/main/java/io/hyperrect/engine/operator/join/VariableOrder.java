package io.hyperrect.engine.operator.join;

import com.google.common.primitives.Longs;
import io.hyperrect.engine.operator.join.index.Codes;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.rel.Atom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Searches for the cheapest order of a query's variables, with a beam that is wide enough to try
 * every order of a small query.
 *
 * <p>The estimate allows for skew. A value that is reached through a relation turns up as often as
 * that relation has it, so the length of the next list is averaged over that relation's rows and
 * not over distinct values. On a graph with hubs the two differ a hundredfold.
 */
final class VariableOrder {
  /** About how many starts of orders are costed: one for so many rows, within these bounds. */
  private static final int ROWS_PER_CHOICE = 16;

  private static final int LEAST_CHOICES = 512;
  private static final int MOST_CHOICES = 2048;

  // Costs, in about nanoseconds.
  private static final double BINDING_COST = 6;
  private static final double SCAN_COST = 0.7;
  private static final double SEARCH_COST = 12;
  private static final double INDEX_COST = 4;
  private static final double TABLE_COST = 1.5;
  private static final double HASH_COST = 20;

  /** The share of results that a predicate is taken to keep. */
  private static final double SELECTIVITY = 0.4;

  private final List<Relation> relations;
  private final List<PredicateShape> predicates;
  private final FieldUses uses;
  private final List<Integer> variables;
  private final List<List<Key>> byRelation = new ArrayList<>();
  private final List<List<Key>> byVariable = new ArrayList<>();

  /** By variable, those that must be bound before it can be counted; null if it never can. */
  private final List<@Nullable List<Integer>> partners = new ArrayList<>();

  private final Map<List<Codes>, Double> sampled = new HashMap<>();

  /** A relation's codes for a variable. */
  private final class Key {
    final int relation;
    final int variable;
    final int place;
    final Codes codes;
    final int distinct;
    private double[] matches = {};

    Key(int relation, int variable) {
      this.relation = relation;
      this.variable = variable;
      place = byVariable.get(variable).size();
      codes = relations.get(relation).codes(variable);
      distinct = Math.max(1, codes.present().size());
    }

    /** The average number of own rows with the code of a row of the source. */
    double matches(Key source) {
      if (matches.length == 0) {
        matches = new double[byVariable.get(variable).size()];
      }
      if (matches[source.place] == 0) {
        matches[source.place] =
            sampled.computeIfAbsent(
                List.of(codes, source.codes), unused -> codes.matches(source.codes));
      }
      return matches[source.place];
    }
  }

  /** One more variable for the start of an order, with its partial results and its cost so far. */
  private record Choice(Prefix before, int variable, double bindings, double cost)
      implements Comparable<Choice> {
    @Override
    public int compareTo(Choice other) {
      return Double.compare(
          cost + bindings * BINDING_COST, other.cost + other.bindings * BINDING_COST);
    }
  }

  /** The start of an order. */
  private final class Prefix {
    final List<Integer> bound = new ArrayList<>();

    /** The partial results before the first variable, and after each. */
    final double[] sizes;

    /** By variable, its place in the order, or -1. */
    final int[] places;

    /** By relation, how many of its variables are bound, and the place of the last or -1. */
    final int[] boundIn;

    final int[] depths;
    final double cost;

    Prefix() {
      sizes = new double[] {1};
      places = new int[byVariable.size()];
      boundIn = new int[relations.size()];
      depths = new int[relations.size()];
      Arrays.fill(places, -1);
      Arrays.fill(depths, -1);
      cost = 0;
    }

    Prefix(Choice choice) {
      int place = choice.before.bound.size();
      bound.addAll(choice.before.bound);
      bound.add(choice.variable);
      sizes = Arrays.copyOf(choice.before.sizes, place + 2);
      sizes[place + 1] = choice.bindings;
      places = choice.before.places.clone();
      places[choice.variable] = place;
      boundIn = choice.before.boundIn.clone();
      depths = choice.before.depths.clone();
      for (Key key : byVariable.get(choice.variable)) {
        boundIn[key.relation]++;
        depths[key.relation] = place;
      }
      cost = choice.cost;
    }

    double bindings() {
      return sizes[bound.size()];
    }
  }

  /** {@code all} includes the look-ups. */
  VariableOrder(List<Relation> all, List<PredicateShape> predicates, FieldUses uses) {
    this.relations = all.stream().filter(Relation::isRequired).toList();
    this.predicates = predicates;
    this.uses = uses;
    SortedSet<Integer> held = new TreeSet<>();
    relations.forEach(relation -> held.addAll(relation.variables()));
    variables = List.copyOf(held);
    for (int variable = 0; variable <= held.last(); variable++) {
      byVariable.add(new ArrayList<>());
      partners.add(partnersOf(variable, all));
    }
    for (Relation relation : relations) {
      List<Key> keys = new ArrayList<>();
      for (int variable : relation.variables()) {
        Key key = new Key(byRelation.size(), variable);
        keys.add(key);
        byVariable.get(variable).add(key);
      }
      byRelation.add(keys);
    }
  }

  List<Integer> best() {
    List<Prefix> orders = new ArrayList<>(search(Set.of()));
    if (!uses.groupVariables().isEmpty()) {
      orders.addAll(search(uses.groupVariables()));
    }
    Prefix best = orders.get(0);
    double least = Double.POSITIVE_INFINITY;
    for (Prefix order : orders) {
      double cost =
          order.cost < least ? order.cost + indexCost(order) + groupingCost(order) : least;
      if (cost < least) {
        best = order;
        least = cost;
      }
    }
    return best.bound;
  }

  /** The most promising orders that begin with all but one of some variables. */
  private List<Prefix> search(Set<Integer> leading) {
    long rows = relations.stream().mapToLong(Relation::rowCount).sum();
    int budget = (int) Longs.constrainToRange(rows / ROWS_PER_CHOICE, LEAST_CHOICES, MOST_CHOICES);
    int width = Math.max(1, budget / (variables.size() * variables.size()));
    List<Prefix> beam = List.of(new Prefix());
    for (int depth = 0; depth < variables.size(); depth++) {
      List<Choice> choices = new ArrayList<>();
      for (Prefix prefix : beam) {
        for (int variable : candidates(prefix)) {
          if (depth + 1 >= leading.size() || leading.contains(variable)) {
            choices.add(extend(prefix, variable));
          }
        }
      }
      Collections.sort(choices);
      beam = new ArrayList<>();
      for (Choice choice : Util.first(choices, Math.min(width, choices.size()))) {
        beam.add(new Prefix(choice));
      }
    }
    return beam;
  }

  /** The unbound variables that share a relation with a bound one; failing that, all unbound. */
  private List<Integer> candidates(Prefix prefix) {
    List<Integer> unbound = new ArrayList<>();
    List<Integer> connected = new ArrayList<>();
    for (Integer variable : variables) {
      if (prefix.places[variable] < 0) {
        unbound.add(variable);
        for (Key key : byVariable.get(variable)) {
          if (prefix.boundIn[key.relation] > 0) {
            connected.add(variable);
            break;
          }
        }
      }
    }
    return connected.isEmpty() ? unbound : connected;
  }

  private Choice extend(Prefix prefix, int variable) {
    double values = Double.MAX_VALUE;
    for (Key key : byVariable.get(variable)) {
      values = Math.min(values, key.distinct);
    }
    int lists = 0;
    double shortest = values;
    double overlap = 1;
    double innermost = 0;
    int innermostDepth = 0;
    for (Key key : byVariable.get(variable)) {
      if (prefix.depths[key.relation] >= 0) {
        double length = listLength(key, prefix, prefix.bound.size());
        overlap *= lists == 0 ? 1 : Math.min(1, Math.max(shortest, length) / values);
        shortest = lists++ == 0 ? length : Math.min(shortest, length);
        if (prefix.depths[key.relation] >= innermostDepth) {
          innermostDepth = prefix.depths[key.relation];
          innermost = length;
        }
      }
    }
    double work = BINDING_COST;
    if (lists > 1) {
      work += BINDING_COST + Math.min(innermost * SCAN_COST, shortest * SEARCH_COST);
    }
    // Real lists overlap far more than independent ones would, hence the root.
    double matches = shortest * Math.sqrt(overlap);
    for (CodeComparison comparison : uses.comparisons()) {
      if (comparison.has(variable) && prefix.places[comparison.other(variable)] >= 0) {
        work += SEARCH_COST;
        matches *= comparison.needsOrder() ? SELECTIVITY : 1;
      }
    }
    int tests = 0;
    for (PredicateShape predicate : predicates) {
      if (predicate.sought(variable, prefix.bound, relations) != null) {
        matches *= SELECTIVITY;
      } else if (predicate.isCompletedBy(variable, prefix.bound)) {
        tests++;
      }
    }
    double found = Math.min(1e100, prefix.bindings() * matches);
    double cost = prefix.bindings() * work + found;
    if (isCounted(prefix, variable)) {
      cost = Math.min(lists == 1 ? cost - found : cost, costOfSharedCounts(prefix, variable));
      found = Math.min(found, prefix.bindings());
    }
    for (; tests > 0; tests--) {
      cost += found * BINDING_COST;
      found *= SELECTIVITY;
    }
    return new Choice(prefix, variable, found, prefix.cost + cost);
  }

  private @Nullable List<Integer> partnersOf(int variable, List<Relation> all) {
    List<Integer> found = new ArrayList<>();
    for (Relation relation : all) {
      if (!relation.variables().contains(variable)) {
        continue;
      } else if (relation.listed() || relation.kind() == Atom.Kind.LEFT) {
        return null;
      }
      found.addAll(relation.variables());
    }
    for (CodeComparison comparison : uses.comparisons()) {
      if (comparison.has(variable)) {
        found.add(comparison.other(variable));
      }
    }
    found.removeAll(List.of(variable));
    return uses.isDecoded(variable) || found.isEmpty() ? null : found;
  }

  /** Whether the variable's values need not be listed if it is bound next. */
  private boolean isCounted(Prefix prefix, int variable) {
    List<Integer> needed = partners.get(variable);
    for (int i = 0; needed != null && i < needed.size(); i++) {
      if (prefix.places[needed.get(i)] < 0) {
        return false;
      }
    }
    return needed != null;
  }

  /** The cost of closing a longer cycle from its other end, where the variable is only counted. */
  private double costOfSharedCounts(Prefix prefix, int variable) {
    List<Key> ends = byVariable.get(variable);
    if (ends.size() != 2) {
      return Double.POSITIVE_INFINITY;
    }
    boolean inOrder = prefix.depths[ends.get(0).relation] <= prefix.depths[ends.get(1).relation];
    Key far = ends.get(inOrder ? 0 : 1);
    int outer = prefix.depths[far.relation];
    int last = prefix.bound.size() - 1;
    boolean limitsChange = false;
    for (CodeComparison comparison : uses.comparisons()) {
      limitsChange |=
          comparison.needsOrder()
              && comparison.has(variable)
              && prefix.places[comparison.other(variable)] == last;
    }
    if (outer < 0 || outer >= last - 1 || limitsChange) {
      return Double.POSITIVE_INFINITY;
    }
    double entries =
        prefix.sizes[outer + 1]
            * listLength(far, prefix, outer + 1)
            * ends.get(inOrder ? 1 : 0).matches(far);
    return TABLE_COST * (entries + prefix.bindings());
  }

  /** How many values a key has for a typical partial result of a prefix's first variables. */
  private double listLength(Key key, Prefix prefix, int count) {
    double shortest = key.distinct;
    double uniform = relations.get(key.relation).rowCount();
    int boundHere = 0;
    for (Key known : byRelation.get(key.relation)) {
      if (prefix.places[known.variable] >= 0) {
        shortest = Math.min(shortest, rowsPerValue(known, prefix, count));
        uniform /= known.distinct;
        boundHere++;
      }
    }
    return boundHere > 1 ? Math.min(shortest, Math.max(1, uniform)) : shortest;
  }

  private double rowsPerValue(Key known, Prefix prefix, int count) {
    for (Key source : byVariable.get(known.variable)) {
      if (source.relation != known.relation
          && prefix.boundIn[source.relation] > 1
          && prefix.depths[source.relation] < count) {
        return known.matches(source);
      }
    }
    return (double) relations.get(known.relation).rowCount() / known.distinct;
  }

  /** The atoms of a self-join share a trie if the order sorts them alike. */
  private double indexCost(Prefix order) {
    Set<List<Codes>> tries = new HashSet<>();
    double cost = 0;
    for (Relation relation : relations) {
      List<Codes> keys = new ArrayList<>();
      for (Integer variable : order.bound) {
        if (relation.keys().containsKey(variable)) {
          keys.add(relation.codes(variable));
        }
      }
      cost += tries.add(keys) ? INDEX_COST * relation.rowCount() * keys.size() : 0;
    }
    return cost;
  }

  /** Groups need no hashing if all of their variables but one come first. */
  private double groupingCost(Prefix order) {
    Set<Integer> keys = uses.groupVariables();
    return keys.isEmpty() || keys.containsAll(order.bound.subList(0, keys.size() - 1))
        ? 0
        : HASH_COST * order.bindings();
  }
}
