package io.hyperrect.engine.format.infer;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOption;
import io.hyperrect.engine.format.table.FileOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Tells the user how a column was read: all of it in a note, and the surprises as warnings. */
public final class Notes {
  private static final int EXAMINED_ROWS = 1000;
  private static final Pattern QUANTITY = Pattern.compile("[-+]?\\d[\\d.,]*( ?%| \\p{L}{1,3})");
  private static final Pattern CODE = Pattern.compile("0\\d+");
  private static final Pattern FINE_TIME = Pattern.compile(".*\\d:\\d\\d:\\d\\d[.,]\\d{4,}.*");

  /** A cell that is not NULL. The first row is 1. */
  private record Value(long row, String text) {}

  private final String name;
  private final List<String> remarks = new ArrayList<>();
  private final List<String> warnings = new ArrayList<>();

  Notes(String name, ColumnFormat reading, CellStats evidence, FileOptions options) {
    this.name = name;
    Convention convention = reading.convention();
    if (convention != Convention.POINT
        && (evidence.has(CellStats.SETTLED) || evidence.has(CellStats.DOUBTFUL))) {
      remarks.add("written with " + convention.description());
    }
    if (evidence.has(CellStats.GROUPED)) {
      remarks.add("thousands are grouped");
    }
    if (!evidence.signs().isEmpty()) {
      remarks.add("without the sign " + String.join(" or ", evidence.signs()));
    }
    if (evidence.has(CellStats.ZONED)) {
      remarks.add("converted to UTC");
    }
    if (evidence.has(CellStats.CUT)) {
      remark("cut to microseconds", true, "the option types, with varchar, keeps every digit");
    }
    if (evidence.has(CellStats.SHORT_YEAR)) {
      remark(
          "two-digit years are 1969 to 2068",
          options.text(FileOption.DATES).isEmpty(),
          "they are taken to come last, unless you set " + Convention.YMD.advice());
    }
    if (evidence.nullWord != null) {
      remarks.add(FileErrors.show(evidence.nullWord) + " is NULL");
    }
  }

  public String note() {
    return String.join("; ", remarks);
  }

  public List<String> warnings() {
    return warnings;
  }

  private void remark(String remark, boolean surprising, String advice) {
    remarks.add(remark);
    if (surprising) {
      warnings.add("column " + name + ": " + remark + "; " + advice);
    }
  }

  /** Says why a column that looks like numbers or dates is text. */
  void explainText(List<String> sample, long rowCount, Supplier<Stream<Column>> values) {
    if (sample.stream().anyMatch(text -> FINE_TIME.matcher(text).matches())) {
      remark(
          "text, as a TIME ends at milliseconds and a TIMESTAMP at microseconds",
          true,
          "the option types, with timestamp or time, cuts off the finer digits");
      return;
    }
    Set<String> units = sample.stream().map(Notes::unit).collect(Collectors.toSet());
    if (units.size() == 1 && !units.contains("")) {
      String unit = units.iterator().next();
      remark(
          "text, as its numbers end in " + FileErrors.show(unit),
          true,
          unit.equals("%")
              ? "the option types, with decimal, drops the sign"
              : "they will not compare or add up as numbers");
      return;
    }
    CellClassifier classifier = new CellClassifier();
    if (2 * sample.stream().filter(classifier::isTyped).count() <= sample.size()) {
      return;
    }
    List<Value> misfits;
    try (Stream<Value> all = numbered(values.get())) {
      misfits =
          all.filter(value -> !classifier.isTypedOrMissing(value.text))
              .limit(EXAMINED_ROWS)
              .toList();
    }
    if (misfits.isEmpty()) {
      remark(
          "text, as its values are quoted, or of several kinds or currencies",
          true,
          "the option types gives it a type, or shows the first cell that does not fit");
      return;
    }
    Value misfit = misfits.get(0);
    boolean rare = misfits.size() < Math.min(EXAMINED_ROWS, 2 + rowCount / 100);
    remark(
        "text, as row " + misfit.row + " holds " + FileErrors.show(misfit.text),
        rare && !CODE.matcher(misfit.text).matches(),
        "if that stands for a missing value, name it in the option null");
  }

  /** The unit after a number, or nothing if the text is no such thing. */
  private static String unit(String text) {
    Matcher quantity = QUANTITY.matcher(text.strip());
    return quantity.matches() ? quantity.group(1).strip() : "";
  }

  private static Stream<Value> numbered(Stream<Column> columns) {
    AtomicLong next = new AtomicLong(1);
    return columns.flatMap(
        column -> {
          long first = next.getAndAdd(column.size());
          return IntStream.range(0, column.size())
              .filter(row -> !column.isNull(row))
              .mapToObj(row -> new Value(first + row, String.valueOf(column.get(row))));
        });
  }
}
