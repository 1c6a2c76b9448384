package io.hyperrect.engine.data.column;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;

/** Some rows of a batch: the first {@code count} entries of {@code rows}, which ascend. */
public record Selection(int[] rows, int count) {
  public static Selection all(int count) {
    return range(0, count);
  }

  public static Selection range(int from, int to) {
    int[] rows = new int[to - from];
    for (int i = 0; i < rows.length; i++) {
      rows[i] = from + i;
    }
    return new Selection(rows, rows.length);
  }

  /** The rows below {@code total} that pass a test. */
  public static Selection where(int total, IntPredicate test) {
    int[] rows = new int[total];
    int count = 0;
    for (int row = 0; row < total; row++) {
      rows[count] = row;
      count += test.test(row) ? 1 : 0;
    }
    return new Selection(rows, count);
  }

  /** The rows in which a column is not NULL. */
  public static Selection notNull(Column column) {
    boolean[] nulls = column.nulls();
    if (nulls == null) {
      return all(column.size());
    }
    int[] rows = new int[nulls.length];
    int count = 0;
    for (int row = 0; row < nulls.length; row++) {
      rows[count] = row;
      count += nulls[row] ? 0 : 1;
    }
    return new Selection(rows, count);
  }

  /** The rows of all parts in order. */
  public static Selection concat(List<Selection> parts) {
    if (parts.size() == 1) {
      return parts.get(0);
    }
    int[] rows = new int[parts.stream().mapToInt(Selection::count).sum()];
    int count = 0;
    for (Selection part : parts) {
      System.arraycopy(part.rows, 0, rows, count, part.count);
      count += part.count;
    }
    return new Selection(rows, count);
  }

  /** The rows of this selection at the positions that {@code inner} picks. */
  public Selection narrow(Selection inner) {
    return new Selection(inner.pick(rows), inner.count);
  }

  /** The selected rows at the positions from {@code from} up to, and without, {@code to}. */
  public Selection slice(int from, int to) {
    return new Selection(Arrays.copyOfRange(rows, from, to), to - from);
  }

  /** The same rows, numbered from {@code offset}. */
  public Selection shift(int offset) {
    int[] shifted = new int[count];
    for (int i = 0; i < count; i++) {
      shifted[i] = rows[i] + offset;
    }
    return new Selection(shifted, count);
  }

  /** The selected entries of an array. */
  public int[] pick(int[] values) {
    int[] picked = new int[count];
    for (int i = 0; i < count; i++) {
      picked[i] = values[rows[i]];
    }
    return picked;
  }

  /** The rows below {@code total} that are not selected. */
  public Selection complement(int total) {
    // The rows are marked, and then collected in the same array, so that no loop has a branch.
    int[] others = new int[total];
    for (int i = 0; i < count; i++) {
      others[rows[i]] = 1;
    }
    int found = 0;
    for (int row = 0; row < total; row++) {
      int selected = others[row];
      others[found] = row;
      found += 1 - selected;
    }
    return new Selection(others, found);
  }

  /** The selected rows in which the column is not NULL. */
  public Selection withoutNulls(Column column) {
    boolean[] nulls = column.nulls();
    if (nulls == null) {
      return this;
    }
    int[] kept = new int[count];
    int found = 0;
    for (int i = 0; i < count; i++) {
      kept[found] = rows[i];
      found += nulls[rows[i]] ? 0 : 1;
    }
    return new Selection(kept, found);
  }

  /** The selected rows in which a boolean column is TRUE. */
  public Selection whereTrue(Column column) {
    int[] values = ((IntColumn) column).values();
    int[] kept = new int[count];
    int found = 0;
    for (int i = 0; i < count; i++) {
      kept[found] = rows[i];
      found += values[rows[i]] & 1;
    }
    return new Selection(kept, found).withoutNulls(column);
  }
}
