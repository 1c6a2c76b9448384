package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.operator.join.index.Level;

/**
 * Finds the child of a trie node that has a bound variable's code.
 *
 * <p>Consecutive results mostly share the parent. Once the searches under one parent have cost as
 * much as it would to write its children's positions into a table by code, that is done, and each
 * further probe is one read.
 */
public final class ProbeStep extends Step {
  /** The node of a result that has none. */
  public static final int NONE = -1;

  private static final int SEARCH_COST = 8;

  /** Results are scattered if they change their parent this often, or more. */
  private static final int SCATTERED_RUN = 4;

  /** Which results go on. */
  public enum Keep {
    FOUND,
    MISSING,
    ALL
  }

  private final ListSource source;
  private final int codeSlot;
  private final Keep keep;
  private final int missingNode;
  private final boolean mayMark;

  /** By code, one more than a node. It is never cleared: a stale one is outside the range. */
  private int[] positions = {};

  /** For each scattered result, how many nodes its search has left. */
  private int[] lengths = {};

  private int lastParent = NONE;
  private long searched;
  private boolean marked;

  /** With {@link Keep#ALL}, a result that has no child gets {@code missingNode}. */
  public ProbeStep(
      Wiring wiring, ListSource source, int codeSlot, Keep keep, int missingNode, boolean mayMark) {
    super(wiring);
    this.source = source;
    this.codeSlot = codeSlot;
    this.keep = keep;
    this.missingNode = missingNode;
    this.mayMark = mayMark;
  }

  @Override
  void advance() {
    int[] parentNodes = input.slots[source.parentSlot()];
    int[] codes = input.slots[codeSlot];
    int keepFound = keep == Keep.MISSING ? 0 : 1;
    int keepMissing = keep == Keep.FOUND ? 0 : 1;
    int count = 0;
    if (areScattered(parentNodes)) {
      searchTogether(parentNodes, codes);
      for (; position < end; position++) {
        int found = ~nodes[position] >> 31;
        parents[count] = position;
        nodes[count] = missingNode + ((nodes[position] - missingNode) & found);
        count += keepMissing + ((keepFound - keepMissing) & found);
      }
    }
    for (int row = position; row < end; ) {
      int parent = parentNodes[row];
      int node = parent == NONE ? NONE : find(parent, codes[row]);
      parents[count] = row++;
      nodes[count] = node == NONE ? missingNode : node;
      count += node == NONE ? keepMissing : keepFound;
      if (marked && parent != NONE) {
        int from = source.level().starts()[parent];
        int to = source.level().starts()[parent + 1];
        // No branch, since whether a code is found is often a coin toss.
        for (; row < end && parentNodes[row] == parent; row++) {
          int place = positions[codes[row]] - 1;
          int found = ((from - 1 - place) & (place - to)) >> 31;
          parents[count] = row;
          nodes[count] = missingNode + ((place - missingNode) & found);
          count += keepMissing + ((keepFound - keepMissing) & found);
        }
      }
    }
    position = end;
    emitKept(count);
  }

  private boolean areScattered(int[] parentNodes) {
    int changes = 0;
    for (int row = position + 1; row < end; row++) {
      changes += (parentNodes[row] ^ parentNodes[row - 1]) == 0 ? 0 : 1;
    }
    return changes * SCATTERED_RUN > end - position;
  }

  /**
   * Writes each result's node. All searches take a step in turn, so that their cache misses
   * overlap.
   */
  private void searchTogether(int[] parentNodes, int[] sought) {
    int[] starts = source.level().starts();
    int[] codes = source.level().codes();
    lengths = lengths.length == 0 ? new int[Frame.CAPACITY] : lengths;
    for (int row = position; row < end; row++) {
      int parent = parentNodes[row];
      nodes[row] = parent == NONE ? 0 : starts[parent];
      lengths[row] = parent == NONE ? 0 : starts[parent + 1] - starts[parent];
    }
    int[] open = parents;
    int count = 0;
    for (int row = position; row < end; row++) {
      open[count] = row;
      count += (1 - lengths[row]) >>> 31;
    }
    while (count > 0) {
      int left = 0;
      for (int i = 0; i < count; i++) {
        int row = open[i];
        int half = lengths[row] >>> 1;
        nodes[row] += half & ((codes[nodes[row] + half - 1] - sought[row]) >> 31);
        lengths[row] -= half;
        open[left] = row;
        left += (1 - lengths[row]) >>> 31;
      }
      count = left;
    }
    for (int row = position; row < end; row++) {
      nodes[row] = lengths[row] > 0 && codes[nodes[row]] == sought[row] ? nodes[row] : NONE;
    }
  }

  private int find(int parent, int code) {
    Level level = source.level();
    int from = level.starts()[parent];
    int to = level.starts()[parent + 1];
    if (parent != lastParent) {
      lastParent = parent;
      searched = 0;
      marked = false;
    } else if (!marked && mayMark && (searched += SEARCH_COST) >= to - from + 4L * SEARCH_COST) {
      mark(level, from, to);
    }
    int node = marked ? positions[code] - 1 : Level.lowerBound(level.codes(), from, to, code);
    return node >= from && node < to && level.codes()[node] == code ? node : NONE;
  }

  private void mark(Level level, int from, int to) {
    if (positions.length == 0) {
      positions = new int[level.domain()];
    }
    for (int node = from; node < to; node++) {
      positions[level.codes()[node]] = node + 1;
    }
    marked = true;
  }
}
