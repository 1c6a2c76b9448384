package io.hyperrect.engine.format.infer;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import org.jspecify.annotations.Nullable;

/** Reads true and false, and their other spellings. */
final class BooleanParser extends CellParser {
  /** In pairs, from the surest spelling to those that count only when a BOOLEAN is asked for. */
  private static final Spellings WORDS =
      Spellings.anyCase("false", "true", "no", "yes", "f", "t", "n", "y", "0", "1", "off", "on");

  private static final int SURE_WORDS = 2;
  private static final int GUESSED_WORDS = 6;

  private final boolean guess;
  private final int[] values;

  BooleanParser(ColumnFormat reading, int rowCount) {
    guess = reading.isGuess();
    values = new int[rowCount];
  }

  @Override
  boolean readsStrings() {
    return !guess;
  }

  @Override
  boolean parse(byte[] bytes, int from, int to, int row) {
    int word = WORDS.indexOf(bytes, from, to);
    if (word < 0 || (guess && word >= GUESSED_WORDS)) {
      return false;
    }
    values[row] = word % 2;
    // A column of nothing but F or NO more likely holds a sex or a country.
    evidence.flags |=
        word < SURE_WORDS ? CellStats.CONVINCING : word % 2 == 1 ? CellStats.YES : CellStats.NO;
    return true;
  }

  @Override
  Column finish(boolean @Nullable [] nullRows) {
    return new IntColumn(Encoding.BOOLEAN, values, nullRows);
  }
}
