package io.hyperrect.engine.operator.join.index;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.rel.Atom;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What is left of an atom inside a box: its rows' codes, and where each row came from.
 *
 * @param keys the codes of each variable that still matters
 * @param listed whether the join must visit each row, because it reads a column that is not a key
 * @param rows for a listed relation, each row's number in the atom; null while no row is removed
 * @param weights how many rows each stands for; null if each stands for one
 */
public record Relation(
    int atom,
    Atom.Kind kind,
    int rowCount,
    SortedMap<Integer, Codes> keys,
    boolean listed,
    int @Nullable [] rows,
    long @Nullable [] weights) {

  /**
   * Whether the relation is joined as an inner one. A semi-join's is, with its keys made distinct,
   * unless its rows are listed for a condition.
   */
  public boolean isRequired() {
    return kind == Atom.Kind.INNER || (kind == Atom.Kind.SEMI && !listed);
  }

  public Set<Integer> variables() {
    return keys.keySet();
  }

  public Codes codes(int variable) {
    return requireNonNull(keys.get(variable));
  }

  /** Whether no two rows have the same code for some variable. */
  public boolean hasUniqueVariable() {
    return variables().stream().anyMatch(this::isUnique);
  }

  /** Whether no two rows have the same code for a variable. */
  public boolean isUnique(int variable) {
    return rowCount <= codes(variable).domain() && codes(variable).present().size() == rowCount;
  }

  public Relation withKeys(SortedMap<Integer, Codes> newKeys) {
    return new Relation(atom, kind, rowCount, newKeys, listed, rows, weights);
  }

  public Relation withWeights(long @Nullable [] newWeights) {
    return new Relation(atom, kind, rowCount, keys, listed, rows, newWeights);
  }

  /** The selected rows; this relation itself if that is all of them. */
  public Relation select(Selection selection, Threads threads) {
    if (selection.count() == rowCount) {
      return this;
    }
    SortedMap<Integer, Codes> newKeys = new TreeMap<>();
    keys.forEach(
        (variable, codes) ->
            newKeys.put(
                variable,
                new Codes(Gather.ints(codes.values(), selection, threads), codes.domain())));
    int[] newRows = null;
    if (listed) {
      newRows = rows == null ? selection.rows() : Gather.ints(rows, selection, threads);
    }
    long[] newWeights = weights == null ? null : Gather.longs(weights, selection, threads);
    return new Relation(atom, kind, selection.count(), newKeys, listed, newRows, newWeights);
  }
}
