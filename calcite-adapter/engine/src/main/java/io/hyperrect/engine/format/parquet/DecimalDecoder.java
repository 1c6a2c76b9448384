package io.hyperrect.engine.format.parquet;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.LongColumn;
import java.nio.ByteBuffer;
import java.util.function.IntFunction;

/** Decodes decimals that fit a long but are stored as a fixed number of bytes, as Arrow does. */
final class DecimalDecoder implements IntFunction<Column> {
  private final LongColumn form;
  private final int length;
  private final PageCursor pages;
  private final long[] entries;

  DecimalDecoder(LongColumn form, int length, PageCursor pages) {
    this.form = form;
    this.length = length;
    this.pages = pages;
    entries = new long[pages.dictionarySize()];
    for (int id = 0; id < entries.length; id++) {
      entries[id] = digits(pages.dictionary());
    }
  }

  @Override
  public Column apply(int rowCount) {
    long[] values = new long[rowCount];
    boolean[] nulls = pages.read(rowCount, (from, to) -> read(values, from, to));
    return form.withValues(NumberDecoder.spread(values, nulls), nulls);
  }

  private void read(long[] values, int from, int to) {
    if (pages.usesDictionary()) {
      pages.readEntries(entries, values, from, to);
      return;
    }
    for (int i = from; i < to; i++) {
      values[i] =
          digits(pages.isPlain() ? pages.plain() : pages.reader().readBytes().toByteBuffer());
    }
  }

  /** Two's complement, with the most significant byte first. */
  private long digits(ByteBuffer bytes) {
    long value = bytes.get();
    for (int i = 1; i < length; i++) {
      if (value != value << Byte.SIZE >> Byte.SIZE) {
        throw new IllegalStateException("a decimal has more digits than its type");
      }
      value = value << Byte.SIZE | (bytes.get() & 0xff);
    }
    return value;
  }
}
