package io.hyperrect.engine.file.cell;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.file.table.ColumnType;
import io.hyperrect.engine.file.table.Field;
import io.hyperrect.engine.file.table.FileErrors;
import io.hyperrect.engine.file.table.FileOptions;
import io.hyperrect.engine.file.table.StringPool;
import io.hyperrect.engine.file.table.Widening;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Gives one column its type and its values, from pieces that arrive on any thread in any order.
 *
 * <p>The type is that of the first of a list of readings that fits every cell. Each piece is read
 * with the first reading that no piece has refuted yet, so that most files take one pass. A piece
 * that was read with a reading that fell later must be given again.
 */
public final class ColumnLoader {
  /** A piece under one reading. The doubt tells of its first cell that can be read two ways. */
  private record Parsed(
      int reading, Column column, Evidence evidence, @Nullable Supplier<String> doubt) {}

  private final String name;
  private final List<Reading> readings;
  private final AtomicInteger current = new AtomicInteger();
  private final Map<Long, Parsed> pieces = Collections.synchronizedMap(new TreeMap<>());
  private final StringPool pool = new StringPool();

  public ColumnLoader(String name, FileOptions options) {
    this.name = name;
    this.readings = Reading.candidates(options, options.type(name).orElse(null));
  }

  /** A column of the given texts, in which an empty one is NULL. */
  public static LoadedColumn load(String name, List<String> texts) {
    Cells cells = new Cells();
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (String text : texts) {
      int start = bytes.size();
      bytes.writeBytes(text.getBytes(UTF_8));
      cells.add(start, bytes.size(), false);
    }
    cells.refer(bytes.toByteArray());
    // Nothing may be ambiguous here, as nobody could settle it.
    FileOptions options = FileOptions.parse("dates=ymd&decimal=point");
    ColumnLoader loader = new ColumnLoader(name, options);
    CellRules rules = new CellRules(CellRules.Quotes.PROTECT_TEXT, false, List.of());
    do {
      loader.accept(0, cells, rules, row -> () -> name);
    } while (!loader.review(name));
    return loader.finish(Map.of(0L, texts.size()), options);
  }

  public String name() {
    return name;
  }

  /** Reads a piece, unless it has been read in the way that now holds. */
  public void accept(long piece, Cells cells, CellRules rules, Places places) {
    if (pieces.containsKey(piece) && !needsAgain(piece)) {
      return;
    }
    int furthest = 0;
    for (int index = current.get(); ; index = advancePast(index)) {
      Reading reading = readings.get(index);
      CellParser parser = reading.parser(cells.size(), pool);
      int misfit = parser.parseAll(cells, rules);
      if (misfit < 0 && !reading.isRefutedBy(parser.evidence)) {
        int row = parser.doubtfulRow();
        Supplier<String> doubt = row < 0 ? null : describe(cells, row, places);
        pieces.put(piece, new Parsed(index, parser.column(), parser.evidence, doubt));
        return;
      }
      furthest = Math.max(furthest, misfit);
      if (index == readings.size() - 1) {
        throw misfit(describe(cells, furthest, places).get());
      }
    }
  }

  /** Whether the piece was read in a way that has since been refuted. */
  public boolean needsAgain(long piece) {
    Parsed parsed = pieces.get(piece);
    return parsed != null && parsed.reading != current.get();
  }

  /** Whether every piece is read in one way, which the pieces together bear out. */
  public boolean review(Object files) {
    if (!pieces.values().stream().allMatch(parsed -> parsed.reading == current.get())) {
      return false;
    }
    Evidence evidence = evidence();
    if (reading().isRefutedBy(evidence)) {
      if (current.get() == readings.size() - 1) {
        throw misfit(files + ": column " + name + " has more than 38 digits, which");
      }
      current.incrementAndGet();
      return false;
    } else if (!reading().isSupportedBy(evidence)) {
      boolean onlyNulls = evidence.flags == 0 && !hasValues();
      current.set(onlyNulls ? readings.size() - 1 : current.get() + 1);
      return false;
    }
    return true;
  }

  /**
   * Joins the pieces, and lets go of them.
   *
   * @param rowCounts of all pieces in order, since a piece of JSON may lack the column
   */
  public LoadedColumn finish(Map<Long, Integer> rowCounts, FileOptions options) {
    Evidence evidence = evidence();
    ColumnType type = reading().type(evidence);
    List<Column> parts = new ArrayList<>(List.of(type.nulls(0)));
    for (Map.Entry<Long, Integer> piece : rowCounts.entrySet()) {
      Parsed parsed = pieces.remove(piece.getKey());
      parts.add(parsed == null ? type.nulls(piece.getValue()) : Widening.to(type, parsed.column));
    }
    Column column = Column.concat(parts);
    Notes notes = new Notes(name, reading(), evidence, column, options);
    return new LoadedColumn(
        new Field(name, type, column.nulls() != null, notes.note()), column, notes.warnings());
  }

  Reading reading() {
    return readings.get(current.get());
  }

  Evidence evidence() {
    Evidence all = new Evidence();
    pieces.values().forEach(parsed -> all.merge(parsed.evidence));
    return all;
  }

  /** The first cell that can be read two ways. */
  String doubt() {
    return pieces.values().stream()
        .map(Parsed::doubt)
        .filter(Objects::nonNull)
        .findFirst()
        .orElseThrow()
        .get();
  }

  /** Moves on to the rival convention, unless that has been refuted. */
  boolean tryRival() {
    Reading now = reading();
    int rival = readings.indexOf(new Reading(now.kind(), now.convention().rival(), now.demanded()));
    return rival > current.getAndAccumulate(rival, Math::max);
  }

  private boolean hasValues() {
    return pieces.values().stream()
        .map(Parsed::column)
        .anyMatch(column -> IntStream.range(0, column.size()).anyMatch(row -> !column.isNull(row)));
  }

  private int advancePast(int refuted) {
    return current.accumulateAndGet(refuted + 1, Math::max);
  }

  private Supplier<String> describe(Cells cells, int row, Places places) {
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
