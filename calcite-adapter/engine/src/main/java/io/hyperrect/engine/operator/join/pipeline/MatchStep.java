package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.expression.Condition;
import io.hyperrect.rel.Atom;
import org.jspecify.annotations.Nullable;

/**
 * The last step of a look-up that has conditions: tests each result against the rows of its leaf,
 * and then keeps it, drops it or pairs it, as the look-up's kind says.
 */
public final class MatchStep extends Step {
  /**
   * What a result is tested against.
   *
   * @param leafSlot holds the result's leaf, or {@link ProbeStep#NONE}
   * @param leafStarts where each leaf's rows begin; null if leaf {@code i} has just row {@code i}
   * @param rows the atom's row at each place; the last is its row of NULLs
   * @param rowSlot where the condition finds the row
   * @param seek narrows each leaf to the rows that may match
   * @param decided whether each of those does match
   */
  public record Candidates(
      int leafSlot,
      int @Nullable [] leafStarts,
      int[] rows,
      int rowSlot,
      LeafRanges.@Nullable Seek seek,
      boolean decided) {}

  private final Atom.Kind kind;
  private final Candidates candidates;
  private final Condition condition;
  private final FieldSlots fields;
  private final int[] outerSlots;
  private final Frame pairs;
  private final LeafRanges ranges = new LeafRanges();
  private final int[] pairParents = new int[Frame.CAPACITY];
  private final int[] pairPlaces = new int[Frame.CAPACITY];

  /** How many rows of the result at {@link #position} are tested, and whether one matched. */
  private int done;

  private boolean matched;

  public MatchStep(
      Wiring wiring,
      Atom.Kind kind,
      Candidates candidates,
      Condition condition,
      FieldSlots fields) {
    super(wiring);
    this.kind = kind;
    this.candidates = candidates;
    this.condition = condition;
    this.fields = fields;
    this.outerSlots =
        fields.slots().stream()
            .mapToInt(slot -> slot)
            .filter(slot -> slot != candidates.rowSlot())
            .toArray();
    this.pairs = new Frame(wiring.slotCount());
    pairs.slots[candidates.rowSlot()] = new int[Frame.CAPACITY];
    for (int slot : outerSlots) {
      pairs.slots[slot] = new int[Frame.CAPACITY];
    }
  }

  @Override
  void accept(Frame frame) {
    super.accept(frame);
    ranges.reset(frame.slots[candidates.leafSlot()], end, candidates.leafStarts());
    LeafRanges.Seek seek = candidates.seek();
    if (seek != null
        && ranges.narrow(frame, seek)
        && candidates.decided()
        && kind != Atom.Kind.LEFT) {
      for (int row = 0; row < end; row++) {
        ranges.to[row] = Math.min(ranges.to[row], ranges.from[row] + 1);
      }
    }
  }

  @Override
  void advance() {
    int finished = pairUp();
    Selection passed = condition.select(fields.rowsOf(pairs));
    int count = 0;
    int next = 0;
    for (; position < finished || (position == finished && done > 0); position++) {
      for (; next < passed.count() && pairParents[passed.rows()[next]] == position; next++) {
        matched = true;
        if (kind == Atom.Kind.LEFT) {
          parents[count] = position;
          nodes[count++] = pairPlaces[passed.rows()[next]];
        }
      }
      if (position == finished) {
        if (!matched || kind == Atom.Kind.LEFT) {
          break;
        }
        done = 0; // One match settles it, so its other rows are skipped.
      }
      if (matched == (kind == Atom.Kind.SEMI)) {
        parents[count] = position;
        nodes[count++] = candidates.rows().length - 1;
      }
      matched = false;
    }
    emit(count);
  }

  /** Fills {@link #pairs}, and returns the first result whose rows did not all fit. */
  private int pairUp() {

    int count = 0;
    int row = position;
    for (int room = Frame.CAPACITY; row < end && room > 0; ) {
      int from = ranges.from[row] + done;
      int length = ranges.to[row] - from;
      int taken = Math.min(length, room);
      for (int i = 0; i < taken; i++) {
        pairParents[count] = row;
        pairPlaces[count++] = from + i;
      }
      // A result without rows may still need a place in the output.
      room -= Math.max(1, taken);
      done = taken < length ? done + taken : 0;
      row += taken < length ? 0 : 1;
    }
    pairs.size = count;
    gather(candidates.rows(), pairPlaces, count, pairs.slots[candidates.rowSlot()]);
    for (int slot : outerSlots) {
      gather(input.slots[slot], pairParents, count, pairs.slots[slot]);
    }
    return row;
  }
}
