package io.hyperrect.driver.session;

import java.util.AbstractList;
import java.util.List;
import org.apache.calcite.runtime.FlatLists;
import org.apache.calcite.runtime.Utilities;
import org.jspecify.annotations.Nullable;

/** A key of Calcite's operators whose fields need not be comparable. Generated code makes it. */
public final class ObjectKey extends AbstractList<@Nullable Object>
    implements FlatLists.ComparableList<@Nullable Object> {
  private final @Nullable Object[] fields;

  public ObjectKey(@Nullable Object[] fields) {
    this.fields = fields;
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
    return Utilities.compare(this, other);
  }
}
