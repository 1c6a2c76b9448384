package io.hyperrect.engine.aggregate;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.Selection;
import org.jspecify.annotations.Nullable;

/**
 * Rows on their way into an accumulator.
 *
 * @param groups each row's group
 * @param argument the call's argument, if it has one
 * @param weights how many rows each stands for; null if each stands for one
 */
record Contribution(int[] groups, @Nullable Column argument, long @Nullable [] weights, int count) {
  Column values() {
    return requireNonNull(argument);
  }

  long weight(int row) {
    return weights == null ? 1 : weights[row];
  }

  Contribution select(Selection rows) {
    long[] selectedWeights = null;
    if (weights != null) {
      selectedWeights = new long[rows.count()];
      for (int i = 0; i < selectedWeights.length; i++) {
        selectedWeights[i] = weights[rows.rows()[i]];
      }
    }
    return new Contribution(
        rows.pick(groups),
        argument == null ? null : argument.gather(rows.rows(), rows.count()),
        selectedWeights,
        rows.count());
  }
}
