package io.hyperrect.engine.data.bitmap;

import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Selection;

/**
 * A set of rows as one bit for each cell of a {@link BitmapGrid}. Not thread-safe while it is
 * filled.
 */
public final class Bitmap {
  /** The most cells that a bitmap may have. */
  public static final int MAX_CELLS = 1 << 30;

  private final BitmapGrid grid;

  /** With a spare word at the end, so that 64 bits can be read or written from any cell. */
  private final long[] words;

  /** A bitmap without rows. */
  public Bitmap(BitmapGrid grid) {
    if (grid.cells() > MAX_CELLS) {
      throw new IllegalArgumentException("a bitmap of " + grid.cells() + " cells");
    }
    this.grid = grid;
    this.words = new long[(int) (grid.cells() / Long.SIZE) + 2];
  }

  /** Adds the rows in these cells, and returns the places of those that were there already. */
  public Selection add(int[] cells) {
    int[] repeated = new int[cells.length];
    int count = 0;
    for (int row = 0; row < cells.length; row++) {
      int cell = cells[row];
      long word = words[cell >>> 6];
      repeated[count] = row;
      count += (int) (word >>> cell) & 1;
      words[cell >>> 6] = word | 1L << cell;
    }
    return new Selection(repeated, count);
  }

  public int rowCount() {
    int count = 0;
    for (long word : words) {
      count += Long.bitCount(word);
    }
    return count;
  }

  /** The size that the load model charges for sending the bitmap. */
  public long bytes() {
    return (long) grid.bitmapBytes();
  }

  /** The size that the same rows have as a {@link Batch}. */
  public long bytesAsRows() {
    return (long) rowCount() * grid.rowBytes();
  }

  /** The rows within a grid that lies inside this bitmap's own. */
  public Bitmap cut(BitmapGrid part) {
    Bitmap cut = new Bitmap(part);
    copy(cut, 0, 0, 0);
    return cut;
  }

  /** Copies the cells that follow from one choice of values for the earlier columns. */
  private void copy(Bitmap target, int column, int prefix, int targetPrefix) {
    long skipped = target.grid.spans().get(column).first() - grid.spans().get(column).first();
    int width = target.grid.width(column);
    int from = prefix * grid.width(column) + (int) skipped;
    int to = targetPrefix * width;
    if (column + 1 < grid.spans().size()) {
      for (int value = 0; value < width; value++) {
        copy(target, column + 1, from + value, to + value);
      }
      return;
    }
    for (int done = 0; done < width; done += Long.SIZE) {
      long bits = bitsAt(from + done);
      target.setAt(to + done, width - done < Long.SIZE ? bits & ~(-1L << (width - done)) : bits);
    }
  }

  // A shift by 64 would be none at all, so the neighbouring word is shifted in two steps.
  private long bitsAt(int cell) {
    return words[cell >>> 6] >>> cell | words[(cell >>> 6) + 1] << 1 << (63 - (cell & 63));
  }

  private void setAt(int cell, long bits) {
    words[cell >>> 6] |= bits << cell;
    words[(cell >>> 6) + 1] |= bits >>> 1 >>> (63 - (cell & 63));
  }

  /** The rows, sorted. */
  public Batch toBatch() {
    int[] cells = new int[rowCount()];
    int count = 0;
    for (int word = 0; word < words.length; word++) {
      for (long bits = words[word]; bits != 0; bits &= bits - 1) {
        cells[count++] = word * Long.SIZE + Long.numberOfTrailingZeros(bits);
      }
    }
    return grid.rowsIn(cells);
  }

  public byte[] toBytes() {
    FrameWriter out = new FrameWriter();
    grid.write(out);
    for (int word = 0; word < words.length - 1; word++) {
      out.putLong(words[word]);
    }
    return out.finish();
  }

  public static Bitmap fromBytes(byte[] bytes) {
    FrameReader in = new FrameReader(bytes);
    BitmapGrid grid = BitmapGrid.read(in);
    if (grid.bitmapBytes() > bytes.length || grid.cells() > MAX_CELLS) {
      throw FrameReader.corrupt("a bitmap is shorter than its grid");
    }
    Bitmap bitmap = new Bitmap(grid);
    for (int word = 0; word < bitmap.words.length - 1; word++) {
      bitmap.words[word] = in.getLong();
    }
    in.finish();
    return bitmap;
  }
}
