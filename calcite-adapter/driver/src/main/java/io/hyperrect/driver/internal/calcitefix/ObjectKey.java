package io.hyperrect.driver.internal.calcitefix;

import static java.util.Collections.singletonList;

import io.hyperrect.engine.function.scalar.CodeCorrections;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.calcite.linq4j.function.EqualityComparer;
import org.apache.calcite.runtime.FlatLists;
import org.apache.calcite.runtime.Utilities;
import org.jspecify.annotations.Nullable;

/**
 * A key of Calcite's operators whose fields need not be comparable, and in which a ROW and a number
 * count by their values. Generated code makes it.
 */
public final class ObjectKey extends AbstractList<@Nullable Object>
    implements FlatLists.ComparableList<@Nullable Object> {
  /** Compares keys of one field in the same way. */
  public static final EqualityComparer<@Nullable Object> BY_VALUE =
      new EqualityComparer<>() {
        @Override
        public boolean equal(@Nullable Object a, @Nullable Object b) {
          return byValue(singletonList(a)).equals(byValue(singletonList(b)));
        }

        @Override
        public int hashCode(@Nullable Object key) {
          return byValue(singletonList(key)).hashCode();
        }
      };

  private final @Nullable Object[] fields;

  /** The fields, with a list in place of each ROW, which is an array. */
  private final List<@Nullable Object> values;

  public ObjectKey(@Nullable Object[] fields) {
    this.fields = fields;
    this.values = byValue(Arrays.asList(fields));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof ObjectKey key ? values.equals(key.values) : values.equals(other);
  }

  @Override
  public int hashCode() {
    return values.hashCode();
  }

  @Override
  public @Nullable Object get(int index) {
    return fields[index];
  }

  @Override
  public int size() {
    return fields.length;
  }

  @Override
  @SuppressWarnings("rawtypes") // Calcite's interface has the raw type.
  public int compareTo(List other) {
    return Utilities.compare(values, other instanceof ObjectKey key ? key.values : other);
  }

  private static List<@Nullable Object> byValue(Collection<?> items) {
    List<@Nullable Object> values = new ArrayList<>(items.size());
    for (Object item : items) {
      if (item instanceof Object[] row) {
        values.add(byValue(Arrays.asList(row)));
      } else if (item instanceof List<?> list) {
        values.add(byValue(list));
      } else if (item instanceof Map<?, ?> map) {
        values.add(
            map.entrySet().stream()
                .map(entry -> byValue(Arrays.asList(entry.getKey(), entry.getValue())))
                .collect(Collectors.toSet()));
      } else {
        values.add(CodeCorrections.key(item, 0));
      }
    }
    return values;
  }
}
