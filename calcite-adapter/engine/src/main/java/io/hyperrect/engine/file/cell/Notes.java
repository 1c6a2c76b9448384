package io.hyperrect.engine.file.cell;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.file.table.FileErrors;
import io.hyperrect.engine.file.table.FileOption;
import io.hyperrect.engine.file.table.FileOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Tells the user how a column was read: all of it in a note, and the surprises as warnings. */
final class Notes {
  private static final int SAMPLE_ROWS = 16;
  private static final int EXAMINED_ROWS = 1000;
  private static final Pattern CODE = Pattern.compile("0\\d+");
  private static final Pattern FINE_TIME = Pattern.compile(".*\\d:\\d\\d:\\d\\d[.,]\\d{4,}.*");

  private final String name;
  private final List<String> remarks = new ArrayList<>();
  private final List<String> warnings = new ArrayList<>();

  Notes(String name, Reading reading, Evidence evidence, Column column, FileOptions options) {
    this.name = name;
    Convention convention = reading.convention();
    if (convention != Convention.POINT
        && (evidence.has(Evidence.SETTLED) || evidence.has(Evidence.DOUBTFUL))) {
      remarks.add("written with " + convention.description());
    }
    if (evidence.has(Evidence.GROUPED)) {
      remarks.add("thousands are grouped");
    }
    if (evidence.has(Evidence.ZONED)) {
      remarks.add("converted to UTC");
    }
    if (evidence.has(Evidence.SHORT_YEAR)) {
      remark(
          "two-digit years are 1969 to 2068",
          options.text(FileOption.DATES).isEmpty(),
          "they are taken to come last, unless you set " + Convention.YMD.advice());
    }
    if (evidence.nullWord != null) {
      remarks.add(FileErrors.show(evidence.nullWord) + " is NULL");
    }
    if (reading.kind() == Reading.Kind.TEXT && reading.isGuess()) {
      explainText(column);
    }
  }

  String note() {
    return String.join("; ", remarks);
  }

  List<String> warnings() {
    return warnings;
  }

  private void remark(String remark, boolean surprising, String advice) {
    remarks.add(remark);
    if (surprising) {
      warnings.add("column " + name + ": " + remark + "; " + advice);
    }
  }

  /** Says why a column that looks like numbers or dates is text. */
  private void explainText(Column column) {
    List<String> sample =
        rowsWithValues(column).limit(SAMPLE_ROWS).mapToObj(row -> text(column, row)).toList();
    if (sample.stream().anyMatch(text -> FINE_TIME.matcher(text).matches())) {
      remark(
          "text, as SQL's times end at milliseconds",
          true,
          "the option types, with timestamp or time, cuts off the finer digits");
      return;
    }
    Shapes shapes = new Shapes();
    if (2 * sample.stream().filter(shapes::isTyped).count() <= sample.size()) {
      return;
    }
    int[] misfits =
        rowsWithValues(column)
            .filter(row -> !shapes.isTypedOrMissing(text(column, row)))
            .limit(EXAMINED_ROWS)
            .toArray();
    if (misfits.length == 0) {
      remarks.add("text, as its values are quoted or of several kinds");
      return;
    }
    String misfit = text(column, misfits[0]);
    boolean rare = misfits.length < Math.min(EXAMINED_ROWS, 2 + column.size() / 100);
    remark(
        "text, as row " + (misfits[0] + 1) + " holds " + FileErrors.show(misfit),
        rare && !CODE.matcher(misfit).matches(),
        "if that stands for a missing value, name it in the option null");
  }

  private static IntStream rowsWithValues(Column column) {
    return IntStream.range(0, column.size()).filter(row -> !column.isNull(row));
  }

  private static String text(Column column, int row) {
    return String.valueOf(column.get(row));
  }
}
