package io.hyperrect.engine.join.pipeline;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.expression.Projection;
import io.hyperrect.engine.expression.Rows;
import io.hyperrect.engine.join.index.SortedLeaves;
import java.util.List;

/**
 * Extends each result with those rows of its leaf whose key lies between limits that the result
 * gives. Where nothing later reads the rows, it only counts them.
 */
public final class SeekStep extends Step {
  /**
   * One end of the range.
   *
   * @param leaves the keys that it limits, whose places are the same for all limits
   * @param strict whether a key that equals the limit lies outside
   * @param optional whether a later step tests it too
   */
  public record Limit(
      SortedLeaves leaves, Projection value, boolean lower, boolean strict, boolean optional) {}

  private final int leafSlot;
  private final int[] starts;
  private final List<Limit> limits;
  private final FieldSlots fields;
  private final boolean counts;

  /** For each result of the input, the places that are still to be emitted. */
  private final int[] from = new int[Frame.CAPACITY];

  private final int[] to = new int[Frame.CAPACITY];

  /** With {@code mayCount} false, the step never gives a result a weight of its own. */
  public SeekStep(
      Wiring wiring, int leafSlot, List<Limit> limits, FieldSlots fields, boolean mayCount) {
    super(wiring);
    this.leafSlot = leafSlot;
    this.starts = limits.get(0).leaves().starts();
    this.limits = limits;
    this.fields = fields;
    this.counts = mayCount && wiring.fetches().isEmpty() && wiring.weights() == null;
  }

  @Override
  void accept(Frame frame) {
    super.accept(frame);
    for (int row = 0; row < end; row++) {
      from[row] = starts[frame.slots[leafSlot][row]];
      to[row] = starts[frame.slots[leafSlot][row] + 1];
    }
    Rows rows = fields.rowsOf(frame);
    for (Limit limit : limits) {
      SortedLeaves leaves = limit.leaves();
      Column values;
      try {
        values = limit.value().evaluate(rows);
      } catch (RuntimeException e) {
        if (limit.optional()) {
          // It may fail only for results that another limit removes.
          continue;
        }
        throw e;
      }
      long[] keys = SortedLeaves.keysOf(values, leaves.exact());
      for (int row = 0; keys != null && row < end; row++) {
        if (values.isNull(row)) {
          to[row] = from[row];
        } else if (limit.lower()) {
          from[row] = leaves.seek(from[row], to[row], keys[row], limit.strict());
        } else {
          to[row] = leaves.seek(from[row], to[row], keys[row], !limit.strict());
        }
      }
    }
  }

  @Override
  void advance() {
    if (counts) {
      for (int row = position; row < end; row++) {
        nodes[row] = to[row] - from[row];
      }
      emitCounts(nodes, position, end);
      position = end;
      return;
    }
    int count = 0;
    while (position < end && count < Frame.CAPACITY) {
      int taken = Math.min(to[position] - from[position], Frame.CAPACITY - count);
      for (int i = 0; i < taken; i++) {
        parents[count + i] = position;
        nodes[count + i] = from[position] + i;
      }
      count += taken;
      from[position] += taken;
      position += from[position] == to[position] ? 1 : 0;
    }
    emit(count);
  }
}
