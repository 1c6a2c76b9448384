package io.hyperrect.engine.format.infer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Range;
import com.google.common.collect.RangeSet;
import com.google.common.collect.TreeRangeSet;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.format.table.ColumnType;
import io.hyperrect.engine.format.table.Field;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.Widening;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds one column's type, from chunks that arrive on any thread in any order, and keeps its values
 * for as long as an allowance lasts.
 *
 * <p>The type is that of the first of a list of readings that fits every cell. Each chunk is read
 * with the first reading that no chunk has refuted yet, so that most files take one pass. A chunk
 * that was read with a reading that fell later must be given again.
 */
public final class ColumnLoader {
  private final String name;
  private final FileOptions options;
  private final ValueQuota quota;
  private final List<ColumnFormat> readings;
  private final RangeSet<Long> seen = TreeRangeSet.create();
  private volatile int current;
  private ColumnStats tally;

  public ColumnLoader(String name, FileOptions options, ValueQuota quota) {
    this.name = name;
    this.options = options;
    this.quota = quota;
    this.readings = ColumnFormat.candidates(options, options.type(name).orElse(null));
    this.tally = new ColumnStats(quota);
  }

  /** A column whose only chunk, number 0, has the given texts. An empty one is NULL. */
  public static ColumnLoader of(String name, List<String> texts) {
    return of(name, texts, "", false);
  }

  /**
   * The same, read in a given way.
   *
   * @param given options, as they are written after a path
   * @param quoted whether words such as NULL are text
   */
  public static ColumnLoader of(String name, List<String> texts, String given, boolean quoted) {
    CellBuffer cells = new CellBuffer();
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (String text : texts) {
      int start = bytes.size();
      bytes.writeBytes(text.getBytes(UTF_8));
      cells.add(start, bytes.size(), quoted && !text.isEmpty());
    }
    cells.refer(bytes.toByteArray());
    // Nothing may be ambiguous here, as nobody could settle it.
    FileOptions options = FileOptions.parse("dates=ymd&decimal=point&" + given);
    ColumnLoader loader = new ColumnLoader(name, options, new ValueQuota(Long.MAX_VALUE));
    CellRules rules = new CellRules(CellRules.Quotes.PROTECT_TEXT, false, List.of());
    do {
      loader.accept(0, cells, rules, row -> () -> name);
    } while (!loader.review(name));
    return loader;
  }

  public String name() {
    return name;
  }

  /** Reads a chunk, unless it has been read in the way that now holds. */
  public void accept(long chunk, CellBuffer cells, CellRules rules, Places places) {
    // Empty cells are NULL under every reading, so such a chunk never has to be given again.
    if (cells.areEmpty() || !isWanted(chunk)) {
      return;
    }
    int furthest = 0;
    for (int index = current; ; index = advanceTo(index + 1)) {
      ColumnFormat reading = readings.get(index);
      CellParser parser = reading.parser(cells.size(), wantsValues());
      int misfit = parser.parseAll(cells, rules);
      if (misfit < 0 && !reading.isRefutedBy(parser.evidence)) {
        Column column = parser.column();
        synchronized (this) {
          if (index == current) {
            tally.add(chunk, cells, parser, column, reading.type(parser.evidence));
            if (parser.doubtfulRow() >= 0) {
              tally.addDoubt(chunk, describe(cells, parser.doubtfulRow(), places));
            }
          }
        }
        return;
      }
      furthest = Math.max(furthest, misfit);
      if (index == readings.size() - 1) {
        throw misfit(describe(cells, furthest, places).get());
      }
    }
  }

  /** Whether the chunk was read in a way that has since been refuted. */
  public synchronized boolean needsAgain(long chunk) {
    return seen.contains(chunk) && !tally.chunks.contains(chunk);
  }

  /** Whether every chunk is read in one way, which the chunks together bear out. */
  public synchronized boolean review(Object files) {
    if (!seen.equals(tally.chunks)) {
      return false;
    } else if (reading().isRefutedBy(tally.evidence)) {
      if (current == readings.size() - 1) {
        throw misfit(files + ": column " + name + " has more than 38 digits, which");
      }
      advanceTo(current + 1);
      return false;
    } else if (!reading().isSupportedBy(tally.evidence)) {
      advanceTo(sample().isEmpty() ? readings.size() - 1 : current + 1);
      return false;
    }
    return true;
  }

  /** The column, once it has passed its review, in a table of so many rows. */
  public synchronized Field field(long rowCount) {
    boolean nullable = tally.hasNulls || tally.rowCount < rowCount;
    return new Field(name, reading().type(tally.evidence), nullable, "", name, reading().code());
  }

  /**
   * Joins the chunks that were kept, and lets go of them.
   *
   * @param rowCounts of all chunks in order, since one without a value in the column is not kept
   */
  public synchronized Column values(Map<Long, Integer> rowCounts) {
    ColumnType type = reading().type(tally.evidence);
    List<Column> parts = new ArrayList<>(List.of(type.nulls(0)));
    rowCounts.forEach(
        (chunk, rowCount) -> {
          Column part = tally.kept.remove(chunk);
          parts.add(part == null ? type.nulls(rowCount) : Widening.to(type, part));
        });
    return Column.concat(parts);
  }

  /** About how much memory the column takes in a table of so many rows. */
  public synchronized long memoryBytes(long rowCount) {
    double perRow = Math.max(field(rowCount).type().memoryWidth(), tally.bytesPerRow());
    return (long) (perRow * rowCount);
  }

  /**
   * What the user should know about the column.
   *
   * @param values gives its rows in order. It is asked only to explain an odd column.
   */
  public Notes notes(long rowCount, Supplier<Stream<Column>> values) {
    Notes notes = new Notes(name, reading(), evidence(), options);
    if (reading().kind() == ColumnFormat.Kind.TEXT && reading().isGuess()) {
      notes.explainText(sample(), rowCount, values);
    }
    return notes;
  }

  /** The first few cells that are not NULL. */
  public synchronized List<String> sample() {
    return tally.sample();
  }

  /** The column's cell in the table's last row, which lies in that chunk, or null for NULL. */
  public synchronized @Nullable String lastValue(long lastChunk) {
    return tally.lastChunk == lastChunk ? tally.lastValue : null;
  }

  ColumnFormat reading() {
    return readings.get(current);
  }

  synchronized CellStats evidence() {
    return tally.evidence;
  }

  /** The first cell that can be read two ways. */
  synchronized String doubt() {
    return requireNonNull(tally.doubt).get();
  }

  /** Moves on to the rival convention, unless that has been refuted. */
  synchronized boolean tryRival() {
    ColumnFormat now = reading();
    int before = current;
    ColumnFormat rival = new ColumnFormat(now.kind(), now.convention().rival(), now.demanded());
    return advanceTo(readings.indexOf(rival)) > before;
  }

  private synchronized boolean isWanted(long chunk) {
    seen.add(Range.closedOpen(chunk, chunk + 1));
    return !tally.chunks.contains(chunk);
  }

  private synchronized boolean wantsValues() {
    return tally.wantsValues();
  }

  /** Gives up the readings before this one, and returns the first that is left. */
  private synchronized int advanceTo(int index) {
    if (index > current) {
      current = index;
      tally.discard();
      tally = new ColumnStats(quota);
    }
    return current;
  }

  private Supplier<String> describe(CellBuffer cells, int row, Places places) {
    String text = cells.text(row).strip();
    Supplier<String> place = places.of(row);
    return () -> place.get() + ": " + FileErrors.show(text) + " in column " + name;
  }

  private HyperrectException misfit(String what) {
    return new HyperrectException(
        ErrorCode.MALFORMED_FILE,
        what + " does not fit " + reading().demanded() + ", which the option types asks for");
  }
}
