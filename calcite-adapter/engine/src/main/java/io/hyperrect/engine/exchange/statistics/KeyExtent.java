package io.hyperrect.engine.exchange.statistics;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.bitmap.Bitmap;
import io.hyperrect.engine.data.bitmap.BitmapGrid;
import io.hyperrect.engine.data.bitmap.Span;
import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.Numerics;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** The grid that an atom's rows lie in, for as long as a bitmap could hold it. */
public final class KeyExtent {
  private static final int SAMPLE_ROWS = 1 << 14;
  private static final int PROBE_ROWS = 32;

  /** The low 32 bits of each value, which within the grid determine it. */
  private final RowSample sample;

  private @Nullable BitmapGrid grid;
  private boolean ruledOut;
  private long rows;
  private double bytes;

  KeyExtent(int columnCount) {
    sample = new RowSample(columnCount, SAMPLE_ROWS);
  }

  /** The least grid around the rows, or null if there are none or no bitmap can hold them. */
  public @Nullable BitmapGrid grid() {
    return ruledOut ? null : grid;
  }

  /** The size of the distinct rows if each sender takes the smaller of its bitmap and its rows. */
  public double bytes() {
    return bytes;
  }

  /** How many rows each of the {@link #sampledCells} stands for. */
  public int stride() {
    return sample.stride();
  }

  /** The cells in the {@link #grid} of a sample of the rows. */
  public int[] sampledCells() {
    List<Span> spans = requireNonNull(grid()).spans();
    int[] cells = new int[sample.size()];
    for (int column = 0; column < spans.size(); column++) {
      int width = (int) spans.get(column).size();
      int first = (int) spans.get(column).first();
      for (int row = 0; row < cells.length; row++) {
        cells[row] = cells[row] * width + (sample.column(column)[row] - first);
      }
    }
    return cells;
  }

  void expect(long rowCount) {
    sample.expect(rowCount);
  }

  void add(Batch piece, SplittableRandom random) {
    // A few rows rule out most sparse atoms, and spare them a pass over every column.
    if (!ruledOut
        && widen(BitmapGrid.around(piece.slice(0, Math.min(PROBE_ROWS, piece.rowCount()))))
        && widen(BitmapGrid.around(piece))) {
      rows += piece.rowCount();
      BitmapGrid own = requireNonNull(grid);
      bytes = Math.min(own.bitmapBytes(), (double) rows * own.rowBytes());
      Batch chosen = sample.choose(piece, random);
      sample.append(
          chosen.columns().stream().map(KeyExtent::lowBits).toArray(int[][]::new),
          chosen.rowCount());
    }
  }

  void merge(KeyExtent other) {
    ruledOut |= other.ruledOut;
    if (!ruledOut && other.grid != null && widen(other.grid)) {
      bytes += other.bytes;
      sample.merge(other.sample);
    }
  }

  private boolean widen(@Nullable BitmapGrid more) {
    if (more == null || (grid != null && !grid.encodings().equals(more.encodings()))) {
      ruledOut = true;
    } else {
      grid = grid == null ? more : grid.union(more);
      ruledOut = grid.cells() > Bitmap.MAX_CELLS;
    }
    return !ruledOut;
  }

  private static int[] lowBits(Column column) {
    return column instanceof IntColumn ints
        ? ints.values()
        : Arrays.stream(Numerics.unscaled(column)).mapToInt(value -> (int) value).toArray();
  }

  void write(FrameWriter out, int sampledRows) {
    BitmapGrid known = grid();
    out.putBoolean(ruledOut);
    out.putBoolean(known != null);
    if (known != null) {
      known.write(out);
      out.putDouble(bytes);
      sample.write(out, sampledRows);
    }
  }

  /** Fills an empty extent with what {@link #write} wrote. */
  void read(FrameReader in) {
    ruledOut = in.getBoolean();
    if (in.getBoolean()) {
      grid = BitmapGrid.read(in);
      bytes = in.getDouble();
      sample.read(in);
    }
  }
}
