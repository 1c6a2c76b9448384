package io.hyperrect.differential;

import io.hyperrect.driver.internal.physical.ColumnarTable;
import io.hyperrect.driver.internal.validate.HyperrectTypeFactory;
import io.hyperrect.driver.internal.validate.HyperrectTypeSystem;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.ColumnarData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.Table;
import org.apache.calcite.schema.impl.AbstractTable;

/**
 * A table of a random database. Its first two columns are INTEGER, so that any two tables can be
 * joined.
 *
 * @param rows for each cell, the number that its kind turns into a value; null for NULL
 */
record RandomTable(String name, Form form, List<ColumnKind> kinds, List<Integer[]> rows) {
  /** How hyperrect gets the rows. */
  enum Form {
    FILE,
    COLUMNS,
    ROWS
  }

  /** A table whose numbers lie from -2 up to about {@code domain}. */
  static RandomTable generate(
      String name, Form form, List<ColumnKind> palette, int rowCount, int domain, Random random) {
    List<ColumnKind> kinds = new ArrayList<>(List.of(ColumnKind.INTEGER, ColumnKind.INTEGER));
    palette.stream()
        .filter(kind -> (kind.inFiles || form != Form.FILE) && random.nextInt(5) > 0)
        .forEach(kinds::add);
    List<Integer[]> rows =
        Stream.generate(() -> new Integer[kinds.size()]).limit(rowCount).toList();
    for (int column = 0; column < kinds.size(); column++) {
      double nullShare = random.nextInt(3) == 0 ? 0.2 : 0;
      int lowest = random.nextBoolean() ? 0 : -2;
      boolean unique = random.nextInt(6) == 0;
      boolean skewed = random.nextInt(4) == 0;
      for (int row = 0; row < rowCount; row++) {
        int number = random.nextInt(skewed ? 1 + random.nextInt(domain) : domain);
        rows.get(row)[column] =
            random.nextDouble() < nullShare ? null : lowest + (unique ? row : number);
      }
    }
    return new RandomTable(name, form, kinds, rows);
  }

  RandomTable withRows(List<Integer[]> others) {
    return new RandomTable(name, form, kinds, others);
  }

  /** The statements that make the table in DuckDB. */
  String script() {
    String create = "CREATE OR REPLACE TABLE " + name + columns("c%d %s", ", ", "(", ");");
    return rows.isEmpty()
        ? create
        : rows.stream()
            .map(row -> "(" + cells(row, ColumnKind::literal, "NULL") + ")")
            .collect(Collectors.joining(",", create + " INSERT INTO " + name + " VALUES ", ";"));
  }

  /** Writes the table as a file, and returns the argument that names it. */
  String write(Path folder) throws IOException {
    List<String> lines = new ArrayList<>(List.of(columns("c%d", ",", "", "")));
    rows.forEach(row -> lines.add(cells(row, ColumnKind::text, "\\N")));
    Path file = Files.write(folder.resolve(name + ".csv"), lines);
    return file + columns("c%d:%s", ",", "?header=true&separator=comma&quote=double&types=", "");
  }

  /** The table for a Calcite schema. */
  Table toTable() {
    return form == Form.ROWS ? new RowTable(this) : new ColumnTable(this);
  }

  private String columns(String format, String separator, String prefix, String suffix) {
    return IntStream.range(0, kinds.size())
        .mapToObj(column -> format.formatted(column, kinds.get(column).sqlType))
        .collect(Collectors.joining(separator, prefix, suffix));
  }

  private String cells(Integer[] row, BiFunction<ColumnKind, Integer, String> cell, String none) {
    return IntStream.range(0, row.length)
        .mapToObj(column -> row[column] == null ? none : cell.apply(kinds.get(column), row[column]))
        .collect(Collectors.joining(","));
  }

  private RelDataType rowType(RelDataTypeFactory types) {
    RelDataTypeFactory.Builder row = types.builder();
    for (int i = 0; i < kinds.size(); i++) {
      int column = i;
      row.add("c" + i, kinds.get(i).type(types))
          .nullable(rows.stream().anyMatch(cells -> cells[column] == null));
    }
    return row.build();
  }

  private List<Object[]> internalRows() {
    List<Object[]> converted = new ArrayList<>();
    for (Integer[] row : rows) {
      Object[] values = new Object[row.length];
      Arrays.setAll(values, i -> row[i] == null ? null : kinds.get(i).internal(row[i]));
      converted.add(values);
    }
    return converted;
  }

  /** A table as any other adapter would give it. */
  private static final class RowTable extends AbstractTable implements ScannableTable {
    private final RandomTable table;
    private final List<Object[]> rows;

    RowTable(RandomTable table) {
      this.table = table;
      this.rows = table.internalRows();
    }

    @Override
    public RelDataType getRowType(RelDataTypeFactory types) {
      return table.rowType(types);
    }

    @Override
    public Enumerable<Object[]> scan(DataContext context) {
      return Linq4j.asEnumerable(rows);
    }
  }

  /** A table that hands over columns, also of the kinds that no text file holds. */
  private static final class ColumnTable extends ColumnarTable implements ColumnarData {
    private final RandomTable table;
    private final Batch batch;

    ColumnTable(RandomTable table) {
      this.table = table;
      RelDataType rowType = table.rowType(new HyperrectTypeFactory(HyperrectTypeSystem.INSTANCE));
      this.batch = ColumnBuilder.batch(rowType, table.internalRows());
    }

    @Override
    public ColumnarData data() {
      return this;
    }

    @Override
    public boolean holdsMillis() {
      return true;
    }

    @Override
    public RelDataType rowType(RelDataTypeFactory types) {
      return table.rowType(types);
    }

    @Override
    public long rowCount() {
      return batch.rowCount();
    }

    @Override
    public double distinctCount(int column) {
      return table.rows.stream().map(row -> row[column]).distinct().count();
    }

    @Override
    public Batch read(List<Integer> columns) {
      return batch.project(columns);
    }
  }
}
