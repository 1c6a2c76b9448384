package io.hyperrect.engine.operator.window;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.key.KeyChanges;
import io.hyperrect.engine.operator.partition.CallValues;
import io.hyperrect.engine.operator.sort.RowOrder;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Cancellation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.util.Util;

/**
 * The values in a frame as it moves from row to row. Each value has a code, its rank in the call's
 * order, and only the rows at the frame's edges are visited.
 */
final class SlidingValues {
  private static final int SKIPPED = -1;
  private static final int ROWS_BETWEEN_CHECKS = 1 << 10;

  /** Hears how the frame changes. Between two frames, a count may fall below zero. */
  interface Listener {
    /** A code's count has moved by {@code change}. With DISTINCT, a count is 0 or 1. */
    void change(int code, int change, int count);

    /** The values are now those of this row's frame. */
    void frame(int row);
  }

  private final RowFrames frames;
  private final Cancellation cancellation;
  private final boolean distinct;
  private final int first;
  private final int[] codes;
  private final Batch arguments;
  private final int[] counts;
  private final int[] order;

  /** Takes the rows that the frames span, of which the first is at a position. */
  SlidingValues(
      CallValues values, Batch rows, int first, RowFrames frames, Environment environment) {
    this.frames = frames;
    cancellation = environment.cancellation();
    this.first = first;
    distinct = values.isDistinct();
    Selection selected = values.select(rows);
    Batch fields = rows.project(values.fields()).gather(selected.rows(), selected.count());
    int[] sorted =
        values.order().isEmpty()
            ? Selection.all(selected.count()).rows()
            : new RowOrder(fields, RelCollations.of(values.order()), cancellation)
                .first(Integer.MAX_VALUE, environment.threads());
    Batch inOrder = fields.gather(sorted, sorted.length);
    boolean[] changed = new KeyChanges(RelCollations.ordinals(values.order())).next(inOrder);
    if (values.kind().isListing() && !distinct) {
      Arrays.fill(changed, true);
    }
    codes = new int[rows.rowCount()];
    Arrays.fill(codes, SKIPPED);
    for (int i = 0, code = -1; i < sorted.length; i++) {
      code += changed[i] ? 1 : 0;
      codes[selected.rows()[sorted[i]]] = code;
    }
    Selection firsts = Selection.where(changed.length, i -> changed[i]);
    arguments =
        inOrder
            .project(Util.range(values.argumentTypes().size()))
            .gather(firsts.rows(), firsts.count());
    counts = new int[firsts.count()];
    order = visitingOrder(frames.outer(), codes.length);
  }

  /** The call's arguments for each code. */
  Batch arguments() {
    return arguments;
  }

  /** The rows, in the order in which their frames are visited. */
  int[] order() {
    return order;
  }

  /** Visits each frame. Call it once. */
  void slide(Listener listener) {
    List<Edges> edges = new ArrayList<>(List.of(new Edges(frames.outer(), 1, listener)));
    if (frames.hole() != null) {
      edges.add(new Edges(frames.hole(), -1, listener));
    }
    if (frames.self() != null) {
      edges.add(new Edges(frames.self(), 1, listener));
    }
    Edges[] all = edges.toArray(Edges[]::new);
    for (int i = 0; i < order.length; i++) {
      if (i % ROWS_BETWEEN_CHECKS == 0) {
        cancellation.check();
      }
      for (Edges each : all) {
        each.moveTo(order[i]);
      }
      listener.frame(order[i]);
    }
  }

  /**
   * Frames whose offsets differ from row to row can jump. They are then visited by bands of their
   * starts, and within a band by their ends, so that the edges move n * sqrt(n) rows at most.
   */
  private static int[] visitingOrder(Stretches frames, int span) {
    int[] from = frames.from();
    int[] to = frames.to();
    long moves = 0;
    for (int i = 1; i < from.length; i++) {
      moves += (long) Math.abs(from[i] - from[i - 1]) + Math.abs(to[i] - to[i - 1]);
    }
    int band = 1 + (int) (span / Math.sqrt(from.length));
    if (moves <= 2L * band * from.length) {
      return Selection.all(from.length).rows();
    }
    return IntStream.range(0, from.length)
        .boxed()
        .sorted(Comparator.<Integer>comparingInt(i -> from[i] / band).thenComparingInt(i -> to[i]))
        .mapToInt(Integer::intValue)
        .toArray();
  }

  /** The ends of one moving stretch, whose rows count for or against the frame. */
  private final class Edges {
    private final Stretches stretches;
    private final int sign;
    private final Listener listener;
    private int from;
    private int to;

    Edges(Stretches stretches, int sign, Listener listener) {
      this.stretches = stretches;
      this.sign = sign;
      this.listener = listener;
    }

    void moveTo(int row) {
      int nextFrom = stretches.from()[row] - first;
      int nextTo = stretches.to()[row] - first;
      count(from, Math.min(to, nextFrom), -sign);
      count(Math.max(from, nextTo), to, -sign);
      count(nextFrom, Math.min(nextTo, from), sign);
      count(Math.max(nextFrom, to), nextTo, sign);
      from = nextFrom;
      to = nextTo;
    }

    private void count(int start, int end, int change) {
      for (int row = start; row < end; row++) {
        int code = codes[row];
        if (code == SKIPPED) {
          continue;
        }
        counts[code] += change;
        if (!distinct) {
          listener.change(code, change, counts[code]);
        } else if (counts[code] == (change > 0 ? 1 : 0)) {
          listener.change(code, change, counts[code]);
        }
      }
    }
  }
}
