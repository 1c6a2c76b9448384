package io.hyperrect.engine.exchange.statistics;

import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Selection;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * A sample of a table of ints: all rows while they fit, and beyond that one at random from every 2,
 * 4, 8... neighbours. Each row has the same chance, and sorted input is covered evenly.
 */
public final class RowSample {

  private final int capacity;
  private final int[][] columns;
  private int size;
  private int level;

  RowSample(int columnCount, int capacity) {
    this.capacity = capacity;
    this.columns = new int[columnCount][0];
  }

  public int size() {
    return size;
  }

  /** How many rows each sampled one stands for. */
  public int stride() {
    return 1 << level;
  }

  /** A column's values, in an array that may be longer than the sample. Not to be written to. */
  public int[] column(int index) {
    return columns[index];
  }

  /** Chooses the stride for so many rows now, with room to spare, so that it need not change. */
  void expect(long rows) {
    while (size == 0 && rows >> level > capacity - capacity / 16) {
      level++;
    }
  }

  /** Makes room for more rows, and returns those of them that are to be {@link #append}ed. */
  Batch choose(Batch rows, SplittableRandom random) {
    while (size + (rows.rowCount() >> level) > capacity) {
      thin(random);
    }
    if (level == 0) {
      return rows;
    }
    Selection chosen = oneInEvery(stride(), rows.rowCount(), random);
    return rows.gather(chosen.rows(), chosen.count());
  }

  void append(int[][] values, int count) {
    for (int column = 0; column < columns.length; column++) {
      if (size + count > columns[column].length) {
        columns[column] = Arrays.copyOf(columns[column], Math.max(size + count, 2 * size));
      }
      System.arraycopy(values[column], 0, columns[column], size, count);
    }
    size += count;
  }

  void merge(RowSample other) {
    SplittableRandom random = new SplittableRandom(size);
    RowSample added = other.copy();
    while (level != added.level || size + added.size > capacity) {
      (level <= added.level ? this : added).thin(random);
    }
    append(added.columns, added.size);
  }

  /** One random row from each run of {@code stride}, a power of two. */
  static Selection oneInEvery(int stride, int rowCount, SplittableRandom random) {
    int[] rows = new int[rowCount / stride + 1];
    int count = 0;
    for (long start = 0; start < rowCount; start += stride) {
      long row = start + (random.nextInt() & (stride - 1));
      if (row < rowCount) {
        rows[count++] = (int) row;
      }
    }
    return new Selection(rows, count);
  }

  private void thin(SplittableRandom random) {
    Selection kept = oneInEvery(2, size, random);
    for (int[] column : columns) {
      for (int i = 0; i < kept.count(); i++) {
        column[i] = column[kept.rows()[i]];
      }
    }
    size = kept.count();
    level++;
  }

  private RowSample copy() {
    RowSample copy = new RowSample(columns.length, capacity);
    copy.level = level;
    copy.append(columns, size);
    return copy;
  }

  void write(FrameWriter out, int mostRows) {
    RowSample sent = copy();
    for (SplittableRandom random = new SplittableRandom(size); sent.size > mostRows; ) {
      sent.thin(random);
    }
    out.putByte(sent.level);
    out.putInt(sent.size);
    for (int[] column : sent.columns) {
      out.putInts(column, sent.size);
    }
  }

  /** Fills an empty sample with what {@link #write} wrote. */
  void read(FrameReader in) {
    level = Byte.toUnsignedInt(in.getByte());
    size = in.getInt();
    for (int column = 0; column < columns.length; column++) {
      columns[column] = in.getInts();
      if (columns[column].length != size || level >= Integer.SIZE - 1) {
        throw FrameReader.corrupt("a sample's columns do not match its size");
      }
    }
  }
}
