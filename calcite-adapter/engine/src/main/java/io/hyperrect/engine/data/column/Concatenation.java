package io.hyperrect.engine.data.column;

import com.google.common.primitives.Booleans;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Joins the parts of a column end to end. */
final class Concatenation {
  private Concatenation() {}

  static Column of(List<? extends Column> allParts) {
    List<? extends Column> parts = allParts.stream().filter(part -> part.size() > 0).toList();
    if (parts.size() <= 1) {
      return parts.isEmpty() ? allParts.get(0) : parts.get(0);
    }
    int size = Math.toIntExact(parts.stream().mapToLong(Column::size).sum());
    Column first =
        parts.stream()
            .filter(part -> !isOnlyNull(part))
            .findFirst()
            .map(Column.class::cast)
            .orElse(parts.get(0));
    if (first instanceof LongColumn decimals
        && parts.stream().anyMatch(Concatenation::isOnlyNull)) {
      return of(
          parts.stream()
              .map(
                  part ->
                      isOnlyNull(part)
                          ? decimals.withValues(new long[part.size()], part.nulls())
                          : part)
              .toList());
    }
    if (parts.stream().anyMatch(TextColumn.class::isInstance)
        && parts.stream().allMatch(TextColumn::holdsText)) {
      return TextConcatenation.of(parts.stream().map(TextColumn::of).toList(), size);
    }
    if (!parts.stream().allMatch(part -> storedAlike(first, part))) {
      return boxed(parts, size);
    }
    boolean[] nulls =
        parts.stream().anyMatch(part -> part.nulls() != null)
            ? fill(new boolean[size], parts, Column::nulls)
            : null;
    if (first instanceof IntColumn) {
      int[] values = fill(new int[size], parts, part -> ((IntColumn) part).values());
      return new IntColumn(first.encoding(), values, nulls);
    } else if (first instanceof LongColumn longs) {
      long[] values = fill(new long[size], parts, part -> ((LongColumn) part).values());
      return longs.withValues(values, nulls);
    } else if (first instanceof DoubleColumn) {
      double[] values = fill(new double[size], parts, part -> ((DoubleColumn) part).values());
      return new DoubleColumn(first.encoding(), values, nulls);
    }
    return new ObjectColumn(fill(new Object[size], parts, part -> ((ObjectColumn) part).values()));
  }

  /** A decimal without a value has no scale, and so is an object. */
  private static boolean isOnlyNull(Column part) {
    boolean[] nulls = part.nulls();
    return part instanceof ObjectColumn && nulls != null && !Booleans.contains(nulls, false);
  }

  private static boolean storedAlike(Column a, Column b) {
    return a.getClass() == b.getClass()
        && a.encoding() == b.encoding()
        && !(a instanceof LongColumn longs && longs.scale() != ((LongColumn) b).scale());
  }

  /** Decimals may be scaled longs in one part and objects in the next. */
  private static Column boxed(List<? extends Column> parts, int size) {
    @Nullable Object[] values = new Object[size];
    int offset = 0;
    for (Column part : parts) {
      for (int row = 0; row < part.size(); row++) {
        values[offset++] = part.get(row);
      }
    }
    return new ObjectColumn(values);
  }

  private static <A> A fill(
      A target, List<? extends Column> parts, Function<Column, @Nullable Object> array) {
    int offset = 0;
    for (Column part : parts) {
      Object source = array.apply(part);
      if (source != null) {
        System.arraycopy(source, 0, target, offset, part.size());
      }
      offset += part.size();
    }
    return target;
  }
}
