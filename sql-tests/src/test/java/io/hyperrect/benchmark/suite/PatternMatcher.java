package io.hyperrect.benchmark.suite;

import com.google.common.base.Preconditions;
import com.google.common.primitives.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Counts the homomorphisms of one connected, labelled pattern into a graph, as a program written
 * for that alone would: by backtracking with forward checking.
 *
 * <p>Binding a vertex narrows the candidates of its unbound neighbours. Once no two unbound
 * vertices are adjacent, the numbers of their candidates are multiplied.
 */
final class PatternMatcher {
  /** Each vertex's label, and the edges, each of which is there once in each direction. */
  record LabelledGraph(int[] labels, int[] sources, int[] targets) {}

  /** The first vertex's candidates are dealt into so many tasks. */
  private static final int TASKS = 64;

  private final LabelledGraph graph;

  /** By place in the order of binding, the label and the later places that are adjacent. */
  private final int[] labels;

  private final int[][] later;

  /** From this place on, no two are adjacent. */
  private final int independent;

  /**
   * Each vertex's sorted neighbours, as {@link #code}s, so that those of one label lie together.
   */
  private final int[] starts;

  private int[] neighbours;
  private int longest;

  PatternMatcher(LabelledGraph graph, int[] wanted, int[][] edges) {
    this.graph = graph;
    boolean[][] adjacent = new boolean[wanted.length][wanted.length];
    int labelCount = Math.max(Ints.max(graph.labels), Ints.max(wanted)) + 1;
    Preconditions.checkArgument((long) labelCount * graph.labels.length < Integer.MAX_VALUE);
    boolean[][] needed = new boolean[labelCount][labelCount];
    for (int[] edge : edges) {
      for (int end = 0; end < 2; end++) {
        adjacent[edge[end]][edge[1 - end]] = true;
        needed[wanted[edge[end]]][wanted[edge[1 - end]]] = true;
      }
    }
    int[] order = order(adjacent);
    labels = Arrays.stream(order).map(v -> wanted[v]).toArray();
    later = new int[order.length][];
    Arrays.setAll(
        later,
        i ->
            IntStream.range(i + 1, order.length)
                .filter(j -> adjacent[order[i]][order[j]])
                .toArray());
    independent =
        1 + IntStream.range(0, order.length).filter(i -> later[i].length > 0).max().orElse(0);
    starts = new int[graph.labels.length + 2];
    index(needed);
  }

  /** Next comes a vertex that has unbound neighbours, if possible, and then the most bound ones. */
  private static int[] order(boolean[][] adjacent) {
    List<Integer> left = new ArrayList<>(IntStream.range(0, adjacent.length).boxed().toList());
    List<Integer> bound = new ArrayList<>();
    while (!left.isEmpty()) {
      Function<Integer, Long> behind = v -> bound.stream().filter(u -> adjacent[v][u]).count();
      Function<Integer, Long> ahead = v -> left.stream().filter(u -> adjacent[v][u]).count();
      Integer next =
          Collections.max(
              left,
              Comparator.comparing((Integer v) -> behind.apply(v) > 0)
                  .thenComparing(v -> ahead.apply(v) > 0)
                  .thenComparing(behind)
                  .thenComparing(ahead));
      left.remove(next);
      bound.add(next);
    }
    return Ints.toArray(bound);
  }

  private void index(boolean[][] needed) {
    int[] kept =
        IntStream.range(0, graph.sources.length)
            .parallel()
            .filter(e -> needed[graph.labels[graph.sources[e]]][graph.labels[graph.targets[e]]])
            .toArray();
    for (int e : kept) {
      longest = Math.max(longest, ++starts[graph.sources[e] + 2]);
    }
    for (int v = 1; v < starts.length; v++) {
      starts[v] += starts[v - 1];
    }
    neighbours = new int[kept.length];
    for (int e : kept) {
      neighbours[starts[graph.sources[e] + 1]++] =
          code(graph.labels[graph.targets[e]], graph.targets[e]);
    }
    IntStream.range(0, graph.labels.length)
        .parallel()
        .forEach(v -> Arrays.sort(neighbours, starts[v], starts[v + 1]));
  }

  private int code(int label, int vertex) {
    return label * graph.labels.length + vertex;
  }

  long count() {
    int[] roots =
        IntStream.range(0, graph.labels.length).filter(v -> graph.labels[v] == labels[0]).toArray();
    int chunks = Math.min(roots.length, TASKS);
    return IntStream.range(0, chunks)
        .parallel()
        .mapToLong(
            chunk -> {
              Backtracking search = new Backtracking();
              long count = 0;
              for (int i = chunk; i < roots.length; i += chunks) {
                count += search.bind(0, roots[i]);
              }
              return count;
            })
        .sum();
  }

  /** One thread's candidates. */
  private final class Backtracking {
    /** By the number of bound places and by place: the candidates, or null before any is known. */
    private final int[][][] candidates = new int[labels.length + 1][labels.length][];

    private final int[][] sizes = new int[labels.length + 1][labels.length];
    private final int[][][] buffers = new int[labels.length][labels.length][longest];

    long bind(int place, int vertex) {
      int next = place + 1;
      System.arraycopy(candidates[place], next, candidates[next], next, labels.length - next);
      System.arraycopy(sizes[place], next, sizes[next], next, labels.length - next);
      for (int other : later[place]) {
        candidates[next][other] = buffers[place][other];
        sizes[next][other] = narrow(place, other, vertex);
        if (sizes[next][other] == 0) {
          return 0;
        }
      }
      if (next >= independent) {
        long product = 1;
        for (int other = next; other < labels.length; other++) {
          product *= sizes[next][other];
        }
        return product;
      }
      long count = 0;
      for (int i = 0; i < sizes[next][next]; i++) {
        count += bind(next, candidates[next][next][i] - code(labels[next], 0));
      }
      return count;
    }

    /** Keeps the other place's candidates that are neighbours of the vertex, and counts them. */
    private int narrow(int place, int other, int vertex) {
      int[] known = candidates[place][other];
      int[] kept = buffers[place][other];
      int first = code(labels[other], 0);
      int found = Arrays.binarySearch(neighbours, starts[vertex], starts[vertex + 1], first);
      int end = starts[vertex + 1];
      int size = 0;
      int at = found < 0 ? -found - 1 : found;
      if (known == null) {
        for (; at < end && neighbours[at] < first + graph.labels.length; at++) {
          kept[size++] = neighbours[at];
        }
        return size;
      }
      for (int i = 0; at < end && i < sizes[place][other]; ) {
        int mine = known[i];
        int theirs = neighbours[at];
        kept[size] = mine;
        size += mine == theirs ? 1 : 0;
        i += mine <= theirs ? 1 : 0;
        at += mine >= theirs ? 1 : 0;
      }
      return size;
    }
  }
}
