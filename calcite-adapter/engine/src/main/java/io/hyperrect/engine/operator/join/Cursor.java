package io.hyperrect.engine.operator.join;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.engine.operator.join.index.Trie;
import io.hyperrect.engine.operator.join.pipeline.Frame;
import io.hyperrect.engine.operator.join.pipeline.ListSource;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A relation's trie, and how far down it the pipeline has come while it is planned. */
final class Cursor {

  final Relation relation;

  /** The variables of the trie's levels. */
  final List<Integer> levels;

  /** The variables that are taken from each row, and so have no level. */
  final List<Integer> fetched;

  /** Whether the join visits each row, and not only each leaf. */
  final boolean visitsRows;

  /** How many levels are behind. */
  int depth;

  /** The slot of the node at that depth. */
  int nodeSlot = Frame.ZERO_SLOT;

  /** The slot of the row, once the rows have been visited. */
  @Nullable Integer rowSlot;

  private @Nullable Trie trie;

  /** {@code bound} is the order in which the variables that get a level are bound. */
  Cursor(Relation relation, List<Integer> bound, boolean visitsRows) {
    this.relation = relation;
    this.levels = new ArrayList<>(bound);
    levels.retainAll(relation.variables());
    this.fetched = relation.variables().stream().filter(each -> !levels.contains(each)).toList();
    this.visitsRows = visitsRows;
  }

  Trie.Recipe recipe() {
    return new Trie.Recipe(
        levels.stream().map(relation::codes).toList(),
        relation.rowCount(),
        visitsRows || relation.weights() != null);
  }

  Trie trie() {
    return requireNonNull(trie);
  }

  void setTrie(Trie built) {
    trie = built;
  }

  boolean isAtLeaf() {
    return depth == levels.size();
  }

  /** Whether the next level belongs to the variable. */
  boolean isAt(int variable) {
    return !isAtLeaf() && levels.get(depth) == variable;
  }

  /** The current node's children. */
  ListSource children() {
    return new ListSource(trie().level(depth), nodeSlot);
  }

  /** By node, the weight that the step to the next level applies: a counted leaf's rows. */
  long @Nullable [] weightsOfNextLevel(Threads threads) {
    return depth + 1 < levels.size() || visitsRows
        ? null
        : trie().leafWeights(relation.weights(), threads);
  }

  /** Whether the next level is the last, and its rows are not visited. */
  boolean endsWithNextLevel() {
    return depth + 1 == levels.size() && !visitsRows;
  }

  /** Whether, besides, it does not matter which leaf the cursor reaches. */
  boolean endsWithoutTrace(Threads threads) {
    return endsWithNextLevel() && weightsOfNextLevel(threads) == null;
  }

  void descend(int slot) {
    depth++;
    nodeSlot = slot;
  }
}
