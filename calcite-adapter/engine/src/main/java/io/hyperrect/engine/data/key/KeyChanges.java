package io.hyperrect.engine.data.key;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.TextColumn;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Finds where the key changes in a stream of sorted rows. NULLs are equal to each other. */
public final class KeyChanges {
  private static final KeyForm FORM = new KeyForm(0);

  private final List<Integer> keys;
  private @Nullable Batch last;

  public KeyChanges(List<Integer> keys) {
    this.keys = keys;
  }

  /** Whether each of the next rows differs from the one before it. The very first row does. */
  public boolean[] next(Batch rows) {
    Batch key = rows.project(keys);
    boolean[] changes = within(key);
    if (changes.length > 0) {
      changes[0] = last == null || within(Batch.concat(List.of(last, key.slice(0, 1))))[1];
      last = key.slice(changes.length - 1, changes.length);
    }
    return changes;
  }

  private static boolean[] within(Batch key) {
    boolean[] changes = new boolean[key.rowCount()];
    for (Column column : key.columns()) {
      boolean[] nulls = column.nulls();
      if (nulls == null) {
        mark(column, changes);
        continue;
      }
      boolean[] values = new boolean[changes.length];
      mark(column, values);
      for (int row = 1; row < changes.length; row++) {
        changes[row] |= nulls[row] != nulls[row - 1] || (values[row] && !nulls[row]);
      }
    }
    return changes;
  }

  /** What it marks beside a NULL has no meaning. */
  private static void mark(Column column, boolean[] changes) {
    if (column instanceof IntColumn ints) {
      int[] values = ints.values();
      for (int row = 1; row < changes.length; row++) {
        changes[row] |= values[row] != values[row - 1];
      }
    } else if (column instanceof LongColumn || column instanceof DoubleColumn) {
      long[] values =
          column instanceof LongColumn longs ? longs.values() : requireNonNull(FORM.longs(column));
      for (int row = 1; row < changes.length; row++) {
        changes[row] |= values[row] != values[row - 1];
      }
    } else if (column instanceof TextColumn text) {
      int[] codes = text.codes();
      for (int row = 1; row < changes.length; row++) {
        if (!changes[row] && codes[row] != codes[row - 1]) {
          changes[row] =
              text.isNull(row) || text.isNull(row - 1) || text.compare(row, text, row - 1) != 0;
        }
      }
    } else {
      Object previous = null;
      for (int row = 0; row < changes.length; row++) {
        Object value = column.get(row);
        Object form = value == null ? null : FORM.canonical(value);
        changes[row] |= !Objects.equals(form, previous);
        previous = form;
      }
    }
  }
}
