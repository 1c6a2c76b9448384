package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A vector of partial results. Each <em>slot</em> holds one int for each of them: the code of a
 * bound variable, a position in a trie, or a row of an atom.
 */
public final class Frame {
  /** The most results in a frame: few enough that a whole pipeline stays in the cache. */
  public static final int CAPACITY = 1024;

  /** The slot that is 0 in every result, and so is the parent of whatever has none. */
  public static final int ZERO_SLOT = 0;

  /** The slot of the first frame, which numbers the pieces that the first step is cut into. */
  public static final int PIECE_SLOT = 1;

  public static final int FIRST_FREE_SLOT = 2;

  private static final int[] ZEROS = new int[CAPACITY];
  private static final int[] UNUSED = {};

  final int[][] slots;

  /** How many results each stands for; null if each stands for one. */
  long @Nullable [] weights;

  int size;

  Frame(int slotCount) {
    slots = new int[slotCount][];
    Arrays.fill(slots, UNUSED);
    slots[ZERO_SLOT] = ZEROS;
  }

  /** A frame of its own for the results from {@code from} up to, and without, {@code to}. */
  Frame copy(int from, int to) {
    Frame copy = new Frame(slots.length);
    for (int slot = PIECE_SLOT; slot < slots.length; slot++) {
      if (slots[slot].length > 0) {
        copy.slots[slot] = Arrays.copyOfRange(slots[slot], from, to);
      }
    }
    copy.weights = weights == null ? null : Arrays.copyOfRange(weights, from, to);
    copy.size = to - from;
    return copy;
  }

  /** The first result from {@code row} up to {@code end} that differs from that one in a slot. */
  int runEnd(int[] compared, int row, int end) {
    int runEnd = end;
    for (int i = compared.length - 1; i >= 0; i--) {
      int[] slot = slots[compared[i]];
      int value = slot[row];
      int next = row + 1;
      while (next < runEnd && slot[next] == value) {
        next++;
      }
      runEnd = next;
    }
    return runEnd;
  }

  /** A copy of what a slot holds. */
  public Column column(int slot) {
    return new IntColumn(Encoding.INT, Arrays.copyOf(slots[slot], size), null);
  }
}
