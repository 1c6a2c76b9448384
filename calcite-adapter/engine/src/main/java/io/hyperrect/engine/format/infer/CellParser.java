package io.hyperrect.engine.format.infer;

import io.hyperrect.engine.data.column.Column;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the cells of one column in one chunk, in one way. */
abstract class CellParser {
  private static final Spellings NO_WORDS = Spellings.exactly(List.of());

  /** Among numbers, dates and booleans, these can only stand for a missing value. */
  static final Spellings MISSING =
      Spellings.anyCase("\\n", "null", "na", "n/a", "#n/a", "<na>", "nat", "none", "nil", "-");

  final CellStats evidence = new CellStats();

  private boolean @Nullable [] nulls;
  private int doubtfulRow = -1;

  /** Stores the value of a cell that is not empty, or returns false if it does not fit. */
  abstract boolean parse(byte[] bytes, int from, int to, int row);

  /** The column of all the values stored. */
  abstract Column finish(boolean @Nullable [] nullRows);

  /** Whether a JSON string can hold this kind of value. */
  boolean readsStrings() {
    return false;
  }

  /** Whether its column has the cells' values, and not only their NULLs. */
  boolean storesValues() {
    return true;
  }

  /** Reads cells until one does not fit, and returns its row, or -1 if all fit. */
  int parseAll(CellBuffer cells, CellRules rules) {
    Spellings given = rules.nulls() == null ? NO_WORDS : Spellings.exactly(rules.nulls());
    Spellings usual = rules.nulls() == null ? MISSING : NO_WORDS;
    boolean refuseQuoted = rules.quotes() == CellRules.Quotes.MARK_STRINGS && !readsStrings();
    byte[] bytes = cells.bytes();
    for (int row = 0; row < cells.size(); row++) {
      int to = trimEnd(bytes, cells.start(row), cells.end(row));
      int from = trimStart(bytes, cells.start(row), to);
      if (from == to || given.contains(bytes, from, to)) {
        setNull(row, cells.size());
      } else if (!(refuseQuoted && cells.isQuoted(row)) && parse(bytes, from, to, row)) {
        if (doubtfulRow < 0 && evidence.has(CellStats.DOUBTFUL)) {
          doubtfulRow = row;
        }
      } else if (usual.contains(bytes, from, to)) {
        setNull(row, cells.size());
        if (evidence.nullWord == null) {
          evidence.nullWord = cells.text(row).strip();
        }
      } else {
        return row;
      }
    }
    return -1;
  }

  final Column column() {
    return finish(nulls);
  }

  /** The first row that the rival convention reads as another value, or -1. */
  final int doubtfulRow() {
    return doubtfulRow;
  }

  static int trimStart(byte[] bytes, int from, int to) {
    int start = from;
    while (start < to && (bytes[start] == ' ' || bytes[start] == '\t')) {
      start++;
    }
    return start;
  }

  static int trimEnd(byte[] bytes, int from, int to) {
    int end = to;
    while (end > from && (bytes[end - 1] == ' ' || bytes[end - 1] == '\t')) {
      end--;
    }
    return end;
  }

  private void setNull(int row, int rowCount) {
    if (nulls == null) {
      nulls = new boolean[rowCount];
    }
    nulls[row] = true;
  }
}
