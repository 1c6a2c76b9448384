package io.hyperrect.engine.format.infer;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;

/** Tells numbers, dates, times and booleans from other text, one cell at a time, on one thread. */
public final class CellClassifier {
  private static final List<ColumnFormat> READINGS =
      List.of(
          new ColumnFormat(ColumnFormat.Kind.EXACT, Convention.POINT, null),
          new ColumnFormat(ColumnFormat.Kind.FLOATING_POINT, Convention.POINT, null),
          new ColumnFormat(ColumnFormat.Kind.FLOATING_POINT, Convention.COMMA, null),
          new ColumnFormat(ColumnFormat.Kind.TIMESTAMP, Convention.DMY, null),
          new ColumnFormat(ColumnFormat.Kind.TIMESTAMP, Convention.MDY, null),
          new ColumnFormat(ColumnFormat.Kind.TIME, Convention.NONE, null));
  private static final Spellings BOOLEANS = Spellings.anyCase("true", "false");

  private final List<CellParser> parsers =
      READINGS.stream().map(reading -> reading.parser(1, false)).toList();

  /** Whether some reading takes the text for a value. */
  public boolean isTyped(String text) {
    byte[] bytes = text.strip().getBytes(UTF_8);
    for (byte character : bytes) {
      if (NumberScanner.isDigit(character)) {
        for (CellParser parser : parsers) {
          if (parser.parse(bytes, 0, bytes.length, 0)) {
            return true;
          }
        }
        return false;
      }
    }
    return BOOLEANS.contains(bytes, 0, bytes.length);
  }

  /** Whether the text is empty or a usual word for a missing or infinite value. */
  public boolean isMissing(String text) {
    byte[] bytes = text.strip().getBytes(UTF_8);
    return bytes.length == 0
        || CellParser.MISSING.contains(bytes, 0, bytes.length)
        || FloatingParser.WORDS.contains(bytes, 0, bytes.length);
  }

  boolean isTypedOrMissing(String text) {
    return isTyped(text) || isMissing(text);
  }
}
