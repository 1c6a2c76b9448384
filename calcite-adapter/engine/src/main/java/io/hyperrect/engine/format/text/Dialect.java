package io.hyperrect.engine.format.text;

import static java.util.Objects.requireNonNull;

import de.siegmar.fastcsv.reader.CsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import de.siegmar.fastcsv.reader.RecordType;
import io.hyperrect.engine.format.table.FileOption;
import io.hyperrect.engine.format.table.Names;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/**
 * A separator and a quote, and the records that FastCSV finds with them: RFC 4180, with any line
 * end and with spaces allowed around quotes. Spaces as the separator may come in runs.
 */
record Dialect(byte separator, byte quote) {
  /** No separator or no quote. This byte never occurs in UTF-8. */
  static final byte NONE = (byte) 0xff;

  private static final Map<String, Byte> SEPARATORS =
      Map.of(
          "comma",
          (byte) ',',
          "semicolon",
          (byte) ';',
          "tab",
          (byte) '\t',
          "pipe",
          (byte) '|',
          "space",
          (byte) ' ',
          "none",
          NONE);
  private static final Map<String, Byte> QUOTES =
      Map.of("double", (byte) '"', "single", (byte) '\'', "none", NONE);

  /** A record, and the line that it starts on, counted from 0. */
  record Row(int line, List<String> cells, BitSet quoted) {
    int width() {
      return cells.size();
    }

    /** The cell, or an empty one where the row is too short. */
    String cell(int column) {
      return column < cells.size() ? cells.get(column) : "";
    }

    /** The width without empty cells at the end. */
    int usedWidth() {
      int width = width();
      while (width > 0 && cells.get(width - 1).isBlank()) {
        width--;
      }
      return width;
    }

    /** Whether it has no value. A lone pair of quotes is one. */
    boolean isBlank() {
      return usedWidth() == 0 && (width() > 1 || quoted.isEmpty());
    }

    boolean startsWith(String prefix) {
      return !quoted.get(0) && cell(0).startsWith(prefix);
    }
  }

  static byte separator(String value) {
    Byte named = SEPARATORS.get(value.equals("\\t") ? "tab" : Names.key(value));
    if (named != null) {
      return named;
    } else if (!value.matches("[\\p{ASCII}&&[^\r\n\"']]")) {
      throw FileOption.SEPARATOR.invalid(
          value, "expected comma, semicolon, tab, pipe, space, none or one ASCII character");
    }
    return (byte) value.charAt(0);
  }

  static byte quote(String value) {
    return requireNonNull(QUOTES.get(value));
  }

  String separatorName() {
    return nameOf(SEPARATORS, separator);
  }

  String quoteName() {
    return nameOf(QUOTES, quote);
  }

  /** Whether prose after a # would be split into few enough cells to pass for a row. */
  boolean isPlain() {
    return separator == ' ' || separator == '\t' || separator == NONE;
  }

  /**
   * Passes on the records of the text for as long as the sink returns true.
   *
   * @throws BadRecord if its quotes do not match
   */
  void read(String text, Predicate<Row> sink) {
    Rows rows = new Rows(separator == ' ');
    // U+FFFE and U+FFFF are not characters, and so stand in for none.
    CsvReader<Row> reader =
        CsvReader.builder()
            .fieldSeparator(separator == NONE ? '\ufffe' : (char) separator)
            .quoteCharacter(quote == NONE ? '\uffff' : (char) quote)
            .trimWhitespacesAroundQuotes(true)
            .allowUnclosedQuote(false)
            .skipEmptyLines(false)
            .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
            .missingFieldStrategy(FieldMismatchStrategy.IGNORE)
            .maxBufferSize(text.length() + 2)
            .build(rows, new StringReader(text));
    try {
      for (Row row : reader) {
        if (!sink.test(row)) {
          return;
        }
      }
    } catch (CsvParseException e) {
      throw new BadRecord(
          rows.line,
          "cell "
              + (rows.cells.size() + 1)
              + " opens a quote that is not closed at the cell's end. Double any quote within"
              + " quotes, or add ?quote=none if quotes are plain text");
    }
  }

  private static String nameOf(Map<String, Byte> names, byte character) {
    return names.entrySet().stream()
        .filter(entry -> entry.getValue() == character)
        .map(Map.Entry::getKey)
        .findFirst()
        .orElse(String.valueOf((char) character));
  }

  /** Collects what FastCSV finds, with the quoting that its own records leave out. */
  private static final class Rows extends CsvCallbackHandler<Row> {
    private final boolean runs;
    private List<String> cells = new ArrayList<>();
    private BitSet quoted = new BitSet();
    private int line;

    Rows(boolean runs) {
      this.runs = runs;
    }

    @Override
    protected void beginRecord(long startingLineNumber) {
      line = (int) startingLineNumber - 1;
      cells = new ArrayList<>();
      quoted = new BitSet();
    }

    @Override
    protected void addField(char[] buffer, int offset, int length, boolean inQuotes) {
      if (length > 0 || inQuotes || !runs) {
        quoted.set(cells.size(), inQuotes);
        cells.add(new String(buffer, offset, length));
      }
    }

    @Override
    protected void setComment(char[] buffer, int offset, int length) {
      throw new IllegalStateException("Comments are read as records");
    }

    @Override
    protected void setEmpty() {
      cells.add("");
    }

    @Override
    protected RecordType getRecordType() {
      return RecordType.DATA;
    }

    @Override
    protected int getFieldCount() {
      return cells.size();
    }

    @Override
    protected Row buildRecord() {
      return new Row(line, cells, quoted);
    }
  }
}
