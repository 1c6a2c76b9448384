package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.expression.InputRows;
import io.hyperrect.engine.expression.Projection;
import io.hyperrect.engine.operator.join.index.SortedLeaves;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * For each result of a frame, the places in its leaf whose keys lie between limits that it gives.
 */
public final class LeafRanges {
  /**
   * One end of the range.
   *
   * @param leaves the keys that it limits, whose places are the same for all limits
   * @param strict whether a key that equals the limit lies outside
   * @param optional whether a later step tests it too
   */
  public record Limit(
      SortedLeaves leaves, Projection value, boolean lower, boolean strict, boolean optional) {}

  /** Limits, and where they find their fields. There is at least one. */
  public record Seek(List<Limit> limits, FieldSlots fields) {
    public SortedLeaves leaves() {
      return limits.get(0).leaves();
    }
  }

  /** The first place, and the one after the last. The step that owns this moves them. */
  final int[] from = new int[Frame.CAPACITY];

  final int[] to = new int[Frame.CAPACITY];

  /**
   * Takes the whole leaves. A result without a leaf has no places.
   *
   * @param starts null if leaf {@code i} has just place {@code i}
   */
  void reset(int[] leaves, int count, int @Nullable [] starts) {
    for (int row = 0; row < count; row++) {
      int leaf = leaves[row];
      from[row] = leaf == ProbeStep.NONE ? 0 : starts == null ? leaf : starts[leaf];
      to[row] = leaf == ProbeStep.NONE ? 0 : starts == null ? leaf + 1 : starts[leaf + 1];
    }
  }

  /** Leaves out what lies beyond the limits, and says whether all of them could be applied. */
  boolean narrow(Frame frame, Seek seek) {
    InputRows rows = seek.fields.rowsOf(frame);
    boolean whole = true;
    for (Limit limit : seek.limits) {
      SortedLeaves leaves = limit.leaves();
      Column values;
      try {
        values = limit.value().evaluate(rows);
      } catch (RuntimeException e) {
        if (limit.optional()) {
          // It may fail only for results that another limit removes.
          whole = false;
          continue;
        }
        throw e;
      }
      long[] keys = SortedLeaves.keysOf(values, leaves.exact());
      for (int row = 0; keys != null && row < frame.size; row++) {
        if (values.isNull(row)) {
          to[row] = from[row];
        } else if (limit.lower()) {
          from[row] = leaves.seek(from[row], to[row], keys[row], limit.strict());
        } else {
          to[row] = leaves.seek(from[row], to[row], keys[row], !limit.strict());
        }
      }
    }
    return whole;
  }
}
