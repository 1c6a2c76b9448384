package io.hyperrect.engine.operator.window;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.function.aggregate.Accumulator;
import java.util.function.IntConsumer;

/**
 * Aggregates stretches of some leaves, each from a logarithmic number of states (Leis et al., VLDB
 * 2015). The results and the tree's nodes are all groups of one accumulator, in that order.
 * Stretches that only move forwards, as nearly all frames do, need no tree, and take a few states
 * each.
 */
final class SegmentTree {
  private static final int VECTOR_PAIRS = 1024;

  private final Accumulator accumulator;
  private final int resultCount;
  private final int leafCount;
  private final int[] targets = new int[VECTOR_PAIRS];
  private final int[] sources = new int[VECTOR_PAIRS];
  private int pending;

  /** Takes an accumulator without groups. */
  SegmentTree(Accumulator accumulator, int resultCount, int leafCount) {
    this.accumulator = accumulator;
    this.resultCount = resultCount;
    this.leafCount = leafCount;
    accumulator.reserve(resultCount + 2 * leafCount);
  }

  /** The group of each leaf, to which the caller adds what the leaf holds. */
  int[] leaves() {
    return Selection.range(resultCount + leafCount, resultCount + 2 * leafCount).rows();
  }

  /** A state for each stretch of leaves. */
  Batch states(Stretches stretches) {
    int[] from = stretches.from();
    int[] to = stretches.to();
    boolean forwards = true;
    for (int i = 1; i < resultCount; i++) {
      forwards &= from[i] >= from[i - 1] && to[i] >= to[i - 1];
    }
    if (forwards) {
      slide(from, to);
    } else {
      search(from, to);
    }
    return flush();
  }

  /**
   * Splits each stretch at a pivot. A leaf before the pivot holds all from itself up to there, and
   * a spare node all from there on. Once the stretches pass the pivot, it moves to their end.
   */
  private void slide(int[] from, int[] to) {
    int leaves = resultCount + leafCount;
    int pivot = 0;
    int added = 0;
    int rest = resultCount - 1;
    for (int i = 0; i < resultCount; i++) {
      if (from[i] == to[i]) {
        continue;
      } else if (from[i] >= pivot) {
        pivot = to[i];
        added = pivot;
        rest++;
        for (int leaf = pivot - 2; leaf >= from[i]; leaf--) {
          combine(leaves + leaf, leaves + leaf + 1);
        }
      }
      for (; added < to[i]; added++) {
        combine(rest, leaves + added);
      }
      combine(i, leaves + from[i]);
      combine(i, rest);
    }
  }

  private void search(int[] from, int[] to) {
    for (int node = leafCount - 1; node > 0; node--) {
      combine(resultCount + node, resultCount + 2 * node);
      combine(resultCount + node, resultCount + 2 * node + 1);
    }
    for (int i = 0; i < resultCount; i++) {
      int result = i;
      cover(from[i], to[i], node -> combine(result, node));
    }
  }

  /** Names the groups that together stand for the leaves of a stretch. */
  void cover(int from, int to, IntConsumer groups) {
    for (int low = from + leafCount, high = to + leafCount; low < high; low >>= 1, high >>= 1) {
      if ((low & 1) == 1) {
        groups.accept(resultCount + low++);
      }
      if ((high & 1) == 1) {
        groups.accept(resultCount + --high);
      }
    }
  }

  /** The other use of the tree: gives result {@code results[i]} all that lies above leaf i. */
  Batch pushDown(int[] results) {
    for (int node = 2; node < 2 * leafCount; node++) {
      combine(resultCount + node, resultCount + node / 2);
    }
    for (int leaf = 0; leaf < leafCount; leaf++) {
      combine(results[leaf], resultCount + leafCount + leaf);
    }
    return flush();
  }

  private void combine(int target, int source) {
    if (pending == VECTOR_PAIRS) {
      accumulator.combine(targets, sources, pending);
      pending = 0;
    }
    targets[pending] = target;
    sources[pending++] = source;
  }

  private Batch flush() {
    accumulator.combine(targets, sources, pending);
    pending = 0;
    return accumulator.state(resultCount);
  }
}
