package io.hyperrect.engine.operator.join;

import com.google.common.collect.Lists;
import io.hyperrect.engine.operator.join.index.CodeBits;
import io.hyperrect.engine.operator.join.index.Codes;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * Removes rows that cannot be in a result, in the two sweeps of Yannakakis' algorithm: from the
 * ears inwards, and back. After the first, every row of an ear has partners all the way outwards,
 * so an acyclic join does no work in vain. The second only makes the indexes smaller.
 *
 * <p>What travels between relations is one bitmap for each variable: the codes that are still
 * possible.
 */
final class SemiJoinReducer {
  private static final int SAMPLE_ROWS = 512;

  /** A filter that keeps more than this share of the rows is not worth their copying. */
  private static final double WORTHWHILE_SHARE = 0.7;

  /** A relation this many times larger than the rest has nothing to tell them for its cost. */
  private static final int DOMINANCE = 4;

  private static final int SMALL_DOMAIN = 1 << 12;

  private final KeptIndexes kept;
  private final Environment environment;
  private final Threads threads;
  private final List<Relation> relations;
  private final List<Domain> domains;
  private final Map<Integer, CodeBits> possible = new HashMap<>();

  private SemiJoinReducer(EncodedBox box, KeptIndexes kept, Environment environment) {
    this.kept = kept;
    this.environment = environment;
    this.threads = environment.threads();
    this.relations = new ArrayList<>(box.relations());
    this.domains = new ArrayList<>(box.domains());
  }

  static EncodedBox apply(
      EncodedBox box, FieldUses uses, KeptIndexes kept, Environment environment) {
    SemiJoinReducer reducer = new SemiJoinReducer(box, kept, environment);
    reducer.sweep(EarOrder.of(box.relations()));
    for (int variable = 0; variable < reducer.domains.size(); variable++) {
      if (!uses.isCompared(variable)) {
        reducer.compact(variable);
      }
    }
    return new EncodedBox(reducer.relations, reducer.domains);
  }

  /** Sweeps for as long as that removes a good part of the rows. The relations keep their order. */
  static List<Relation> reduceFully(EncodedBox box, Environment environment) {
    SemiJoinReducer reducer = new SemiJoinReducer(box, new KeptIndexes(null), environment);
    EarOrder order = EarOrder.of(box.relations());
    long before;
    do {
      before = reducer.rowCount();
      reducer.sweep(order);
    } while (!order.isAcyclic() && reducer.rowCount() < WORTHWHILE_SHARE * before);
    return reducer.relations;
  }

  private long rowCount() {
    return relations.stream().mapToLong(Relation::rowCount).sum();
  }

  private void sweep(EarOrder order) {
    for (EarOrder.Ear ear : order.ears()) {
      filter(ear.relation(), true);
      publish(ear.relation());
      filterParentByCombinations(ear);
    }
    long total = rowCount();
    for (int relation : order.core()) {
      filter(relation, !order.isAcyclic() && !sharesCodes(relation) && kept.isEmpty());
      long rows = relations.get(relation).rowCount();
      if (rows <= DOMINANCE * (total - rows)) {
        publish(relation);
      }
    }
    for (int relation : order.isAcyclic() ? List.<Integer>of() : Lists.reverse(order.core())) {
      if (filter(relation, false)) {
        publish(relation);
      }
    }
    for (EarOrder.Ear ear : Lists.reverse(order.ears())) {
      if (filter(ear.relation(), false)) {
        publish(ear.relation());
      }
    }
    for (int relation = 0; relation < relations.size(); relation++) {
      if (!relations.get(relation).isRequired()) {
        filter(relation, false);
      }
    }
  }

  /** Whether the relation is part of a self-join, whose one trie a filter would turn into two. */
  private boolean sharesCodes(int index) {
    Collection<Codes> own = relations.get(index).keys().values();
    return IntStream.range(0, relations.size())
        .anyMatch(i -> i != index && !Collections.disjoint(own, relations.get(i).keys().values()));
  }

  /** Whether the relation has an index from an earlier join, which any change would undo. */
  private boolean stays(int index) {
    return kept.stays(relations.get(index));
  }

  /** Keeps the rows whose codes are possible; unless {@code always}, only if that is worthwhile. */
  private boolean filter(int index, boolean always) {
    environment.cancellation().check();
    if (stays(index)) {
      return false;
    }
    Relation relation = relations.get(index);
    List<int[]> codes = new ArrayList<>();
    List<CodeBits> sets = new ArrayList<>();
    double share = 1;
    for (int variable : relation.variables()) {
      CodeBits set = possible.get(variable);
      if (set != null) {
        int[] values = relation.codes(variable).values();
        double own = sampledShare(values, set);
        // The most selective test goes first.
        int place = own < share ? 0 : codes.size();
        if (own < 1 || always) {
          codes.add(place, values);
          sets.add(place, set);
        }
        share *= own;
      }
    }
    if (codes.isEmpty() || (!always && share > WORTHWHILE_SHARE)) {
      return false;
    }
    relations.set(index, relation.select(RowFilters.whereIn(codes, sets, threads), threads));
    return true;
  }

  private static double sampledShare(int[] codes, CodeBits set) {
    int samples = Math.min(SAMPLE_ROWS, codes.length);
    int passed = 0;
    for (int i = 0; i < samples; i++) {
      passed += set.test(codes[(int) ((long) i * codes.length / samples)]);
    }
    return samples == 0 ? 1 : (double) passed / samples;
  }

  private void publish(int index) {
    List<Map.Entry<Integer, Codes>> keys = List.copyOf(relations.get(index).keys().entrySet());
    threads.forEach(
        relations.get(index).rowCount() > SMALL_DOMAIN ? keys.size() : 0,
        key -> keys.get(key).getValue().present());
    keys.forEach(
        key -> possible.merge(key.getKey(), key.getValue().present(), CodeBits::intersect));
  }

  /** Bitmaps say nothing of combinations, so an ear on several variables is matched as a whole. */
  private void filterParentByCombinations(EarOrder.Ear ear) {
    Relation child = relations.get(ear.relation());
    Set<Integer> shared = new TreeSet<>(child.variables());
    shared.retainAll(relations.get(ear.parent()).variables());
    if (shared.size() > 1 && !stays(ear.relation()) && !stays(ear.parent())) {
      filter(ear.parent(), false);
      Relation parent = relations.get(ear.parent());
      int[] found = new CompositeKey(child, shared, environment).find(parent);
      relations.set(
          ear.parent(), parent.select(RowFilters.whereFound(List.of(found), threads), threads));
    }
  }

  /** Renumbers a variable of which few codes are left, since arrays by code cost their length. */
  private void compact(int variable) {
    List<Integer> holders =
        IntStream.range(0, relations.size())
            .filter(i -> relations.get(i).variables().contains(variable))
            .boxed()
            .toList();
    long rows = holders.stream().mapToLong(i -> relations.get(i).rowCount()).sum();
    Domain domain = domains.get(variable);
    if (holders.isEmpty()
        || holders.stream().anyMatch(this::stays)
        || domain.size() <= Math.max(SMALL_DOMAIN, 2 * rows)) {
      return;
    }
    CodeBits used =
        holders.stream()
            .map(i -> relations.get(i).codes(variable).present())
            .reduce(CodeBits::union)
            .orElseThrow();
    for (int i : holders) {
      Relation relation = relations.get(i);
      SortedMap<Integer, Codes> keys = new TreeMap<>(relation.keys());
      keys.put(variable, new Codes(used.ranks(relation.codes(variable).values()), used.size()));
      relations.set(i, relation.withKeys(keys));
    }
    domains.set(variable, domain.restrict(used.toArray()));
  }
}
