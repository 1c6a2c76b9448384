package io.hyperrect.engine.file.table;

import io.hyperrect.engine.column.Column;
import java.util.List;
import java.util.Map;

/**
 * What opening a table's files found out.
 *
 * @param pieces the table's rows, in order; none is empty
 * @param columnBytes about how much memory each column takes
 * @param loaded all columns, if opening had to read them and they fit in memory; otherwise none
 * @param encodings of each file, if they are text; otherwise none
 * @param options those that would have had the effect of what was guessed
 * @param warnings what the user should know about how the files were read
 */
public record Survey(
    TableReader reader,
    List<Field> fields,
    List<Piece> pieces,
    List<Long> columnBytes,
    List<Column> loaded,
    List<String> encodings,
    Map<String, String> options,
    List<String> warnings) {
  /** The most rows that one array holds. */
  public static final int MAX_ROWS = 2_000_000_000;

  /** This survey without the columns, so that it does not keep them in memory. */
  public Survey unloaded() {
    return new Survey(reader, fields, pieces, columnBytes, List.of(), encodings, options, warnings);
  }
}
