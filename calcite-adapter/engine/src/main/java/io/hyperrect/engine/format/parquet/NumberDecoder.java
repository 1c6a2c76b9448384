package io.hyperrect.engine.format.parquet;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.ObjectColumn;
import java.nio.ByteBuffer;
import java.util.function.IntFunction;
import org.apache.parquet.column.values.ValuesReader;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.jspecify.annotations.Nullable;

/** Decodes the next so many rows of a column of 32 or 64 bits, a page at a time. */
final class NumberDecoder implements IntFunction<Column> {
  private final StoredType stored;
  private final PageCursor pages;
  private final boolean floating;
  private final boolean wide;
  private final int[] narrowEntries;
  private final long[] wideEntries;

  NumberDecoder(StoredType stored, PrimitiveTypeName physical, PageCursor pages) {
    this.stored = stored;
    this.pages = pages;
    floating = stored.kind() == StoredType.Kind.FLOATING;
    wide = physical == PrimitiveTypeName.INT64 || physical == PrimitiveTypeName.DOUBLE;
    narrowEntries = new int[wide ? 0 : pages.dictionarySize()];
    wideEntries = new long[wide ? pages.dictionarySize() : 0];
    pages.dictionary().asIntBuffer().get(narrowEntries);
    pages.dictionary().asLongBuffer().get(wideEntries);
  }

  /** Whether the values are such numbers in the file, and in an array in memory. */
  static boolean reads(StoredType stored) {
    return switch (stored.kind()) {
      case SIGNED, UNSIGNED, FLOATING -> !(stored.type().nulls(0) instanceof ObjectColumn);
      default -> false;
    };
  }

  @Override
  public Column apply(int rowCount) {
    // An empty column tells how the type is held.
    Column form = stored.type().nulls(0);
    if (wide) {
      long[] values = new long[rowCount];
      boolean[] nulls = pages.read(rowCount, (from, to) -> read(values, from, to));
      return column(form, spread(values, nulls), nulls);
    }
    int[] values = new int[rowCount];
    boolean[] nulls = pages.read(rowCount, (from, to) -> read(values, from, to));
    spread(values, nulls);
    if (form instanceof IntColumn) {
      return new IntColumn(form.encoding(), values, nulls);
    }
    long mask = stored.kind() == StoredType.Kind.UNSIGNED ? 0xffffffffL : -1;
    long[] widened = new long[rowCount];
    for (int row = 0; row < rowCount; row++) {
      widened[row] = values[row] & mask;
    }
    return column(form, widened, nulls);
  }

  /** Moves values that lie side by side to their rows, and leaves 0 in the others. */
  static int[] spread(int[] values, boolean @Nullable [] nulls) {
    if (nulls != null) {
      int present = countPresent(nulls);
      for (int row = values.length - 1; row >= present; row--) {
        values[row] = nulls[row] ? 0 : values[--present];
      }
    }
    return values;
  }

  static long[] spread(long[] values, boolean @Nullable [] nulls) {
    if (nulls != null) {
      int present = countPresent(nulls);
      for (int row = values.length - 1; row >= present; row--) {
        values[row] = nulls[row] ? 0 : values[--present];
      }
    }
    return values;
  }

  private static int countPresent(boolean[] nulls) {
    int present = 0;
    for (boolean isNull : nulls) {
      present += isNull ? 0 : 1;
    }
    return present;
  }

  private Column column(Column form, long[] raw, boolean @Nullable [] nulls) {
    if (floating) {
      double[] values = new double[raw.length];
      for (int row = 0; row < raw.length; row++) {
        values[row] =
            wide ? Double.longBitsToDouble(raw[row]) : Float.intBitsToFloat((int) raw[row]);
      }
      return new DoubleColumn(form.encoding(), values, nulls);
    }
    boolean converts = stored.ticksPerUnit() != 1 || stored.type().isTimestamp();
    for (int row = 0; converts && row < raw.length; row++) {
      raw[row] = stored.inUnits(raw[row]);
    }
    if (form instanceof LongColumn longs) {
      return longs.withValues(raw, nulls);
    }
    int[] values = new int[raw.length];
    for (int row = 0; row < raw.length; row++) {
      values[row] = (int) raw[row];
    }
    return new IntColumn(form.encoding(), values, nulls);
  }

  private void read(int[] values, int from, int to) {
    if (pages.isPlain()) {
      ByteBuffer page = pages.plain();
      page.asIntBuffer().get(values, from, to - from);
      page.position(page.position() + (to - from) * Integer.BYTES);
    } else if (pages.usesDictionary()) {
      pages.readIds(values, from, to);
      for (int i = from; i < to; i++) {
        values[i] = narrowEntries[values[i]];
      }
    } else {
      ValuesReader reader = pages.reader();
      for (int i = from; i < to; i++) {
        values[i] = floating ? Float.floatToRawIntBits(reader.readFloat()) : reader.readInteger();
      }
    }
  }

  private void read(long[] values, int from, int to) {
    if (pages.isPlain()) {
      ByteBuffer page = pages.plain();
      page.asLongBuffer().get(values, from, to - from);
      page.position(page.position() + (to - from) * Long.BYTES);
    } else if (pages.usesDictionary()) {
      pages.readEntries(wideEntries, values, from, to);
    } else {
      ValuesReader reader = pages.reader();
      for (int i = from; i < to; i++) {
        values[i] = floating ? Double.doubleToRawLongBits(reader.readDouble()) : reader.readLong();
      }
    }
  }
}
