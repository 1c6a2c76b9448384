package io.hyperrect.engine.join;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.join.index.Codes;
import io.hyperrect.engine.join.index.Trie;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What one local join leaves to the next, when some atoms stay the same through a run of sub-boxes:
 * their codes, their tries, and the order of variables that suits those tries.
 *
 * <p>All of it is found by the identity of the columns that it was made from, so a join that cannot
 * use it is only slower. One join uses it at a time.
 */
public final class KeptIndexes {
  private final Map<Column, Shifted> codes = new ConcurrentHashMap<>();
  private final Map<Trie.Recipe, Trie> tries = new ConcurrentHashMap<>();
  private Set<Column> staying = Set.of();
  private List<Integer> order = List.of();

  /** Integers as codes: each less the offset. */
  record Shifted(long offset, Codes codes) {
    boolean covers(long value) {
      return Long.compareUnsigned(value - offset, codes.domain()) < 0;
    }
  }

  /** Says which atoms stay from now on. Unless they are the same as before, all is dropped. */
  public void keep(Collection<Batch> atoms) {
    Set<Column> columns = new HashSet<>();
    atoms.forEach(atom -> columns.addAll(atom.columns()));
    if (!columns.equals(staying)) {
      staying = columns;
      codes.clear();
      tries.clear();
      order = List.of();
    }
  }

  boolean isEmpty() {
    return staying.isEmpty();
  }

  boolean stays(Column column) {
    return staying.contains(column);
  }

  /** Whether these are the codes of a column that stays. */
  boolean stays(Codes some) {
    return codes.values().stream().anyMatch(each -> each.codes.equals(some));
  }

  @Nullable Shifted codesOf(Column column) {
    return codes.get(column);
  }

  /** The column's codes for an offset and a domain, which are made unless they were kept. */
  Codes codes(Column column, long offset, int domain, Supplier<int[]> values) {
    Shifted known = codes.get(column);
    if (known == null || known.offset != offset || known.codes.domain() != domain) {
      known = new Shifted(offset, new Codes(values.get(), domain));
      if (stays(column)) {
        codes.put(column, known);
      }
    }
    return known.codes;
  }

  /** Drops the tries that a join has no use for, before it builds others. */
  void retainTries(Set<Trie.Recipe> wanted) {
    tries.keySet().retainAll(wanted);
  }

  Trie trie(Trie.Recipe recipe, Supplier<Trie> build) {
    Trie trie = tries.get(recipe);
    if (trie == null) {
      trie = build.get();
      if (!recipe.keys().isEmpty() && recipe.keys().stream().allMatch(this::stays)) {
        tries.put(recipe, trie);
      }
    }
    return trie;
  }

  /** The order of the variables, which is searched for unless one for them was kept. */
  List<Integer> order(Set<Integer> variables, Supplier<List<Integer>> search) {
    if (isEmpty() || !variables.equals(Set.copyOf(order))) {
      order = search.get();
    }
    return order;
  }
}
