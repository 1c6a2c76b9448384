package io.hyperrect.engine.format.infer;

import com.google.common.collect.Range;
import com.google.common.collect.RangeSet;
import com.google.common.collect.TreeRangeSet;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.format.table.ColumnType;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What the chunks of a column have shown under one reading. Apart from the values that the
 * allowance lets it keep, its size does not grow with theirs. It is not safe for several threads.
 */
final class ColumnStats {
  private static final int SAMPLE_VALUES = 16;

  /** So many rows, or the bytes below, tell well enough how much memory a row takes. */
  private static final int MEASURED_ROWS = 50_000;

  private static final int MEASURED_BYTES = 1 << 24;

  final RangeSet<Long> chunks = TreeRangeSet.create();
  final CellStats evidence = new CellStats();
  final Map<Long, Column> kept = new HashMap<>();

  long rowCount;
  boolean hasNulls;

  /** Tells of the first cell that can be read two ways. */
  @Nullable Supplier<String> doubt;

  /** The last cell of the last chunk with rows, unless that is NULL. */
  @Nullable String lastValue;

  long lastChunk = -1;

  private final ValueQuota quota;
  private final NavigableMap<Long, List<String>> firstValues = new TreeMap<>();

  private long doubtChunk = Long.MAX_VALUE;
  private long nullWordChunk = Long.MAX_VALUE;
  private long takenBytes;
  private long measuredRows;
  private long measuredBytes;

  ColumnStats(ValueQuota quota) {
    this.quota = quota;
  }

  /** Whether the next chunk's texts are to be kept or measured. */
  boolean wantsValues() {
    return !quota.isSpent() || (measuredRows < MEASURED_ROWS && measuredBytes < MEASURED_BYTES);
  }

  void add(long chunk, CellBuffer cells, CellParser parser, Column column, ColumnType type) {
    chunks.add(Range.closedOpen(chunk, chunk + 1));
    evidence.merge(parser.evidence);
    if (parser.evidence.nullWord != null && chunk < nullWordChunk) {
      nullWordChunk = chunk;
      evidence.nullWord = parser.evidence.nullWord;
    }
    rowCount += column.size();
    hasNulls |= column.nulls() != null;
    if (column.size() > 0 && chunk > lastChunk) {
      lastChunk = chunk;
      lastValue = column.isNull(column.size() - 1) ? null : cells.text(column.size() - 1);
    }
    sample(chunk, cells, column);
    if (parser.storesValues()) {
      int width = type.memoryWidth() + (column.nulls() == null ? 0 : 1);
      long bytes =
          (long) width * column.size()
              + (column instanceof TextColumn text ? text.dictionary().heapBytes() : 0);
      measuredRows += column.size();
      measuredBytes += bytes;
      takenBytes += bytes;
      quota.take(bytes);
      kept.put(chunk, column);
    }
    if (quota.isSpent()) {
      kept.clear();
    }
  }

  void addDoubt(long chunk, Supplier<String> description) {
    if (chunk < doubtChunk) {
      doubtChunk = chunk;
      doubt = description;
    }
  }

  /** The first few cells that are not NULL. */
  List<String> sample() {
    return firstValues.values().stream().flatMap(List::stream).limit(SAMPLE_VALUES).toList();
  }

  double bytesPerRow() {
    return (double) measuredBytes / Math.max(1, measuredRows);
  }

  /** Returns its memory to the allowance, as its reading has fallen. */
  void discard() {
    quota.giveBack(takenBytes);
  }

  private void sample(long chunk, CellBuffer cells, Column column) {
    int earlier = firstValues.headMap(chunk).values().stream().mapToInt(List::size).sum();
    List<String> values = new ArrayList<>();
    for (int row = 0; row < column.size() && earlier + values.size() < SAMPLE_VALUES; row++) {
      if (!column.isNull(row)) {
        values.add(cells.text(row));
      }
    }
    if (!values.isEmpty()) {
      firstValues.put(chunk, values);
    }
  }
}
