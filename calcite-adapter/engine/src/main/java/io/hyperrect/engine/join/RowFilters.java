package io.hyperrect.engine.join;

import io.hyperrect.engine.column.Selection;
import io.hyperrect.engine.join.index.CodeBits;
import io.hyperrect.engine.runtime.Threads;
import java.util.List;

/** Selections of rows by their codes. */
final class RowFilters {
  private RowFilters() {}

  /** The rows that have no negative code in any of the arrays, of which there is at least one. */
  static Selection whereFound(List<int[]> codes, Threads threads) {
    return Selection.concat(
        threads.mapRanges(
            codes.get(0).length,
            (from, to) -> {
              int[] rows = Selection.range(from, to).rows();
              int count = rows.length;
              for (int[] each : codes) {
                int kept = 0;
                for (int i = 0; i < count; i++) {
                  int row = rows[i];
                  rows[kept] = row;
                  kept += ~each[row] >>> 31;
                }
                count = kept;
              }
              return new Selection(rows, count);
            }));
  }

  /** The rows whose code in each array is in the set that goes with it. There is at least one. */
  static Selection whereIn(List<int[]> codes, List<CodeBits> sets, Threads threads) {
    return Selection.concat(
        threads.mapRanges(
            codes.get(0).length,
            (from, to) -> {
              Selection kept = Selection.range(from, to);
              for (int i = 0; i < codes.size(); i++) {
                kept = retain(kept, codes.get(i), sets.get(i));
              }
              return kept;
            }));
  }

  /** Keeps, in the same array, the rows whose code is in the set. */
  static Selection retain(Selection selection, int[] codes, CodeBits set) {
    int[] rows = selection.rows();
    int kept = 0;
    for (int i = 0; i < selection.count(); i++) {
      int row = rows[i];
      rows[kept] = row;
      kept += set.test(codes[row]);
    }
    return new Selection(rows, kept);
  }

  /** The first row of each code from {@code firstCode} on, for codes given in order of arrival. */
  static Selection firstOfEach(int[] codes, int firstCode) {
    int[] rows = new int[codes.length];
    int count = 0;
    for (int row = 0; row < codes.length; row++) {
      rows[count] = row;
      count += codes[row] == firstCode + count ? 1 : 0;
    }
    return new Selection(rows, count);
  }
}
