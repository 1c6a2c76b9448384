package io.hyperrect.engine.operator.window;

import com.google.common.collect.Iterables;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.function.aggregate.Accumulator;
import io.hyperrect.engine.function.aggregate.Listing;
import io.hyperrect.engine.function.aggregate.Quantile;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.operator.partition.CallValues;
import io.hyperrect.internal.rex.AggregateKind;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntConsumer;

/** The aggregates that need a frame's values, and not only a state: DISTINCT and the holistic. */
final class SlidingAggregate {
  private final CallValues call;
  private final SlidingValues values;
  private final int rowCount;
  private final int codeCount;

  SlidingAggregate(CallValues call, SlidingValues values) {
    this.call = call;
    this.values = values;
    rowCount = values.order().length;
    codeCount = values.arguments().rowCount();
  }

  /** {@code listed} pays for the lists that it makes. */
  Column compute(Reservation listed) {
    AggregateKind kind = call.kind();
    Result result;
    if (kind.isQuantile()) {
      result = new Quantiles();
    } else if (kind.isListing()) {
      result = new Listings(listed);
    } else if (kind == AggregateKind.COUNT) {
      result = new DistinctCounts();
    } else {
      result = kind == AggregateKind.MODE ? new Modes() : new Stays();
    }
    values.slide(result);
    return result.column();
  }

  /** The first argument for some codes, of which {@link #codeCount} is NULL. */
  private Column valuesOf(int[] codes) {
    Column absent = ColumnBuilder.column(call.argumentTypes().get(0), new Object[1]);
    return Column.concat(List.of(values.arguments().column(0), absent)).gather(codes, codes.length);
  }

  /** Follows the frames, and then has a value for each. */
  private interface Result extends SlidingValues.Listener {
    Column column();
  }

  /** COUNT(DISTINCT). */
  private final class DistinctCounts implements Result {
    private final long[] counts = new long[rowCount];
    private long present;

    @Override
    public void change(int code, int change, int count) {
      present += change;
    }

    @Override
    public void frame(int row) {
      counts[row] = present;
    }

    @Override
    public Column column() {
      return LongColumn.of(counts, null);
    }
  }

  /** Finds the n-th value in a Fenwick tree of the codes' counts. */
  private final class Quantiles implements Result {
    private final Quantile quantile = new Quantile(call.kind(), call.plainCall().getType());
    private final int[] tree = new int[codeCount + 1];
    private final double[] places = new double[rowCount];
    private final int[] floors = new int[rowCount];
    private final int[] ceilings = new int[rowCount];
    private int total;

    @Override
    public void change(int code, int change, int count) {
      total += change;
      for (int node = code + 1; node <= codeCount; node += node & -node) {
        tree[node] += change;
      }
    }

    @Override
    public void frame(int row) {
      double place = total == 0 ? 0 : quantile.place(values.arguments(), 0, total);
      places[row] = place;
      floors[row] = codeAt((int) place);
      ceilings[row] = place == Math.floor(place) ? floors[row] : codeAt((int) place + 1);
    }

    private int codeAt(int place) {
      int code = 0;
      int left = place;
      for (int step = Integer.highestOneBit(codeCount); step > 0; step >>= 1) {
        if (code + step <= codeCount && tree[code + step] <= left) {
          code += step;
          left -= tree[code];
        }
      }
      return code;
    }

    @Override
    public Column column() {
      return quantile.between(valuesOf(floors), valuesOf(ceilings), places);
    }
  }

  /** A tournament of the codes' counts, in which the lesser code wins a tie. */
  private final class Modes implements Result {
    private final int leaves = 2 * Integer.highestOneBit(Math.max(1, codeCount));
    private final int[] most = new int[2 * leaves];
    private final int[] modes = new int[rowCount];

    @Override
    public void change(int code, int change, int count) {
      most[leaves + code] = count;
      for (int node = (leaves + code) / 2; node > 0; node /= 2) {
        most[node] = Math.max(most[2 * node], most[2 * node + 1]);
      }
    }

    @Override
    public void frame(int row) {
      int node = 1;
      while (node < leaves) {
        node = most[2 * node] == most[node] ? 2 * node : 2 * node + 1;
      }
      modes[row] = most[1] == 0 ? codeCount : node - leaves;
    }

    @Override
    public Column column() {
      return valuesOf(modes);
    }
  }

  /** Lists the codes that are present. A frame that is the same as the last shares its list. */
  private final class Listings implements Result {
    private final Listing listing = new Listing(call.kind(), call.plainCall().getType(), rowCount);
    private final Set<Integer> present = new TreeSet<>();
    private final int[] listOfRow = new int[rowCount];
    private final long valueBytes = 2 * HeapSize.ofRow(values.arguments());
    private final Reservation reservation;
    private int list = -1;
    private boolean changed = true;

    Listings(Reservation reservation) {
      this.reservation = reservation;
    }

    @Override
    public void change(int code, int change, int count) {
      changed |= count > 0 ? present.add(code) : present.remove(code);
    }

    @Override
    public void frame(int row) {
      if (changed) {
        list++;
        changed = false;
        int length =
            call.kind() == AggregateKind.FIRST ? Math.min(1, present.size()) : present.size();
        reservation.insist(valueBytes * length, "The result of " + call.kind());
        Iterables.limit(present, length)
            .forEach(code -> listing.append(list, values.arguments(), code));
      }
      listOfRow[row] = list;
    }

    @Override
    public Column column() {
      return listing.finish().gather(listOfRow, rowCount);
    }
  }

  /**
   * Any other aggregate of distinct values. A value stays for a stretch of frames, and is added to
   * the few nodes of a {@link SegmentTree} over the frames that cover this stretch.
   */
  private final class Stays implements Result {
    private static final int VECTOR_ROWS = 1024;

    private final Accumulator accumulator = Accumulator.of(call.plainCall(), call.argumentTypes());
    private final SegmentTree tree = new SegmentTree(accumulator, rowCount, rowCount);
    private final int[] since = new int[codeCount];
    private final BitSet present = new BitSet(codeCount);
    private final int[] codes = new int[VECTOR_ROWS];
    private final int[] groups = new int[VECTOR_ROWS];
    private final IntConsumer addLeaving = this::add;
    private int leaving;
    private int pending;
    private int visited;

    @Override
    public void change(int code, int change, int count) {
      present.set(code, count > 0);
      if (count > 0) {
        since[code] = visited;
      } else {
        leave(code);
      }
    }

    @Override
    public void frame(int row) {
      visited++;
    }

    @Override
    public Column column() {
      present.stream().forEach(this::leave);
      flush();
      return accumulator.finish(tree.pushDown(values.order()));
    }

    private void leave(int code) {
      leaving = code;
      tree.cover(since[code], visited, addLeaving);
    }

    private void add(int group) {
      if (pending == VECTOR_ROWS) {
        flush();
      }
      codes[pending] = leaving;
      groups[pending++] = group;
    }

    private void flush() {
      accumulator.addRows(values.arguments().gather(codes, pending), groups, null);
      pending = 0;
    }
  }
}
