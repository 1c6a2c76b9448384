package io.hyperrect.engine.data.column;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Collection;
import java.util.Map;
import org.apache.calcite.avatica.util.ByteString;
import org.jspecify.annotations.Nullable;

/** Values that have no primitive form, as Calcite's rows hold them. NULL is {@code null}. */
public final class ObjectColumn extends Column {
  private static final int LENGTH_BYTES = 4;
  private static final int OPAQUE_BYTES = 16;

  private final @Nullable Object[] values;

  public ObjectColumn(@Nullable Object[] values) {
    this(values, findNulls(values));
  }

  private ObjectColumn(@Nullable Object[] values, boolean @Nullable [] nulls) {
    super(Encoding.OBJECT, nulls);
    this.values = values;
  }

  public @Nullable Object[] values() {
    return values;
  }

  @Override
  public int size() {
    return values.length;
  }

  @Override
  public @Nullable Object get(int row) {
    return values[row];
  }

  @Override
  public ObjectColumn gather(int[] rows, int count) {
    @Nullable Object[] gathered = new Object[count];
    for (int i = 0; i < count; i++) {
      gathered[i] = values[rows[i]];
    }
    return new ObjectColumn(gathered, gatherNulls(rows, count));
  }

  @Override
  public ObjectColumn slice(int from, int to) {
    return new ObjectColumn(Arrays.copyOfRange(values, from, to), sliceNulls(from, to));
  }

  @Override
  public long bytes() {
    return bytesOf(Arrays.asList(values));
  }

  private static long bytesOf(Collection<?> values) {
    long bytes = 0;
    for (Object value : values) {
      bytes += bytesOf(value);
    }
    return bytes;
  }

  private static long bytesOf(@Nullable Object value) {
    if (value == null) {
      return LENGTH_BYTES;
    } else if (value instanceof String text) {
      return LENGTH_BYTES + (long) text.length();
    } else if (value instanceof ByteString binary) {
      return LENGTH_BYTES + (long) binary.length();
    } else if (value instanceof BigDecimal decimal) {
      return decimal.precision() <= 18 ? Long.BYTES : 2 * Long.BYTES;
    } else if (value instanceof Number) {
      return Long.BYTES;
    } else if (value instanceof Object[] fields) {
      return bytesOf(Arrays.asList(fields));
    } else if (value instanceof Series series) {
      return LENGTH_BYTES + (long) Long.BYTES * series.size();
    } else if (value instanceof Collection<?> elements) {
      return LENGTH_BYTES + bytesOf(elements);
    } else if (value instanceof Map<?, ?> map) {
      return LENGTH_BYTES + bytesOf(map.keySet()) + bytesOf(map.values());
    }
    return OPAQUE_BYTES;
  }

  private static boolean @Nullable [] findNulls(@Nullable Object[] values) {
    boolean[] nulls = null;
    for (int row = 0; row < values.length; row++) {
      if (values[row] == null) {
        if (nulls == null) {
          nulls = new boolean[values.length];
        }
        nulls[row] = true;
      }
    }
    return nulls;
  }
}
