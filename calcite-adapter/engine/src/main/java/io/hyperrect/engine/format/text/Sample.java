package io.hyperrect.engine.format.text;

import io.hyperrect.engine.format.infer.CellClassifier;
import io.hyperrect.engine.format.table.FileOption;
import io.hyperrect.engine.format.table.FileOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The first records of a file under one dialect, and how much they look like a table. */
final class Sample {
  static final int MAX_ROWS = 60;

  private final Dialect dialect;
  private final List<Dialect.Row> rows = new ArrayList<>();
  private @Nullable BadRecord fault;

  /**
   * Reads the records that are not blank.
   *
   * @param text whole lines
   */
  Sample(Dialect dialect, String text) {
    this.dialect = dialect;
    try {
      dialect.read(
          text,
          row -> {
            if (!row.isBlank()) {
              rows.add(row);
            }
            return rows.size() < MAX_ROWS;
          });
    } catch (BadRecord e) {
      fault = e;
    }
  }

  /** The dialect under which the text looks most like a table, within what the options allow. */
  static Dialect detect(String text, FileOptions options, boolean namedCsv) {
    Optional<Byte> quote = options.text(FileOption.QUOTE).map(Dialect::quote);
    Optional<Byte> given = options.text(FileOption.SEPARATOR).map(Dialect::separator);
    if (given.isPresent()) {
      return of(given.get(), quote, text).dialect;
    }
    Sample whole = of(Dialect.NONE, quote, text);
    CellClassifier classifier = new CellClassifier();
    Sample best = null;
    for (byte separator : new byte[] {'\t', ';', '|', ','}) {
      Sample sample = text.indexOf(separator) < 0 ? null : of(separator, quote, text);
      if (sample != null
          && sample.isPlausible()
          && (best == null || sample.beats(best, classifier))) {
        best = sample;
      }
    }
    boolean splitsFirstRow = best != null && best.rows.get(0).width() > 1;
    if (!splitsFirstRow && whole.fault == null && whole.typedShare(1, classifier) == 1) {
      // One column of values such as 1,5 or 2024-01-31 10:00.
      return whole.dialect;
    } else if (best != null) {
      return best.dialect;
    }
    Sample spaced = of((byte) ' ', quote, text);
    double typed = spaced.typedShare(0, classifier);
    boolean isTable =
        spaced.regularity() == 1
            ? typed > 0 || !namedCsv
            : spaced.regularity() >= 0.5 && typed > 0.6;
    return isTable ? spaced.dialect : whole.dialect;
  }

  /** Files with tabs are mostly written without regard for quotes. */
  private static Sample of(byte separator, Optional<Byte> quote, String text) {
    Sample sample = new Sample(new Dialect(separator, quote.orElse((byte) '"')), text);
    if (sample.fault != null && separator == '\t' && quote.isEmpty()) {
      Sample plain = new Sample(new Dialect(separator, Dialect.NONE), text);
      if (plain.regularity() == 1 && !plain.hasCellInQuotes()) {
        return plain;
      }
    }
    return sample;
  }

  List<Dialect.Row> rows() {
    return rows;
  }

  /** Why the sample ends early, if it does. */
  Optional<BadRecord> fault() {
    return Optional.ofNullable(fault);
  }

  /** The most common number of cells; of several, the largest. */
  int usualWidth() {
    return rows.stream()
        .collect(Collectors.groupingBy(Dialect.Row::width, Collectors.counting()))
        .entrySet()
        .stream()
        .max(Map.Entry.<Integer, Long>comparingByValue().thenComparing(Map.Entry::getKey))
        .map(Map.Entry::getKey)
        .orElse(0);
  }

  private boolean hasCellInQuotes() {
    return rows.stream()
        .flatMap(row -> row.cells().stream())
        .anyMatch(cell -> cell.length() > 1 && cell.startsWith("\"") && cell.endsWith("\""));
  }

  private boolean isPlausible() {
    return !rows.isEmpty() && (rows.get(0).width() > 1 || regularity() > 0.5 || endsInTable());
  }

  /** Whether the last two rows at least agree, as they do under many titles. */
  private boolean endsInTable() {
    int last = rows.size() - 1;
    return last >= 2
        && rows.get(last).width() > 1
        && rows.get(last).width() == rows.get(last - 1).width();
  }

  private boolean beats(Sample other, CellClassifier classifier) {
    double lead = regularity() - other.regularity();
    return lead == 0 ? typedShare(0, classifier) > other.typedShare(0, classifier) : lead > 0;
  }

  /** The share of records that have the usual number of cells, if that is more than one. */
  private double regularity() {
    int width = usualWidth();
    long regular = rows.stream().filter(row -> row.width() == width).count();
    long others = rows.stream().filter(row -> row.width() != width && !row.startsWith("#")).count();
    return width <= 1 ? 0 : (double) regular / (regular + others + (fault == null ? 0 : 1));
  }

  private double typedShare(int firstRow, CellClassifier classifier) {
    return rows.stream()
        .skip(firstRow)
        .flatMap(row -> row.cells().stream())
        .mapToInt(cell -> classifier.isTyped(cell) ? 1 : 0)
        .average()
        .orElse(0);
  }
}
