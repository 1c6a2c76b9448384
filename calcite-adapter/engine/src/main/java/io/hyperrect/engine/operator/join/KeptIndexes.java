package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.memory.QueryCache;
import io.hyperrect.engine.operator.join.index.Codes;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.engine.operator.join.index.Trie;
import io.hyperrect.engine.plan.Environment;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What one local join leaves to the next, when some atoms stay the same through a run of sub-boxes
 * or the steps of a recursion: their codes, their tries, and the order of variables that suits
 * those tries.
 *
 * <p>All of it is found by the identity of the columns that it was made from, so a join that cannot
 * use it is only slower. One join uses it at a time.
 */
public final class KeptIndexes {
  /** A smaller trie is built again sooner than it is worth keeping. */
  private static final int LEAST_SHARED_ROWS = 1 << 15;

  private final @Nullable QueryCache shared;
  private final Map<List<Object>, KeyCoder> coders = new ConcurrentHashMap<>();
  private final Map<List<Object>, Codes> columnCodes = new ConcurrentHashMap<>();
  private final Set<Codes> stayingCodes = ConcurrentHashMap.newKeySet();
  private final Map<List<Object>, Relation> relations = new HashMap<>();
  private final Map<Trie.Recipe, Trie> tries = new ConcurrentHashMap<>();
  private Set<Column> staying = Set.of();
  private List<Integer> order = List.of();

  /** With a cache, large tries of whole columns also pass to and from the query's other joins. */
  public KeptIndexes(@Nullable QueryCache shared) {
    this.shared = shared;
  }

  /** Says which atoms stay from now on. Unless they are the same as before, all is dropped. */
  public void keep(Collection<Batch> atoms) {
    Set<Column> columns = new HashSet<>();
    atoms.forEach(atom -> columns.addAll(atom.columns()));
    if (!columns.equals(staying)) {
      staying = columns;
      coders.clear();
      columnCodes.clear();
      stayingCodes.clear();
      relations.clear();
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

  /** Whether a relation is the same in each join, so that any change would undo its index. */
  boolean stays(Relation relation) {
    return stay(relation.keys().values());
  }

  /** The coder that is made from columns that stay. The key has them, and all else that matters. */
  KeyCoder coder(List<Object> key, Supplier<KeyCoder> maker) {
    return remembered(coders, key, maker);
  }

  /** The codes of a column that stays, from such a coder. */
  Codes codes(KeyCoder coder, Column column, Environment environment) {
    Codes codes =
        remembered(columnCodes, List.of(coder, column), () -> coder.codes(column, environment));
    stayingCodes.add(codes);
    return codes;
  }

  /** What a named operation makes of some relations. It stays if all of them do. */
  Relation derive(String operation, List<Relation> from, Supplier<Relation> maker) {
    if (!from.stream().allMatch(this::stays)) {
      return maker.get();
    }
    Relation made = remembered(relations, List.of(operation, from), maker);
    stayingCodes.addAll(made.keys().values());
    return made;
  }

  /** Drops the tries that a join has no use for, before it builds others. */
  void retainTries(Set<Trie.Recipe> wanted) {
    tries.keySet().retainAll(wanted);
  }

  Trie trie(Trie.Recipe recipe, Supplier<Trie> build) {
    return stay(recipe.keys()) ? remembered(tries, recipe, build) : sharedTrie(recipe, build);
  }

  /** The order of the variables, which is searched for unless one for them was kept. */
  List<Integer> order(Set<Integer> variables, Supplier<List<Integer>> search) {
    if (isEmpty() || !variables.equals(Set.copyOf(order))) {
      order = search.get();
    }
    return order;
  }

  private Trie sharedTrie(Trie.Recipe recipe, Supplier<Trie> build) {
    List<Codes.Origin> origins =
        recipe.keys().stream().map(Codes::origin).filter(Objects::nonNull).toList();
    if (shared == null
        || origins.size() < Math.max(2, recipe.keys().size())
        || recipe.rowCount() < LEAST_SHARED_ROWS) {
      return build.get();
    }
    Object key = List.of(origins, recipe.keepOrder());
    if (shared.get(key) instanceof Trie found) {
      return found.bare();
    }
    Trie trie = build.get();
    Set<Column> columns = new HashSet<>();
    for (Codes.Origin origin : origins) {
      columns.add(origin.column());
      columns.addAll(origin.basis());
    }
    shared.put(key, columns, trie.bare(), trie.bytes());
    return trie;
  }

  private boolean stay(Collection<Codes> keys) {
    return !keys.isEmpty() && stayingCodes.containsAll(keys);
  }

  /** Unlike {@code computeIfAbsent}, it holds no lock while other threads help the maker. */
  private static <K, V> V remembered(Map<K, V> map, K key, Supplier<V> maker) {
    V value = map.get(key);
    if (value == null) {
      value = maker.get();
      map.put(key, value);
    }
    return value;
  }
}
