package io.hyperrect.engine.format.table;

import io.hyperrect.engine.data.column.Column;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * What opening a table's files found out.
 *
 * @param splits the table's rows, in order; none is empty
 * @param columnBytes about how much memory each column takes
 * @param loaded all columns, if opening had to read them and they fit in memory; otherwise none
 * @param shapes what the nested columns hold, by their indexes
 * @param encodings of each file, if they are text; otherwise none
 * @param options those that would have had the effect of what was guessed
 * @param warnings what the user should know about how the files were read
 */
public record TableSummary(
    TableReader reader,
    List<Field> fields,
    List<Split> splits,
    List<Long> columnBytes,
    List<Column> loaded,
    Map<Integer, JsonShape> shapes,
    List<String> encodings,
    Map<String, String> options,
    List<String> warnings) {
  /** The most rows that one array holds. */
  public static final int MAX_ROWS = 2_000_000_000;

  /** This summary with further warnings. */
  public TableSummary warning(List<String> more) {
    List<String> all = Stream.concat(more.stream(), warnings.stream()).toList();
    return new TableSummary(
        reader, fields, splits, columnBytes, loaded, shapes, encodings, options, all);
  }

  /** This summary without the columns, so that it does not keep them in memory. */
  public TableSummary unloaded() {
    return new TableSummary(
        reader, fields, splits, columnBytes, List.of(), shapes, encodings, options, warnings);
  }
}
