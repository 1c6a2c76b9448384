package io.hyperrect.engine.expression;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.Selection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A LIKE pattern whose only wildcard is {@code %}: the texts between those, in order. */
record LikePattern(List<String> parts) {
  static @Nullable LikePattern of(String pattern) {
    return pattern.contains("_") || pattern.contains("\\")
        ? null
        : new LikePattern(List.of(pattern.split("%", -1)));
  }

  /** The rows that are not NULL and match, or with {@code negated} do not. */
  Selection select(Column column, boolean negated) {
    int[] rows = new int[column.size()];
    int count = 0;
    for (int row = 0; row < rows.length; row++) {
      rows[count] = row;
      count += column.get(row) instanceof String text && matches(text) != negated ? 1 : 0;
    }
    return new Selection(rows, count);
  }

  private boolean matches(String text) {
    String first = parts.get(0);
    if (parts.size() == 1 || !text.startsWith(first)) {
      return text.equals(first);
    }
    int position = first.length();
    for (int i = 1; i < parts.size() - 1; i++) {
      int found = text.indexOf(parts.get(i), position);
      if (found < 0) {
        return false;
      }
      position = found + parts.get(i).length();
    }
    String last = parts.get(parts.size() - 1);
    return text.length() - position >= last.length() && text.endsWith(last);
  }
}
