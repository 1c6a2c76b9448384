package io.hyperrect.engine.operator.join.index;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Counts;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A relation sorted by some of its variables, with one level for each.
 *
 * <p>A node of the first level is simply a code, whether or not a row has it, so finding it costs
 * nothing. The nodes of the last level are the leaves. A trie without levels has one leaf, 0.
 */
public final class Trie {
  private final List<Level> levels;
  private final int @Nullable [] leafStarts;
  private final int @Nullable [] order;
  private final Map<Object, Optional<?>> derived = new HashMap<>();

  /**
   * What a trie is built from. Atoms with equal recipes share the trie.
   *
   * @param keepOrder whether {@link Trie#order} is wanted
   */
  public record Recipe(List<Codes> keys, int rowCount, boolean keepOrder) {
    private static final int CACHED_DOMAIN = 1 << 17;
    private static final int LONG_LIST = 256;

    /** Sorts by the last key first, one counting pass for each, in time linear in the rows. */
    public Trie build(Threads threads, Cancellation cancellation) {
      if (keys.isEmpty()) {
        return new Trie(List.of(), new int[] {0, rowCount}, null);
      }
      if (sortsLists()) {
        return buildBySortingLists(threads, cancellation);
      }
      List<int[]> columns = new ArrayList<>();
      keys.forEach(key -> columns.add(key.values()));
      if (keepOrder) {
        columns.add(Selection.all(rowCount).rows());
      }
      int[] starts = {};
      for (int depth = keys.size() - 1; depth >= 0; depth--) {
        int[] codes = columns.remove(depth);
        CountingSort pass =
            CountingSort.of(codes, keys.get(depth).domain(), columns, threads, cancellation);
        columns.clear();
        columns.addAll(pass.columns());
        columns.add(depth, depth == 0 ? codes : pass.sortedCodes(threads));
        starts = pass.starts();
      }
      return link(starts, columns, threads);
    }

    /**
     * A counting pass over the second key copies all rows twice more, and costs its domain. That is
     * slow where the domain is larger than the rows or than the caches, unless the lists are long.
     */
    private boolean sortsLists() {
      return keys.size() == 2
          && !keepOrder
          && Math.min(rowCount, CACHED_DOMAIN) < keys.get(1).domain()
          && rowCount < (long) LONG_LIST * keys.get(0).domain();
    }

    private Trie buildBySortingLists(Threads threads, Cancellation cancellation) {
      Codes first = keys.get(0);
      CountingSort pass =
          CountingSort.of(
              first.values(), first.domain(), List.of(keys.get(1).values()), threads, cancellation);
      int[] starts = pass.starts();
      int[] codes = pass.columns().get(0);
      ListSort.sort(starts, codes, keys.get(1).domain(), threads, cancellation);
      return link(starts, List.of(first.values(), codes), threads);
    }

    private Trie link(int[] firstStarts, List<int[]> sorted, Threads threads) {
      List<Level> levels = new ArrayList<>();
      int[] rowStarts = firstStarts;
      for (int depth = 1; depth < keys.size(); depth++) {
        int[] codes = sorted.get(depth);
        int domain = keys.get(depth).domain();
        int[] parentRows = rowStarts == null ? Selection.all(rowCount + 1).rows() : rowStarts;
        int runs = countRuns(parentRows, codes, threads);
        if (runs == rowCount) {
          levels.add(new Level(parentRows, codes, domain));
          rowStarts = null;
        } else {
          rowStarts = new int[runs + 1];
          levels.add(mergeRuns(parentRows, codes, domain, rowStarts));
        }
      }
      return new Trie(levels, rowStarts, keepOrder ? sorted.get(keys.size()) : null);
    }

    /** How many distinct codes there are under all parents together. */
    private static int countRuns(int[] parentRows, int[] codes, Threads threads) {
      List<Integer> repeats =
          threads.mapRanges(
              parentRows.length - 1,
              (from, to) -> {
                // All repeats, less those across two parents: short inner loops are mispredicted.
                int first = parentRows[from];
                int end = parentRows[to];
                int found = 0;
                for (int row = first + 1; row < end; row++) {
                  found += codes[row] == codes[row - 1] ? 1 : 0;
                }
                for (int parent = from + 1; found > 0 && parent < to; parent++) {
                  int row = parentRows[parent];
                  if (row < end && row > 0) {
                    found -= codes[row] == codes[row - 1] && row > parentRows[parent - 1] ? 1 : 0;
                  }
                }
                return found;
              });
      return codes.length - repeats.stream().mapToInt(Integer::intValue).sum();
    }

    private static Level mergeRuns(int[] parentRows, int[] codes, int domain, int[] rowStarts) {
      int[] starts = new int[parentRows.length];
      int[] distinct = new int[rowStarts.length - 1];
      int nodes = 0;
      for (int parent = 0; parent < parentRows.length - 1; parent++) {
        for (int row = parentRows[parent]; row < parentRows[parent + 1]; row++) {
          if (row == parentRows[parent] || codes[row] != codes[row - 1]) {
            distinct[nodes] = codes[row];
            rowStarts[nodes++] = row;
          }
        }
        starts[parent + 1] = nodes;
      }
      rowStarts[nodes] = codes.length;
      return new Level(starts, distinct, domain);
    }
  }

  /**
   * A trie of the given levels.
   *
   * @param levels the levels after the first
   */
  public Trie(List<Level> levels, int @Nullable [] leafStarts, int @Nullable [] order) {
    this.levels = levels;
    this.leafStarts = leafStarts;
    this.order = order;
  }

  /** Where each leaf's rows begin; null if leaf {@code i} has just row {@code i}. */
  public int @Nullable [] leafStarts() {
    return leafStarts;
  }

  /**
   * For each row in sorted order, its position in the relation; null if that is the same, or if
   * nobody asked for it.
   */
  public int @Nullable [] order() {
    return order;
  }

  /**
   * Something that is made from this trie once, and lasts as long as it does. For one thread.
   *
   * @param key all else that it is made from
   */
  public <T> @Nullable T derive(Object key, Class<T> type, Supplier<? extends @Nullable T> maker) {
    Optional<?> known = derived.get(key);
    if (known == null) {
      known = Optional.ofNullable(maker.get());
      derived.put(key, known);
    }
    return known.map(type::cast).orElse(null);
  }

  /** The same trie, without what was {@linkplain #derive derived} from it. */
  public Trie bare() {
    return new Trie(levels, leafStarts, order);
  }

  /** The memory that it takes, without what was derived from it. */
  public long bytes() {
    long ints =
        levels.stream()
            .mapToLong(level -> (long) level.starts().length + level.codes().length)
            .sum();
    return Integer.BYTES
        * (ints
            + (leafStarts == null ? 0 : leafStarts.length)
            + (order == null ? 0 : order.length));
  }

  /** The level of the trie's variable at this depth, which is at least 1. */
  public Level level(int depth) {
    return levels.get(depth - 1);
  }

  /** Where the children of each node at this depth begin: nodes, or for a leaf, rows. */
  public int[] childStarts(int depth) {
    return depth < levels.size() ? levels.get(depth).starts() : requireNonNull(leafStarts);
  }

  /** An array of the relation, in sorted order. A null array stands for 0, 1, 2 and so on. */
  public int @Nullable [] sorted(int @Nullable [] values, Threads threads) {
    if (order == null || values == null) {
      return order == null ? values : order;
    }
    Selection rows = new Selection(order, order.length);
    return derive(values, int[].class, () -> Gather.ints(values, rows, threads));
  }

  /** The relation's weights, in sorted order. */
  public long @Nullable [] sorted(long @Nullable [] weights, Threads threads) {
    if (order == null || weights == null) {
      return weights;
    }
    Selection rows = new Selection(order, order.length);
    return derive(weights, long[].class, () -> Gather.longs(weights, rows, threads));
  }

  /** The sum of each leaf's weights, or null if every leaf that has a row weighs 1. */
  public long @Nullable [] leafWeights(long @Nullable [] weights, Threads threads) {
    long[] rowWeights = sorted(weights, threads);
    int[] starts = leafStarts;
    return starts == null
        ? rowWeights
        : derive(Arrays.asList(starts, weights), long[].class, () -> sums(starts, rowWeights));
  }

  private static long @Nullable [] sums(int[] leafStarts, long @Nullable [] rowWeights) {
    long[] sums = new long[leafStarts.length - 1];
    long largest = 0;
    for (int leaf = 0; leaf < sums.length; leaf++) {
      if (rowWeights == null) {
        sums[leaf] = (long) leafStarts[leaf + 1] - leafStarts[leaf];
      } else {
        for (int row = leafStarts[leaf]; row < leafStarts[leaf + 1]; row++) {
          sums[leaf] = Counts.add(sums[leaf], rowWeights[row]);
        }
      }
      largest = Math.max(largest, sums[leaf]);
    }
    return largest > 1 ? sums : null;
  }
}
