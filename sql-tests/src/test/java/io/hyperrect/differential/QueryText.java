package io.hyperrect.differential;

import io.hyperrect.support.Answers;
import java.util.List;

/**
 * A random query.
 *
 * @param text with {@linkplain SqlText#either both spellings} where DuckDB needs its own
 * @param ordered whether the rows have one right order
 */
record QueryText(String text, boolean ordered) {
  String sql() {
    return SqlText.forUs(text);
  }

  String forDuckDb() {
    return SqlText.forDuckDb(text);
  }

  /** An engine's rows, in an order in which they can be compared with another's. */
  List<List<Object>> comparable(List<List<Object>> rows) {
    return ordered ? rows : Answers.sorted(rows);
  }
}
