package io.hyperrect.engine.format.infer;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.TextBuilder;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads any cell as the string that it is. */
final class TextParser extends CellParser {
  /** Not NA or None, which are a country and an answer. */
  private static final Spellings NULL_WORDS = Spellings.exactly(List.of("\\N", "NULL", "null"));

  private final int[] codes;
  private final boolean storesValues;
  private final TextBuilder texts = new TextBuilder();

  TextParser(int rowCount, boolean storesValues) {
    this.codes = new int[rowCount];
    this.storesValues = storesValues;
  }

  @Override
  int parseAll(CellBuffer cells, CellRules rules) {
    Spellings missing = rules.nulls() == null ? NULL_WORDS : Spellings.exactly(rules.nulls());
    boolean quotesProtect = rules.quotes() != CellRules.Quotes.MEANINGLESS;
    byte[] bytes = cells.bytes();
    for (int row = 0; row < cells.size(); row++) {
      int from = cells.start(row);
      int to = cells.end(row);
      boolean quoted = cells.isQuoted(row);
      if (rules.trim() && !quoted) {
        to = trimEnd(bytes, from, to);
        from = trimStart(bytes, from, to);
      }
      if ((quoted && quotesProtect) || (from < to && !missing.contains(bytes, from, to))) {
        parse(bytes, from, to, row);
      }
    }
    return -1;
  }

  @Override
  boolean parse(byte[] bytes, int from, int to, int row) {
    codes[row] = texts.addUtf8(bytes, from, storesValues ? to : from);
    return true;
  }

  @Override
  boolean storesValues() {
    return storesValues;
  }

  @Override
  Column finish(boolean @Nullable [] nullRows) {
    return texts.column(codes);
  }
}
