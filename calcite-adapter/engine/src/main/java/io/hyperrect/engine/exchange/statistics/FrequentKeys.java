package io.hyperrect.engine.exchange.statistics;

import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.time.TimeText;
import io.hyperrect.engine.runtime.Optimization;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.datasketches.frequencies.ErrorType;
import org.apache.datasketches.frequencies.ItemsSketch;
import org.jspecify.annotations.Nullable;

/**
 * The most frequent values of one key column, in a Misra-Gries sketch from Apache DataSketches.
 *
 * <p>An update costs as much as joining a row. So a piece's rows are first counted by bucket, and
 * only those in a full bucket reach the sketch: on uniform keys none does. That loses less than 1 /
 * (8 · machines) of the rows for any key, which is too few to burden a machine.
 */
public final class FrequentKeys {
  private static final int FINENESS = 8;
  private static final int UPDATES_PER_MACHINE = 128;
  private static final int LONGEST_LABEL = 40;

  /** A value's place on its dimension, and how it is shown. */
  public record Key(int coordinate, String label) {}

  private final RoutingOptions options;
  private final SqlTypeName type;
  private @Nullable ItemsSketch<Key> sketch;

  FrequentKeys(SqlTypeName type, RoutingOptions options) {
    this.type = type;
    this.options = options;
  }

  /** The keys that the sketch holds, the most frequent first. */
  public List<Key> keys() {
    return entries().stream().map(ItemsSketch.Row::getItem).toList();
  }

  /** Adds some values, of which each stands for {@code weight} rows. */
  void add(Column values, int[] coordinates, int weight, SplittableRandom random) {
    int[] histogram = HashBuckets.histogram(coordinates, coordinates.length);
    int full =
        options.uses(Optimization.LIGHT_KEYS)
            ? coordinates.length / (FINENESS * options.machines())
            : 0;
    int stride =
        Integer.highestOneBit(1 + values.size() / (UPDATES_PER_MACHINE * options.machines()));
    Selection rows = RowSample.oneInEvery(stride, values.size(), random);
    for (int i = 0; i < rows.count(); i++) {
      int row = rows.rows()[i];
      if (histogram[HashBuckets.of(coordinates[row])] > full) {
        sketch().update(new Key(coordinates[row], label(values.get(row))), (long) weight * stride);
      }
    }
  }

  void merge(FrequentKeys other) {
    if (other.sketch != null) {
      sketch().merge(other.sketch);
    }
  }

  /**
   * Writes the counters, which is all that a merge reads. The library's own byte form goes through
   * an incubator module that only Java 17 has, and then only with a flag.
   */
  void write(FrameWriter out) {
    List<ItemsSketch.Row<Key>> entries = entries();
    out.putCount(entries.size());
    for (ItemsSketch.Row<Key> entry : entries) {
      out.putInt(entry.getItem().coordinate());
      out.putString(entry.getItem().label());
      out.putLong(entry.getLowerBound());
    }
  }

  void read(FrameReader in) {
    for (int left = in.getCount(); left > 0; left--) {
      sketch().update(new Key(in.getInt(), in.getString()), Math.max(0, in.getLong()));
    }
  }

  private List<ItemsSketch.Row<Key>> entries() {
    return sketch == null
        ? List.of()
        : List.of(sketch.getFrequentItems(ErrorType.NO_FALSE_NEGATIVES));
  }

  private ItemsSketch<Key> sketch() {
    if (sketch == null) {
      // Its error is 3.5 / size of the rows.
      sketch = new ItemsSketch<>(Integer.highestOneBit(8 * FINENESS * options.machines()));
    }
    return sketch;
  }

  private String label(@Nullable Object value) {
    if (value == null) {
      return "NULL";
    }
    String text =
        switch (type) {
          case DATE -> DateTimeUtils.unixDateToString(((Number) value).intValue());
          case TIME -> DateTimeUtils.unixTimeToString(((Number) value).intValue());
          case TIMESTAMP, TIMESTAMP_WITH_LOCAL_TIME_ZONE, TIMESTAMP_TZ ->
              TimeText.timestamp(((Number) value).longValue());
          default ->
              value instanceof Object[] fields ? Arrays.deepToString(fields) : value.toString();
        };
    if (text.codePointCount(0, text.length()) > LONGEST_LABEL) {
      text = text.substring(0, text.offsetByCodePoints(0, LONGEST_LABEL - 3)) + "...";
    }
    return value instanceof String ? "'" + text + "'" : text;
  }
}
