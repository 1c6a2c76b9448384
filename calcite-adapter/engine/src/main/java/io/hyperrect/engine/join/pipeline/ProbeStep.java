package io.hyperrect.engine.join.pipeline;

import io.hyperrect.engine.join.index.Level;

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

  /** By code, a position in the level. It is never cleared: a stale one is outside the range. */
  private int[] positions = {};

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
    for (int row = position; row < end; row++) {
      int node = parentNodes[row] == NONE ? NONE : find(parentNodes[row], codes[row]);
      parents[count] = row;
      nodes[count] = node == NONE ? missingNode : node;
      count += node == NONE ? keepMissing : keepFound;
    }
    position = end;
    emit(count);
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
    int node = marked ? positions[code] : Level.lowerBound(level.codes(), from, to, code);
    return node >= from && node < to && level.codes()[node] == code ? node : NONE;
  }

  private void mark(Level level, int from, int to) {
    if (positions.length == 0) {
      positions = new int[level.domain()];
    }
    for (int node = from; node < to; node++) {
      positions[level.codes()[node]] = node;
    }
    marked = true;
  }
}
