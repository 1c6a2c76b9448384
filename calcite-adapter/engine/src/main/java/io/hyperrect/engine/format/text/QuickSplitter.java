package io.hyperrect.engine.format.text;

import io.hyperrect.engine.format.infer.CellBuffer;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Splits a regular chunk of delimited text where it lies, without decoding or copying it. It gives
 * up on anything irregular (comments, empty or ragged rows, padded or stray quotes), so that what
 * such things mean is decided in one place, {@link DelimitedSyntax#splitWithLibrary}.
 */
final class QuickSplitter {
  private static final int GIVE_UP = -1;

  private final DelimitedSyntax syntax;
  private final byte[] bytes;
  private final int length;
  private final RecordBlock block;
  private final CellBuffer[] columns;
  private final byte separator;
  private final byte quote;

  /** The bytes that end a cell without quotes. One look-up is cheaper than three comparisons. */
  private final boolean[] ends = new boolean[256];

  /** The columns and rows, in pairs, of the cells with doubled quotes. */
  private final IntStream.Builder doubled = IntStream.builder();

  private int line;

  QuickSplitter(DelimitedSyntax syntax, byte[] bytes, int length, RecordBlock block) {
    this.syntax = syntax;
    this.bytes = bytes;
    this.length = length;
    this.block = block;
    block.reset(syntax.names());
    columns = new CellBuffer[syntax.names().size()];
    Arrays.setAll(columns, block::column);
    separator = syntax.dialect().separator();
    quote = syntax.dialect().quote();
    ends[separator & 0xff] = true;
    ends['\n'] = true;
    ends['\r'] = true;
  }

  /** Fills the block, or returns false and leaves the text as it was. */
  boolean split() {
    // This line end stops every scan, which saves each a test for the end of the chunk.
    bytes[length] = '\n';
    int at = 0;
    while (at < length) {
      if (!Bytes.isLineEnd(bytes[at]) || columns.length == 1) {
        at = record(at);
        if (at == GIVE_UP) {
          return false;
        }
      }
      at += bytes[at] == '\r' && bytes[at + 1] == '\n' ? 2 : 1;
      line++;
    }
    block.finish(bytes);
    int[] cells = doubled.build().toArray();
    for (int i = 0; i < cells.length; i += 2) {
      columns[cells[i]].undouble(cells[i + 1], quote);
    }
    return true;
  }

  /** Adds the record that starts here, and returns where its line end is. */
  private int record(int start) {
    byte[] text = bytes;
    if (text[start] == '#' && syntax.comments() != DelimitedSyntax.Comments.NONE) {
      return GIVE_UP;
    }
    int firstLine = line;
    boolean hasValue = false;
    int at = start - 1;
    for (int column = 0; column < columns.length; column++) {
      if (column > 0 && text[at] != separator) {
        return GIVE_UP;
      }
      int from = ++at;
      byte first = text[from];
      if (first == quote) {
        at = quoted(column, from + 1);
        if (at == GIVE_UP) {
          return GIVE_UP;
        }
        hasValue = hasValue || isVisible(from + 1, at - 1);
        continue;
      }
      // A loop over single bytes would mispredict the end of nearly every cell.
      at = Bytes.skipPlain(text, at, separator);
      while (!ends[text[at] & 0xff]) {
        at++;
      }
      if (first >= 0 && first <= ' ' && (from == at ? separator == ' ' : hidesQuote(from, at))) {
        return GIVE_UP;
      }
      hasValue = hasValue || isVisible(from, at);
      columns[column].add(from, at, false);
    }
    block.addRow(firstLine);
    return hasValue && Bytes.isLineEnd(text[at]) ? at : GIVE_UP;
  }

  /**
   * Adds the cell that starts after an opening quote, and returns the place after its closing one.
   */
  private int quoted(int column, int from) {
    boolean hasDoubled = false;
    for (int at = from; at < length; at++) {
      byte character = bytes[at];
      if (character == quote) {
        if (bytes[++at] != quote) {
          if (hasDoubled) {
            doubled.add(column).add(block.rowCount());
          }
          columns[column].add(from, at - 1, true);
          return at;
        }
        hasDoubled = true;
      } else if (character <= '\r' && Bytes.endsLine(bytes, at)) {
        line++;
      }
    }
    return GIVE_UP;
  }

  private boolean hidesQuote(int from, int to) {
    int at = from;
    while (at < to && bytes[at] >= 0 && bytes[at] <= ' ') {
      at++;
    }
    return at < to && bytes[at] == quote;
  }

  /** Whether the text surely holds more than white space, all of which lies below U+3001. */
  private boolean isVisible(int from, int to) {
    for (int at = from; at < to; at++) {
      int character = bytes[at] & 0xff;
      if (character < 0x80
          ? character > ' '
          : character > 0xe3 || (character >= 0xc0 && character < 0xe1)) {
        return true;
      }
    }
    return false;
  }
}
