package io.hyperrect.engine.operator.join.index;

import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.util.List;
import java.util.function.IntUnaryOperator;

/**
 * One stable pass of a counting sort, which reorders several arrays by the codes in one. Each
 * thread counts and then scatters its own slice of the rows.
 *
 * @param starts where each code's rows begin, and then the number of rows
 * @param columns the carried arrays, reordered
 */
record CountingSort(int[] starts, List<int[]> columns) {
  private static final int MIN_SLICE_ROWS = 1 << 15;
  private static final int VECTOR_ROWS = 1 << 10;

  static CountingSort of(
      int[] codes, int domain, List<int[]> carried, Threads threads, Cancellation cancellation) {
    int rowCount = codes.length;
    // A slice has counters for the whole domain, so it pays only with more rows than codes.
    int slices = Math.max(1, Math.min(threads.size(), rowCount / Math.max(MIN_SLICE_ROWS, domain)));
    IntUnaryOperator bound = slice -> (int) ((long) rowCount * slice / slices);
    // Java clears a new array on one thread, so the others count meanwhile.
    int columns = carried.size();
    List<int[]> arrays =
        threads.map(
            columns + slices,
            i ->
                i < columns
                    ? new int[rowCount]
                    : count(
                        codes,
                        domain,
                        bound.applyAsInt(i - columns),
                        bound.applyAsInt(i - columns + 1)));
    List<int[]> sorted = List.copyOf(arrays.subList(0, columns));
    List<int[]> cursors = arrays.subList(columns, arrays.size());
    int[] starts = prefixSums(cursors.toArray(int[][]::new), domain);
    threads.forEach(
        carried.isEmpty() ? 0 : slices,
        slice -> {
          int[] targets = new int[VECTOR_ROWS];
          int end = bound.applyAsInt(slice + 1);
          for (int from = bound.applyAsInt(slice); from < end; from += VECTOR_ROWS) {
            cancellation.check();
            int count = Math.min(VECTOR_ROWS, end - from);
            claim(codes, from, count, cursors.get(slice), targets);
            for (int column = 0; column < sorted.size(); column++) {
              scatter(carried.get(column), from, count, targets, sorted.get(column));
            }
          }
        });
    return new CountingSort(starts, sorted);
  }

  /** The codes themselves, in order. */
  int[] sortedCodes(Threads threads) {
    int[] codes = new int[starts[starts.length - 1]];
    threads.forRanges(
        starts.length - 1,
        (from, to) -> {
          // Marks and a running maximum: a loop for each short run would be mispredicted.
          int end = starts[to];
          for (int code = from; code < to && starts[code] < end; code++) {
            codes[starts[code]] = code;
          }
          int current = 0;
          for (int row = starts[from]; row < end; row++) {
            current = Math.max(current, codes[row]);
            codes[row] = current;
          }
        });
    return codes;
  }

  private static int[] count(int[] codes, int domain, int from, int to) {
    int[] counts = new int[domain];
    for (int row = from; row < to; row++) {
      counts[codes[row]]++;
    }
    return counts;
  }

  /** Turns each slice's counts into the places where its rows go. */
  private static int[] prefixSums(int[][] counts, int domain) {
    int[] starts = new int[domain + 1];
    int total = 0;
    for (int code = 0; code < domain; code++) {
      for (int[] slice : counts) {
        int count = slice[code];
        slice[code] = total;
        total += count;
      }
      starts[code + 1] = total;
    }
    return starts;
  }

  private static void claim(int[] codes, int from, int count, int[] cursors, int[] targets) {
    for (int i = 0; i < count; i++) {
      targets[i] = cursors[codes[from + i]]++;
    }
  }

  private static void scatter(int[] source, int from, int count, int[] targets, int[] sorted) {
    for (int i = 0; i < count; i++) {
      sorted[targets[i]] = source[from + i];
    }
  }
}
