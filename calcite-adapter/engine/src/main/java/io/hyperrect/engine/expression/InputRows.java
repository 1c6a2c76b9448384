package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Selection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.rex.RexCall;
import org.jspecify.annotations.Nullable;

/** The input of an expression: a few thousand rows at most, whose columns are fetched on demand. */
public final class InputRows {
  /** No more computed values are kept, however long an expression is. */
  private static final int MOST_KNOWN = 64;

  /** Fetches one field's values. */
  @FunctionalInterface
  public interface Source {
    /** The field in the selected rows, or in all rows if there is no selection. */
    Column fetch(int field, @Nullable Selection selection);
  }

  private final Source source;
  private final @Nullable Selection selection;
  private final int count;

  /** By field number, or by expression. */
  private final Map<Object, Column> known = new HashMap<>();

  private InputRows(Source source, @Nullable Selection selection, int count) {
    this.source = source;
    this.selection = selection;
    this.count = count;
  }

  public static InputRows of(Source source, int count) {
    return new InputRows(source, null, count);
  }

  /**
   * A batch's rows from {@code from} up to, and without, {@code to}. Threads may share them only to
   * {@link #select} from rows that start at 0.
   */
  public static InputRows of(Batch batch, int from, int to) {
    Source range =
        new Source() {
          /** The fields of one selection are most often fetched one after another. */
          private @Nullable Selection last;

          private int[] rows = {};

          @Override
          public Column fetch(int field, @Nullable Selection selection) {
            Column column = batch.column(field);
            if (selection == null) {
              return to - from == column.size() ? column : column.slice(from, to);
            } else if (from == 0) {
              return column.gather(selection.rows(), selection.count());
            } else if (!selection.equals(last)) {
              last = selection;
              rows = selection.shift(from).rows();
            }
            return column.gather(rows, rows.length);
          }
        };
    return of(range, to - from);
  }

  /** One row without columns, on which to evaluate a constant. */
  public static InputRows one() {
    return of(new Batch(1, List.of()), 0, 1);
  }

  public int count() {
    return count;
  }

  Column column(int field) {
    return known.computeIfAbsent(field, unused -> source.fetch(field, selection));
  }

  /** An expression's values, which are computed only the first time. */
  Column computed(RexCall expression, Projection projection) {
    Column values = known.get(expression);
    if (values == null) {
      values = projection.evaluate(this);
      if (known.size() < MOST_KNOWN) {
        known.put(expression, values);
      }
    }
    return values;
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
