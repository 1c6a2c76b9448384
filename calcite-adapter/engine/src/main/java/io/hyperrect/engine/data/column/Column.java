package io.hyperrect.engine.data.column;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The values of one column for a run of rows.
 *
 * <p>A column wraps the arrays that it is given and exposes them to hot loops. Nobody writes to
 * them afterwards, so columns are shared freely between atoms, machines and threads. The arrays are
 * exactly as long as the column, and a NULL's place in a primitive array holds some harmless value.
 */
public abstract sealed class Column
    permits IntColumn, LongColumn, DoubleColumn, TextColumn, ObjectColumn {
  private final Encoding encoding;
  private final boolean @Nullable [] nulls;
  private volatile @Nullable ValueRange range;

  Column(Encoding encoding, boolean @Nullable [] nulls) {
    this.encoding = encoding;
    this.nulls = nulls;
  }

  /** The rows of all parts in order. The parts hold one SQL type; there is at least one. */
  public static Column concat(List<? extends Column> parts) {
    return parts.size() == 1 ? parts.get(0) : Concatenation.of(parts);
  }

  public final Encoding encoding() {
    return encoding;
  }

  /** Which rows are NULL, or null if none is. */
  public final boolean @Nullable [] nulls() {
    return nulls;
  }

  public final boolean isNull(int row) {
    return nulls != null && nulls[row];
  }

  public abstract int size();

  /** The value as Calcite's rows hold it. */
  public abstract @Nullable Object get(int row);

  /** The column of {@code rows[0]} to {@code rows[count - 1]}. */
  public abstract Column gather(int[] rows, int count);

  /** A copy of the rows from {@code from} up to, and without, {@code to}. */
  public abstract Column slice(int from, int to);

  /** The same values, sharing nothing that is much larger than they are. For rows that are kept. */
  public Column compact() {
    return this;
  }

  /** Says that a holder has begun, or ceased, to pay the budget for this column. */
  public void paid(boolean held) {}

  /** The least and greatest stored value of an integer or decimal column, computed once. */
  public final ValueRange range() {
    ValueRange known = range;
    if (known == null) {
      known = ValueRange.of(this);
      range = known;
    }
    return known;
  }

  /** Tells the column what {@link #range} would find. */
  public final void setRange(ValueRange known) {
    range = known;
  }

  /** The size that the load model charges for sending the column. */
  public long bytes() {
    return (long) size() * encoding.width();
  }

  final boolean @Nullable [] gatherNulls(int[] rows, int count) {
    if (nulls == null) {
      return null;
    }
    boolean[] gathered = new boolean[count];
    boolean any = false;
    for (int i = 0; i < count; i++) {
      gathered[i] = nulls[rows[i]];
      any |= gathered[i];
    }
    return any ? gathered : null;
  }

  final boolean @Nullable [] sliceNulls(int from, int to) {
    return nulls == null ? null : Arrays.copyOfRange(nulls, from, to);
  }
}
