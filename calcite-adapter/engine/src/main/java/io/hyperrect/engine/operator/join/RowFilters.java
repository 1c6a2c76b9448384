package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.operator.join.index.CodeBits;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Selections of rows by their codes. */
final class RowFilters {
  private static final int VECTOR_ROWS = 2048;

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
              // The scratch array stays in the cache, and only what is kept reaches fresh memory.
              int[] rows = new int[Math.min(VECTOR_ROWS, to - from)];
              List<Selection> parts = new ArrayList<>();
              for (int start = from; start < to; start += VECTOR_ROWS) {
                int count =
                    sets.get(0)
                        .select(codes.get(0), start, Math.min(to, start + VECTOR_ROWS), rows);
                for (int i = 1; i < codes.size(); i++) {
                  count = sets.get(i).retain(codes.get(i), rows, count);
                }
                parts.add(new Selection(Arrays.copyOf(rows, count), count));
              }
              return Selection.concat(parts);
            }));
  }
}
