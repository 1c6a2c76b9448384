package io.hyperrect.engine.memory;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.ObjectColumn;
import io.hyperrect.engine.data.column.Series;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.column.TextDictionary;
import io.hyperrect.engine.data.column.TextEntries;
import java.util.Arrays;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.Map;
import org.apache.calcite.avatica.util.ByteString;
import org.jspecify.annotations.Nullable;

/** About how much of the heap rows take. Objects are sampled, so it takes constant time. */
public final class HeapSize {
  private static final int COLUMN_BYTES = 64;
  private static final int REFERENCE_BYTES = 4;
  private static final int OBJECT_BYTES = 48;
  private static final int MAX_SAMPLES = 64;
  private static final int ROWS_PER_SAMPLE = 64;

  private HeapSize() {}

  public static long of(Batch batch) {
    long bytes = 0;
    for (Column column : batch.columns()) {
      bytes += of(column);
    }
    return bytes;
  }

  /** The size without the objects, which a filtered copy shares. */
  public static long ofArrays(Batch batch) {
    return batch.columns().stream().mapToLong(HeapSize::ofArrays).sum();
  }

  /** The size of one of the batch's rows, were it the only one with its values. */
  public static long ofRow(Batch batch) {
    return (ofCopy(batch) - (long) COLUMN_BYTES * batch.columns().size())
        / Math.max(1, batch.rowCount());
  }

  static long of(Column column) {
    if (column instanceof TextColumn text) {
      return ofArrays(column) + ofTexts(text);
    }
    return ofArrays(column)
        + (column instanceof ObjectColumn objects ? ofValues(objects.values(), true) : 0);
  }

  private static long ofArrays(Column column) {
    long width = column instanceof IntColumn || column.encoding() == Encoding.OBJECT ? 4 : 8;
    return COLUMN_BYTES + column.size() * (column.nulls() == null ? width : width + 1);
  }

  /** The size of a copy from disk, in which no two rows share an object. */
  static long ofCopy(Batch batch) {
    long bytes = of(batch);
    for (Column column : batch.columns()) {
      if (column instanceof ObjectColumn objects) {
        bytes += ofValues(objects.values(), false) - ofValues(objects.values(), true);
      } else if (column instanceof TextColumn text) {
        bytes += Math.max(0, ofUnshared(text) - ofTexts(text));
      }
    }
    return bytes;
  }

  /** The dictionary, or for a few of its rows their part of it. */
  private static long ofTexts(TextColumn column) {
    TextDictionary dictionary = column.dictionary();
    return column.size() >= dictionary.size() - 1
        ? dictionary.heapBytes()
        : Math.min(dictionary.heapBytes(), ofUnshared(column));
  }

  private static long ofUnshared(TextColumn column) {
    int samples = samples(column.size());
    double bytes = 0;
    for (int i = 0; i < samples; i++) {
      int code = column.codes()[(int) ((long) i * column.size() / samples)];
      bytes += TextEntries.ENTRY_BYTES + column.dictionary().length(code);
    }
    return samples == 0 ? 0 : (long) (bytes * column.size() / samples);
  }

  private static int samples(int rowCount) {
    return Math.min(rowCount, Math.min(MAX_SAMPLES, 4 + rowCount / ROWS_PER_SAMPLE));
  }

  private static long ofValues(@Nullable Object[] values, boolean shared) {
    int samples = samples(values.length);
    IdentityHashMap<@Nullable Object, Boolean> repeated = new IdentityHashMap<>(samples);
    long once = 0;
    long sampled = 0;
    for (int i = 0; i < samples; i++) {
      Object value = values[(int) ((long) i * values.length / samples)];
      long bytes = ofValue(value);
      Boolean before = shared ? repeated.put(value, repeated.containsKey(value)) : null;
      // An object that a small sample meets twice is in many rows, and stands for itself alone.
      if (before == null) {
        sampled += bytes;
      } else if (!before) {
        sampled -= bytes;
        once += bytes;
      }
    }
    return samples == 0 ? 0 : once + (long) ((double) sampled * values.length / samples);
  }

  private static long ofValue(@Nullable Object value) {
    if (value == null) {
      return 0;
    } else if (value instanceof String text) {
      boolean wide = !text.isEmpty() && text.charAt(text.length() / 2) > 0xFF;
      return OBJECT_BYTES + (long) text.length() * (wide ? 2 : 1);
    } else if (value instanceof ByteString binary) {
      return OBJECT_BYTES + (long) binary.length();
    } else if (value instanceof Object[] fields) {
      return ofValue(Arrays.asList(fields));
    } else if (value instanceof Collection<?> elements && !(value instanceof Series)) {
      return OBJECT_BYTES + elements.stream().mapToLong(e -> REFERENCE_BYTES + ofValue(e)).sum();
    } else if (value instanceof Map<?, ?> map) {
      return ofValue(map.keySet()) + ofValue(map.values());
    }
    return OBJECT_BYTES;
  }
}
