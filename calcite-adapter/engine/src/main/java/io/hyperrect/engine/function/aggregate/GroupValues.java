package io.hyperrect.engine.function.aggregate;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.key.ValueOrder;
import java.util.Arrays;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/**
 * One value of any type for each group, taken from the rows of passing columns. The values are
 * longs that sort as they do, for as long as the columns hold primitives of one scale.
 */
final class GroupValues {
  private final RelDataType type;
  private boolean[] seen = {};
  private long[] words = {};
  private @Nullable Object[] objects = {};
  private boolean boxed;

  /** A column that is stored as the values are. */
  private @Nullable Column source;

  private long[] sourceWords = {};

  GroupValues(RelDataType type) {
    this.type = type;
  }

  /** The NULLs of a column in which only these groups have a value. */
  static boolean @Nullable [] unseen(boolean[] seen, int groupCount) {
    boolean[] nulls = new boolean[groupCount];
    boolean any = false;
    for (int group = 0; group < groupCount; group++) {
      nulls[group] = !seen[group];
      any |= nulls[group];
    }
    return any ? nulls : null;
  }

  /** A primitive column's values as longs in the same order. NaN is greater than every number. */
  static long[] words(Column column) {
    if (!(column instanceof DoubleColumn doubles)) {
      return Numerics.unscaled(column);
    }
    double[] values = doubles.values();
    long[] words = new long[values.length];
    for (int row = 0; row < words.length; row++) {
      words[row] = Numerics.sortable(Double.doubleToLongBits(values[row]));
    }
    return words;
  }

  /** The reverse of {@link #words}, for all but decimals. */
  static Column ofWords(long[] words, boolean @Nullable [] nulls, Encoding encoding) {
    if (encoding == Encoding.FLOAT || encoding == Encoding.DOUBLE) {
      double[] doubles = new double[words.length];
      Arrays.setAll(doubles, row -> Double.longBitsToDouble(Numerics.sortable(words[row])));
      return new DoubleColumn(encoding, doubles, nulls);
    }
    return requireNonNull(Numerics.narrow(words, nulls, encoding));
  }

  /** Makes this the column whose rows are compared and taken. */
  void readFrom(Column column) {
    if (column.size() == 0) {
      return;
    }
    if (!boxed && !fitsWords(column)) {
      Column earlier = column(seen.length);
      objects = new Object[seen.length];
      Arrays.setAll(objects, earlier::get);
      words = new long[0];
      boxed = true;
    }
    source = column;
    sourceWords = boxed ? words : words(column);
  }

  boolean has(int group) {
    return seen[group];
  }

  /** Compares a row's value with a group's. Neither is NULL. */
  int compare(int row, int group) {
    if (source instanceof TextColumn text && objects[group] instanceof String own) {
      return text.compare(row, own);
    }
    return boxed
        ? ValueOrder.compare(requireNonNull(source).get(row), objects[group])
        : Long.compare(sourceWords[row], words[group]);
  }

  /** Gives the group a row's value, which is not NULL. */
  void take(int row, int group) {
    seen[group] = true;
    if (boxed) {
      objects[group] = requireNonNull(source).get(row);
    } else {
      words[group] = sourceWords[row];
    }
  }

  /** Compares the values of two groups. Neither is NULL. */
  int compareGroups(int group, int other) {
    return boxed
        ? ValueOrder.compare(objects[group], objects[other])
        : Long.compare(words[group], words[other]);
  }

  /** Gives a group the value that another has. */
  void copy(int from, int to) {
    seen[to] = true;
    if (boxed) {
      objects[to] = objects[from];
    } else {
      words[to] = words[from];
    }
  }

  Column column(int groupCount) {
    if (boxed || source == null) {
      return ColumnBuilder.column(type, Arrays.copyOf(objects, groupCount));
    }
    long[] values = Arrays.copyOf(words, groupCount);
    boolean[] nulls = unseen(seen, groupCount);
    return source instanceof LongColumn longs
        ? longs.withValues(values, nulls)
        : ofWords(values, nulls, source.encoding());
  }

  void resize(int capacity) {
    seen = Arrays.copyOf(seen, capacity);
    if (boxed) {
      objects = Arrays.copyOf(objects, capacity);
    } else {
      words = Arrays.copyOf(words, capacity);
    }
  }

  private boolean fitsWords(Column column) {
    return (Numerics.isExact(column) || column instanceof DoubleColumn)
        && (source == null || Numerics.scale(source) == Numerics.scale(column));
  }
}
