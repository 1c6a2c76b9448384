package io.hyperrect.engine.format.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hyperrect.engine.format.infer.CellRules;
import io.hyperrect.engine.format.table.FileErrors;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.Map;

/**
 * The layout of a delimited file.
 *
 * @param required the fewest cells that a row may have
 * @param named how many columns have a name or a value in the first row. Those after them are only
 *     trailing separators if they prove to be empty.
 */
record DelimitedSyntax(
    Dialect dialect,
    int start,
    List<String> names,
    int required,
    int named,
    Comments comments,
    Blanks blanks,
    CellRules rules,
    Map<String, String> options,
    List<String> warnings)
    implements Syntax {

  /** Which lines that start with # are comments. */
  enum Comments {
    NONE,
    /** Those with the wrong number of cells for a row. */
    MISFITS,
    /** Also those with a space after the #. */
    PROSE,
    ALL
  }

  /** What becomes of a row without a value. */
  enum Blanks {
    SKIP_AND_TELL,
    SKIP,
    KEEP
  }

  @Override
  public int cut(byte[] bytes, int limit) {
    byte quote = dialect.quote();
    int cut = 0;
    int unquoted = 0;
    while (unquoted < limit) {
      int opening = quote == Dialect.NONE ? limit : Bytes.indexOf(bytes, unquoted, limit, quote);
      while (opening < limit && !opensCell(bytes, opening)) {
        opening = Bytes.indexOf(bytes, opening + 1, limit, quote);
      }
      int lineEnd = opening - 1;
      while (lineEnd >= unquoted && !Bytes.endsLine(bytes, lineEnd)) {
        lineEnd--;
      }
      cut = lineEnd >= unquoted ? lineEnd + 1 : cut;
      unquoted = opening;
      while (unquoted < limit && bytes[unquoted] == quote) {
        // A doubled quote is a closing one and an opening one.
        unquoted = Bytes.indexOf(bytes, unquoted + 1, limit, quote) + 1;
      }
    }
    return cut;
  }

  private boolean opensCell(byte[] bytes, int quote) {
    for (int at = quote - 1; at >= 0; at--) {
      if (bytes[at] == dialect.separator() || Bytes.isLineEnd(bytes[at])) {
        return true;
      } else if (bytes[at] < 0 || bytes[at] > ' ') {
        return false;
      }
    }
    return true;
  }

  @Override
  public void tokenize(byte[] bytes, int length, RecordBlock block) {
    if (!new QuickSplitter(this, bytes, length, block).split()) {
      splitWithLibrary(bytes, length, block);
    }
  }

  /** The definition of what a chunk holds, and the only judge of irregular ones. */
  void splitWithLibrary(byte[] bytes, int length, RecordBlock block) {
    block.reset(names);
    ByteArrayOutputStream text = new ByteArrayOutputStream(length);
    int[] pendingBlanks = {0};
    dialect.read(
        new String(bytes, 0, length, UTF_8),
        row -> {
          boolean fits = row.width() >= required && row.usedWidth() <= names.size();
          if (isComment(row, fits)) {
            block.comments += comments == Comments.ALL ? 0 : 1;
          } else if (row.isBlank() && !(blanks == Blanks.KEEP && row.width() >= names.size())) {
            pendingBlanks[0] +=
                blanks == Blanks.SKIP_AND_TELL && row.width() >= names.size() ? 1 : 0;
          } else if (fits) {
            block.emptyRows = pendingBlanks[0];
            add(row, text, block);
          } else {
            throw misfit(row);
          }
          return true;
        });
    block.finish(text.toByteArray());
  }

  private boolean isComment(Dialect.Row row, boolean fits) {
    return row.startsWith("#")
        && switch (comments) {
          case NONE -> false;
          case MISFITS -> !fits;
          case PROSE ->
              !fits
                  || row.startsWith("# ")
                  || (dialect.separator() == ' ' && row.cell(0).equals("#"));
          case ALL -> true;
        };
  }

  private void add(Dialect.Row row, ByteArrayOutputStream text, RecordBlock block) {
    for (int column = 0; column < names.size(); column++) {
      int from = text.size();
      text.writeBytes(row.cell(column).getBytes(UTF_8));
      block.column(column).add(from, text.size(), row.quoted().get(column));
    }
    block.addRow(row.line());
  }

  private BadRecord misfit(Dialect.Row row) {
    boolean tooFew = row.width() < required;
    return new BadRecord(
        row.line(),
        "expected %s cells and found %s, starting with %s (separator=%s). %s"
            .formatted(
                tooFew ? required : names.size(),
                row.width(),
                FileErrors.show(row.cell(0)),
                dialect.separatorName(),
                tooFew
                    ? "Add ?ragged=true to fill short rows with NULL, or ?skip=N or ?footer=N to"
                        + " leave out lines above or below the table"
                    : "Put quotes around a cell that holds the separator, or set the option"
                        + " separator or skip"));
  }
}
