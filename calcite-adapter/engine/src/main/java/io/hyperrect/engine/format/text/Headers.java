package io.hyperrect.engine.format.text;

import io.hyperrect.engine.format.infer.CellClassifier;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the header among the first rows of a file, by comparing a row with those below it. */
final class Headers {
  private static final int MAX_TITLE_ROWS = 20;
  private static final int COMPARED_ROWS = 20;
  private static final Pattern DIGITS = Pattern.compile("\\s*\\d+\\s*");
  private static final Pattern YEAR = Pattern.compile("(19|20)\\d\\d");

  /** How much a row looks like a header. */
  enum Verdict {
    DATA,
    /** It could as well be data. */
    DOUBTFUL,
    /** It is text, as all below it is. */
    LIKELY,
    /** It has words above columns of numbers or dates. */
    CERTAIN
  }

  private final List<Dialect.Row> rows;
  private final int width;
  private final CellClassifier classifier = new CellClassifier();

  Headers(Sample sample) {
    this.rows = sample.rows();
    this.width = sample.usualWidth();
  }

  /** The table's first row: the one after any titles and export details. */
  int firstRow() {
    int first = 0;
    for (int index = 1; index < Math.min(rows.size(), MAX_TITLE_ROWS); index++) {
      Dialect.Row row = rows.get(index);
      boolean full = filled(row) >= Math.max(2, row.usedWidth() - 1) && row.width() >= width - 1;
      if (full && followsTitles(index)) {
        first = index;
      }
    }
    return first;
  }

  Verdict judge(int index) {
    Dialect.Row row = rows.get(index);
    int words = 0;
    int gaps = 0;
    List<String> values = new ArrayList<>();
    for (int column = 0; column < row.width(); column++) {
      String cell = row.cell(column).strip();
      if (isValue(cell) || cell.equals("\\N")) {
        values.add(cell);
      } else if (holdsValues(column, index + 1)) {
        words += classifier.isMissing(cell) ? 0 : 1;
        gaps += classifier.isMissing(cell) && (column > 0 || !cell.isEmpty()) ? 1 : 0;
      }
    }
    if (values.isEmpty()) {
      return words > 0 ? Verdict.CERTAIN : gaps > 0 ? Verdict.DOUBTFUL : Verdict.LIKELY;
    }
    return words >= values.size() || areLabels(values, index, words)
        ? Verdict.DOUBTFUL
        : Verdict.DATA;
  }

  /** The less a row looks like a header, the more those above it must look like titles. */
  private boolean followsTitles(int index) {
    Dialect.Row row = rows.get(index);
    Dialect.Row previous = rows.get(index - 1);
    List<Dialect.Row> above = rows.subList(0, index);
    boolean afterGap = row.line() > previous.line() + lineCount(previous);
    boolean sparse = above.stream().allMatch(title -> isSparse(title, row));
    if (!sparse && !afterGap) {
      return false;
    }
    boolean phrases =
        above.stream().allMatch(title -> filled(title) == 1 && !isValue(title.cell(0)));
    boolean unsplit = phrases && above.stream().allMatch(title -> title.width() == 1);
    return switch (judge(index)) {
      case CERTAIN ->
          sparse || above.stream().allMatch(title -> filled(title) <= 2 && !isValue(title.cell(0)));
      case LIKELY, DOUBTFUL ->
          unsplit || (sparse && afterGap && (phrases || previous.width() != width));
      case DATA -> unsplit && (afterGap || previous.cell(0).strip().contains(" "));
    };
  }

  private boolean isSparse(Dialect.Row title, Dialect.Row row) {
    return filled(title) < filled(row)
        && (title.width() != row.width() || 2 * filled(title) <= width + 1);
  }

  /** Years, or the column numbers that pandas writes, are names though they are numbers. */
  private boolean areLabels(List<String> values, int index, int words) {
    Dialect.Row row = rows.get(index);
    if (values.size() == row.usedWidth() || !values.stream().allMatch(v -> v.matches("\\d{1,4}"))) {
      return false;
    }
    boolean counts =
        IntStream.range(1, values.size())
            .allMatch(
                i -> Integer.parseInt(values.get(i)) == Integer.parseInt(values.get(i - 1)) + 1);
    boolean years =
        values.size() > 1
            && values.stream().allMatch(YEAR.asMatchPredicate())
            && below(index + 1)
                .noneMatch(next -> YEAR.matcher(next.cell(row.usedWidth() - 1)).matches());
    return years || (counts && (words > 0 || (row.cell(0).isEmpty() && values.get(0).equals("0"))));
  }

  private boolean holdsValues(int column, int from) {
    List<String> cells =
        below(from)
            .map(row -> row.cell(column))
            .filter(cell -> !classifier.isMissing(cell))
            .toList();
    return 2 * cells.stream().filter(this::isValue).count() > cells.size();
  }

  private Stream<Dialect.Row> below(int from) {
    return rows.subList(from, Math.min(rows.size(), from + COMPARED_ROWS)).stream();
  }

  private boolean isValue(String cell) {
    return classifier.isTyped(cell) || DIGITS.matcher(cell).matches();
  }

  private static int filled(Dialect.Row row) {
    return (int) row.cells().stream().filter(cell -> !cell.isBlank()).count();
  }

  /** The lines that a row takes: more than one if a cell has line breaks. */
  static int lineCount(Dialect.Row row) {
    return (int) (String.join(" ", row.cells()) + " ").lines().count();
  }
}
