package io.hyperrect.engine.file.text;

import io.hyperrect.engine.column.Bounds;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.file.cell.LoadedColumn;
import io.hyperrect.engine.file.table.Field;
import io.hyperrect.engine.file.table.Names;
import io.hyperrect.engine.file.table.TableReader;
import io.hyperrect.engine.runtime.Cancellation;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Text files whose columns are all in memory. */
record LoadedTable(
    List<LoadedColumn> columns,
    List<Segment> segments,
    Map<String, String> options,
    List<String> warnings)
    implements TableReader {
  @Override
  public List<Field> fields() {
    List<String> names =
        Names.clean(columns.stream().map(column -> column.field().name()).toList());
    return IntStream.range(0, names.size())
        .mapToObj(i -> columns.get(i).field().named(names.get(i)))
        .toList();
  }

  @Override
  public boolean isLoaded() {
    return true;
  }

  @Override
  public boolean mayMatch(int segment, Bounds bounds) {
    return true;
  }

  @Override
  public Column read(int column, List<Integer> wanted, Cancellation cancellation) {
    return columns.get(column).values();
  }
}
