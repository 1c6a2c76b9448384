package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.operator.join.index.Level;
import java.util.Arrays;
import java.util.List;

/**
 * The intersection of all of a variable's lists but the innermost. It keeps the intersection of
 * each prefix of them, so a list that depends only on outer variables is visited once for each of
 * their values, and not once for each result.
 */
final class OuterLists {
  private final Level[] levels;
  private final int[] parentSlots;
  private final int[] parents;
  private final CodeSet[] prefixes;
  private long changes;

  /** The lists come in the order in which their parents are bound. */
  OuterLists(List<ListSource> lists, boolean mayMark) {
    levels = lists.stream().map(ListSource::level).toArray(Level[]::new);
    parentSlots = lists.stream().mapToInt(ListSource::parentSlot).toArray();
    parents = new int[levels.length];
    Arrays.fill(parents, ProbeStep.NONE);
    prefixes =
        Arrays.stream(levels)
            .map(level -> new CodeSet(level.domain(), mayMark))
            .toArray(CodeSet[]::new);
  }

  /** A number that changes whenever the intersection may have. */
  long changes() {
    return changes;
  }

  /** The first result from {@code row} up to {@code end} whose lists are not those of that one. */
  int runEnd(Frame frame, int row, int end) {
    return frame.runEnd(parentSlots, row, end);
  }

  /** The intersection for one result of a frame. */
  CodeSet at(Frame frame, int row) {
    int list = 0;
    while (list < levels.length && frame.slots[parentSlots[list]][row] == parents[list]) {
      list++;
    }
    for (; list < levels.length; list++) {
      int parent = frame.slots[parentSlots[list]][row];
      parents[list] = parent;
      changes++;
      int[] starts = levels[list].starts();
      int[] codes = levels[list].codes();
      if (list == 0) {
        prefixes[0].view(codes, starts[parent], starts[parent + 1]);
      } else {
        prefixes[list].assign(prefixes[list - 1], codes, starts[parent], starts[parent + 1]);
      }
    }
    return prefixes[levels.length - 1];
  }
}
