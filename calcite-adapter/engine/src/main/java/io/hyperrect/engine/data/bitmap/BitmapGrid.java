package io.hyperrect.engine.data.bitmap;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.Numerics;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * All the rows that integer columns can hold within a span for each. These <em>cells</em> are
 * numbered in the rows' sorted order, so the last column runs fastest.
 */
public record BitmapGrid(List<Encoding> encodings, List<Span> spans) {
  private static final Set<Encoding> INTEGERS =
      Set.of(Encoding.BOOLEAN, Encoding.BYTE, Encoding.SHORT, Encoding.INT, Encoding.LONG);

  public BitmapGrid {
    encodings = List.copyOf(encodings);
    spans = List.copyOf(spans);
    if (spans.isEmpty() || spans.size() != encodings.size() || !INTEGERS.containsAll(encodings)) {
      throw new IllegalArgumentException("no grid has " + encodings + " within " + spans);
    }
  }

  /** The least grid that holds the rows, or null unless there are some, and all hold integers. */
  public static @Nullable BitmapGrid around(Batch rows) {
    List<Encoding> encodings = rows.columns().stream().map(Column::encoding).toList();
    if (rows.rowCount() == 0
        || encodings.isEmpty()
        || !INTEGERS.containsAll(encodings)
        || rows.columns().stream().anyMatch(column -> column.nulls() != null)) {
      return null;
    }
    return new BitmapGrid(
        encodings,
        rows.columns().stream()
            .map(column -> new Span(column.range().min(), column.range().max()))
            .toList());
  }

  public double cells() {
    return spans.stream().mapToDouble(Span::size).reduce(1, (a, b) -> a * b);
  }

  /** The size of a {@link Bitmap} of this grid. */
  public double bitmapBytes() {
    return Math.ceil(cells() / Byte.SIZE);
  }

  /** The size of one row in a {@link Batch}. */
  public int rowBytes() {
    return encodings.stream().mapToInt(Encoding::width).sum();
  }

  /** The least grid that holds both. */
  public BitmapGrid union(BitmapGrid other) {
    return new BitmapGrid(
        encodings,
        IntStream.range(0, spans.size())
            .mapToObj(column -> spans.get(column).union(other.spans.get(column)))
            .toList());
  }

  /** The cells whose value in one column lies within two limits, or null if there is none. */
  public @Nullable BitmapGrid within(int column, Span limits) {
    long first = Math.max(limits.first(), spans.get(column).first());
    long last = Math.min(limits.last(), spans.get(column).last());
    if (first > last) {
      return null;
    }
    List<Span> narrower = new ArrayList<>(spans);
    narrower.set(column, new Span(first, last));
    return new BitmapGrid(encodings, narrower);
  }

  /** Each row's cell. The rows lie in the grid, which has at most {@link Bitmap#MAX_CELLS}. */
  public int[] cellsOf(Batch rows) {
    int[] cells = new int[rows.rowCount()];
    for (int column = 0; column < spans.size(); column++) {
      int width = width(column);
      long first = spans.get(column).first();
      long[] values = Numerics.unscaled(rows.column(column));
      for (int row = 0; row < cells.length; row++) {
        cells[row] = cells[row] * width + (int) (values[row] - first);
      }
    }
    return cells;
  }

  /** The rows in these cells. The array is overwritten. */
  public Batch rowsIn(int[] cells) {
    Column[] columns = new Column[spans.size()];
    for (int column = columns.length - 1; column >= 0; column--) {
      int width = width(column);
      long first = spans.get(column).first();
      long[] values = new long[cells.length];
      for (int row = 0; row < cells.length; row++) {
        values[row] = first + cells[row] % width;
        cells[row] /= width;
      }
      columns[column] = requireNonNull(Numerics.narrow(values, null, encodings.get(column)));
    }
    return new Batch(cells.length, List.of(columns));
  }

  int width(int column) {
    return (int) spans.get(column).size();
  }

  @SuppressWarnings("EnumOrdinal") // A frame carries its format's version.
  public void write(FrameWriter out) {
    out.putCount(spans.size());
    for (int column = 0; column < spans.size(); column++) {
      spans.get(column).write(out.putByte(encodings.get(column).ordinal()));
    }
  }

  public static BitmapGrid read(FrameReader in) {
    List<Encoding> encodings = new ArrayList<>();
    List<Span> spans = new ArrayList<>();
    for (int left = in.getCount(); left > 0; left--) {
      encodings.add(in.getEnum(Encoding.values()));
      spans.add(Span.read(in));
    }
    if (spans.isEmpty() || !INTEGERS.containsAll(encodings)) {
      throw FrameReader.corrupt("a grid has the columns " + encodings);
    }
    return new BitmapGrid(encodings, spans);
  }
}
