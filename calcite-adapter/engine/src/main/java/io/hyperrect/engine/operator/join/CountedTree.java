package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.operator.join.index.CodeBits;
import io.hyperrect.engine.operator.join.index.Codes;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Counts;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A node of a join tree, which knows how many results of its subtree each of its rows has. */
final class CountedTree {
  private final Relation relation;
  private final List<Branch> branches = new ArrayList<>();

  /** The rows that are part of some result of the whole join. */
  private Selection live = Selection.all(0);

  /**
   * A subtree, and the key that it shares with its parent.
   *
   * @param own the key's code in each row of the subtree's root
   * @param parent the same in each row of the parent, or -1
   * @param totals by code, the number of the subtree's results
   */
  record Branch(CountedTree tree, Codes own, int[] parent, long[] totals) {}

  private CountedTree(Relation relation) {
    this.relation = relation;
  }

  /** The tree of an acyclic join. */
  static CountedTree of(List<Relation> relations, EarOrder order, Environment environment) {
    List<CountedTree> nodes = relations.stream().map(CountedTree::new).toList();
    for (EarOrder.Ear ear : order.ears()) {
      environment.cancellation().check();
      CountedTree child = nodes.get(ear.relation());
      nodes
          .get(ear.parent())
          .adopt(child, new CompositeKey(child.relation, ear.shared(), environment));
    }
    return nodes.get(order.core().get(0));
  }

  private void adopt(CountedTree child, CompositeKey key) {
    long[] totals = key.codes().totals(child.weights(child.allRows(), null));
    branches.add(new Branch(child, key.codes(), key.find(relation), totals));
  }

  Relation relation() {
    return relation;
  }

  List<Branch> branches() {
    return branches;
  }

  /** Empty before {@link #findLiveRows}. */
  Selection live() {
    return live;
  }

  long resultCount() {
    return Counts.total(weights(allRows(), null), relation.rowCount());
  }

  /** For some rows, the results of this subtree without one of its branches, or with all. */
  long[] weights(Selection rows, @Nullable Branch without) {
    long[] own = relation.weights();
    long[] weights = new long[rows.count()];
    Arrays.setAll(weights, i -> own == null ? 1 : own[rows.rows()[i]]);
    for (Branch branch : branches) {
      for (int i = 0; !branch.equals(without) && i < weights.length; i++) {
        int code = branch.parent()[rows.rows()[i]];
        weights[i] = code < 0 ? 0 : Counts.multiply(weights[i], branch.totals()[code]);
      }
    }
    return weights;
  }

  /** Finds them in the whole tree, of which this is the root. */
  void findLiveRows() {
    keepCounted(allRows());
  }

  private void keepCounted(Selection reached) {
    long[] weights = weights(reached, null);
    live = reached.narrow(Selection.where(weights.length, i -> weights[i] > 0));
    for (Branch branch : branches) {
      CodeBits keys = new Codes(live.pick(branch.parent()), branch.own().domain()).present();
      int[] codes = branch.own().values();
      branch.tree().keepCounted(Selection.where(codes.length, row -> keys.test(codes[row]) == 1));
    }
  }

  private Selection allRows() {
    return Selection.all(relation.rowCount());
  }
}
