package io.hyperrect.engine.memory;

import io.hyperrect.engine.data.codec.BatchCodec;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.ValueRange;
import org.jspecify.annotations.Nullable;

/** A bounded run of a store's rows, which is in memory or on disk and may move at any time. */
public final class Block {
  /** The range of a column that does not hold integers. */
  public static final ValueRange ANY = new ValueRange(Long.MIN_VALUE, Long.MAX_VALUE);

  private final SpillFile file;
  private final int from;
  private final int rowCount;
  private final long bytes;

  /** The batch that the rows are a part of. It is cleared only after the fields below are set. */
  private volatile @Nullable Batch source;

  private volatile SpillFile.@Nullable Place place;

  /** For each column, its least and then its greatest value. */
  private long[] bounds = {};

  Block(SpillFile file, Batch source, int from, int to, long bytes) {
    this.file = file;
    this.source = source;
    this.from = from;
    this.rowCount = to - from;
    this.bytes = bytes;
  }

  public int rowCount() {
    return rowCount;
  }

  /** The memory that the rows take once they are read. */
  public long bytes() {
    return bytes;
  }

  /** Bounds on an integer column's values, which need not be tight; otherwise {@link #ANY}. */
  public ValueRange range(int column) {
    Batch batch = source;
    if (batch != null) {
      return rangeOf(batch.column(column));
    }
    return bounds.length == 0 ? ANY : new ValueRange(bounds[2 * column], bounds[2 * column + 1]);
  }

  public Batch read() {
    Batch batch = source;
    if (batch != null) {
      return batch.slice(from, from + rowCount);
    }
    SpillFile.Place known = place;
    byte[] frame = known == null ? null : file.read(known);
    // A place that was freed meanwhile may hold other rows.
    if (frame == null || place == null) {
      throw Workspace.stopped();
    }
    return BatchCodec.decode(frame);
  }

  /** Whether the rows have left memory. Their {@link #range}s are then tight. */
  boolean isSpilled() {
    return source == null;
  }

  /** Moves the rows to disk, and says whether they are there: some values have no binary form. */
  boolean spill() {
    if (source == null) {
      return true;
    }
    Batch rows = read();
    if (!BatchCodec.canEncode(rows)) {
      return false;
    }
    long[] found = new long[2 * rows.columns().size()];
    for (int column = 0; column < rows.columns().size(); column++) {
      ValueRange range = rangeOf(rows.column(column));
      found[2 * column] = range.min();
      found[2 * column + 1] = range.max();
    }
    place = file.write(BatchCodec.encode(rows));
    bounds = found;
    source = null;
    return true;
  }

  void free() {
    SpillFile.Place known = place;
    place = null;
    source = null;
    if (known != null) {
      file.free(known);
    }
  }

  private static ValueRange rangeOf(Column column) {
    return column instanceof IntColumn || column.encoding() == Encoding.LONG ? column.range() : ANY;
  }
}
