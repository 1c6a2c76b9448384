package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.operator.join.index.CodeBits;
import io.hyperrect.engine.operator.join.index.Codes;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Counts;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.rel.Atom;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Removes what the join would only count. An atom that is not listed, and whose variables all lie
 * in another atom, becomes a weight on that atom's rows: the number of its rows that match. That
 * may leave a variable in one atom only, where it is dropped, and so on inwards. An acyclic query
 * is counted in linear time this way, whatever the size of its result.
 */
final class Factoriser {
  private final FieldUses uses;
  private final KeptIndexes kept;
  private final Environment environment;
  private final List<Relation> relations = new ArrayList<>();

  private Factoriser(FieldUses uses, KeptIndexes kept, Environment environment) {
    this.kept = kept;
    this.uses = uses;
    this.environment = environment;
  }

  static EncodedBox apply(
      EncodedBox box, FieldUses uses, KeptIndexes kept, Environment environment) {
    Factoriser factoriser = new Factoriser(uses, kept, environment);
    factoriser.relations.addAll(box.relations());
    for (int i = box.relations().size() - 1; i >= 0; i--) {
      Relation relation = box.relations().get(i);
      if (relation.kind() != Atom.Kind.SEMI || !relation.isRequired()) {
        continue;
      }
      if (environment.uses(Optimization.FACTORISATION) && factoriser.filterSmaller(relation)) {
        factoriser.relations.remove(i);
      } else {
        factoriser.relations.set(
            i, kept.derive("distinct", List.of(relation), () -> factoriser.distinct(relation)));
      }
    }
    boolean progress = environment.uses(Optimization.FACTORISATION);
    while (progress && !new EncodedBox(factoriser.relations, box.domains()).isEmpty()) {
      environment.cancellation().check();
      factoriser.dropLoneVariables();
      progress = factoriser.foldOne();
    }
    return new EncodedBox(factoriser.relations, box.domains());
  }

  /** Applies a semi-join on several keys to a smaller atom that has them, and hashes only that. */
  private boolean filterSmaller(Relation semi) {
    for (int i = 0; i < relations.size() && semi.variables().size() > 1; i++) {
      Relation target = relations.get(i);
      if (target.kind() == Atom.Kind.INNER
          && !kept.stays(target)
          && !kept.stays(semi)
          && target.rowCount() < semi.rowCount()
          && target.variables().containsAll(semi.variables())) {
        CompositeKey key = new CompositeKey(target, semi.variables(), environment);
        int[] found = key.find(semi);
        Threads threads = environment.threads();
        Selection hits = RowFilters.whereFound(List.of(found), threads);
        CodeBits matched = new Codes(hits.pick(found), key.codes().domain()).present();
        Selection rows =
            RowFilters.whereIn(List.of(key.codes().values()), List.of(matched), threads);
        relations.set(i, target.select(rows, threads));
        return true;
      }
    }
    return false;
  }

  /** A semi-join is an inner join with the distinct keys. */
  private Relation distinct(Relation relation) {
    Codes codes = new CompositeKey(relation, relation.variables(), environment).codes();
    boolean[] seen = new boolean[codes.domain()];
    int[] rows = new int[relation.rowCount()];
    int count = 0;
    for (int row = 0; row < rows.length; row++) {
      rows[count] = row;
      count += seen[codes.values()[row]] ? 0 : 1;
      seen[codes.values()[row]] = true;
    }
    return relation.select(new Selection(rows, count), environment.threads());
  }

  private void dropLoneVariables() {
    Map<Integer, Integer> holders = new HashMap<>();
    relations.forEach(each -> each.variables().forEach(v -> holders.merge(v, 1, Integer::sum)));
    relations.replaceAll(
        relation -> {
          SortedMap<Integer, Codes> keys = new TreeMap<>(relation.keys());
          keys.keySet()
              .removeIf(
                  v ->
                      holders.getOrDefault(v, 0) == 1 && !uses.isDecoded(v) && !uses.isCompared(v));
          return relation.withKeys(keys);
        });
  }

  /** Small atoms go first, so that the largest is read last, and least often. */
  private boolean foldOne() {
    relations.sort(Comparator.comparingInt(Relation::rowCount));
    for (int from = 0; from < relations.size(); from++) {
      Relation counted = relations.get(from);
      for (int to = 0; counted.isRequired() && !counted.listed() && to < relations.size(); to++) {
        Relation target = relations.get(to);
        if (to != from
            && target.isRequired()
            && kept.stays(target) == kept.stays(counted)
            && target.variables().containsAll(counted.variables())) {
          relations.set(
              to, kept.derive("folded", List.of(counted, target), () -> fold(counted, target)));
          relations.remove(from);
          return true;
        }
      }
    }
    return false;
  }

  private Relation fold(Relation counted, Relation target) {
    Threads threads = environment.threads();
    CompositeKey key = new CompositeKey(counted, counted.variables(), environment);
    if (counted.weights() == null && key.codes().present().size() == counted.rowCount()) {
      return target.select(matches(key, counted, target), threads);
    }
    long[] totals = key.codes().totals(counted.weights());
    int[] codes = key.find(target);
    Selection matched = RowFilters.whereFound(List.of(codes), threads);
    Relation rest = target.select(matched, threads);
    long[] old = rest.weights();
    long[] weights = new long[rest.rowCount()];
    threads.forRanges(
        weights.length,
        (from, to) -> {
          for (int i = from; i < to; i++) {
            weights[i] =
                Counts.multiply(old == null ? 1 : old[i], totals[codes[matched.rows()[i]]]);
          }
        });
    return rest.withWeights(weights);
  }

  private Selection matches(CompositeKey key, Relation counted, Relation target) {
    if (counted.variables().size() != 1) {
      return RowFilters.whereFound(List.of(key.find(target)), environment.threads());
    }
    int[] codes = target.codes(counted.keys().firstKey()).values();
    return RowFilters.whereIn(
        List.of(codes), List.of(key.codes().present()), environment.threads());
  }
}
