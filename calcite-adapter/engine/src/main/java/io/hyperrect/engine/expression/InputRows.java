package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Selection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The input of an expression: a few thousand rows at most, whose columns are fetched on demand. */
public final class InputRows {
  /** Fetches one field's values. */
  @FunctionalInterface
  public interface Source {
    /** The field in the selected rows, or in all rows if there is no selection. */
    Column fetch(int field, @Nullable Selection selection);
  }

  private final Source source;
  private final @Nullable Selection selection;
  private final int count;
  private final Map<Integer, Column> fetched = new HashMap<>();

  private InputRows(Source source, @Nullable Selection selection, int count) {
    this.source = source;
    this.selection = selection;
    this.count = count;
  }

  public static InputRows of(Source source, int count) {
    return new InputRows(source, null, count);
  }

  /** A batch's rows from {@code from} up to, and without, {@code to}. */
  public static InputRows of(Batch batch, int from, int to) {
    return of(
        (field, selection) -> {
          Column column = batch.column(field);
          if (selection == null) {
            return to - from == column.size() ? column : column.slice(from, to);
          }
          return column.gather(selection.shift(from).rows(), selection.count());
        },
        to - from);
  }

  /** One row without columns, on which to evaluate a constant. */
  public static InputRows one() {
    return of(new Batch(1, List.of()), 0, 1);
  }

  public int count() {
    return count;
  }

  Column column(int field) {
    return fetched.computeIfAbsent(field, unused -> source.fetch(field, selection));
  }

  /** Some of these rows. */
  public InputRows select(Selection inner) {
    if (inner.count() == count) {
      return this;
    }
    return new InputRows(
        source, selection == null ? inner : selection.narrow(inner), inner.count());
  }
}
