package io.hyperrect.engine.file.cell;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.ObjectColumn;
import io.hyperrect.engine.file.table.StringPool;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads any cell as the string that it is. */
final class TextParser extends CellParser {
  /** Not NA or None, which are a country and an answer. */
  private static final Spellings NULL_WORDS = Spellings.exactly(List.of("\\N", "NULL", "null"));

  private final @Nullable Object[] values;
  private final StringPool.@Nullable Cursor pool;

  TextParser(int rowCount, @Nullable StringPool pool) {
    this.values = new Object[rowCount];
    this.pool = pool == null ? null : pool.cursor();
  }

  @Override
  int parseAll(Cells cells, CellRules rules) {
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
    values[row] = pool == null ? "" : pool.get(bytes, from, to);
    return true;
  }

  @Override
  boolean storesValues() {
    return pool != null;
  }

  @Override
  long stringBytes() {
    return pool == null ? 0 : pool.stringBytes();
  }

  @Override
  long poolBytes() {
    return pool == null ? 0 : pool.poolBytes();
  }

  @Override
  Column finish(boolean @Nullable [] nullRows) {
    return new ObjectColumn(values);
  }
}
