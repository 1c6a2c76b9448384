package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Selection;
import org.jspecify.annotations.Nullable;

/**
 * Rows on their way into an accumulator.
 *
 * @param groups each row's group
 * @param columns the call's arguments, or its states
 * @param weights how many rows each stands for; null if each stands for one
 */
record Contribution(int[] groups, Batch columns, long @Nullable [] weights) {
  int count() {
    return columns.rowCount();
  }

  /** The first column. */
  Column values() {
    return columns.column(0);
  }

  long weight(int row) {
    return weights == null ? 1 : weights[row];
  }

  Contribution withoutNulls() {
    Selection rows = null;
    for (Column column : columns.columns()) {
      if (column.nulls() != null) {
        rows = rows == null ? Selection.notNull(column) : rows.withoutNulls(column);
      }
    }
    return rows == null ? this : select(rows);
  }

  Contribution select(Selection rows) {
    if (rows.count() == count()) {
      return this;
    }
    long[] selectedWeights = null;
    if (weights != null) {
      selectedWeights = new long[rows.count()];
      for (int i = 0; i < selectedWeights.length; i++) {
        selectedWeights[i] = weights[rows.rows()[i]];
      }
    }
    return new Contribution(
        rows.pick(groups), columns.gather(rows.rows(), rows.count()), selectedWeights);
  }
}
