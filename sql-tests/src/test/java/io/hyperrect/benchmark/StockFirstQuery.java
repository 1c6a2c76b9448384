package io.hyperrect.benchmark;

import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Properties;
import java.util.StringJoiner;
import org.apache.calcite.DataContext;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.jdbc.Driver;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.sql.type.SqlTypeName;

/**
 * The least that an application does to run one query through stock Calcite. It takes a folder of
 * CSV files without quotes or empty cells, and the query, and prints the rows.
 */
final class StockFirstQuery {
  private StockFirstQuery() {}

  public static void main(String[] arguments) throws IOException, SQLException {
    String url = "jdbc:calcite:caseSensitive=false;unquotedCasing=UNCHANGED;conformance=LENIENT";
    try (Connection connection = new Driver().connect(url, new Properties());
        DirectoryStream<Path> files = Files.newDirectoryStream(Path.of(arguments[0]), "*.csv")) {
      for (Path file : files) {
        connection
            .unwrap(CalciteConnection.class)
            .getRootSchema()
            .add(
                file.getFileName().toString().replace(".csv", ""),
                new Table(Files.readAllLines(file)));
      }
      ResultSet result = connection.createStatement().executeQuery(arguments[1]);
      while (result.next()) {
        StringJoiner row = new StringJoiner(",");
        for (int column = 1; column <= result.getMetaData().getColumnCount(); column++) {
          row.add(result.getString(column));
        }
        System.out.println(row);
      }
    }
  }

  /** Rows in memory. The first row decides whether a column is INTEGER, DECIMAL or VARCHAR. */
  private static final class Table extends AbstractTable implements ScannableTable {
    private final String[] names;
    private final SqlTypeName[] kinds;
    private final List<Object[]> rows = new ArrayList<>();

    Table(List<String> lines) {
      names = lines.get(0).split(",");
      kinds = Arrays.stream(lines.get(1).split(",")).map(Table::kind).toArray(SqlTypeName[]::new);
      for (String line : lines.subList(1, lines.size())) {
        String[] cells = line.split(",");
        Object[] row = new Object[names.length];
        Arrays.setAll(row, i -> value(cells[i], kinds[i]));
        rows.add(row);
      }
    }

    @Override
    public RelDataType getRowType(RelDataTypeFactory types) {
      RelDataTypeFactory.Builder row = types.builder();
      for (int i = 0; i < names.length; i++) {
        if (kinds[i] == SqlTypeName.DECIMAL) {
          row.add(names[i], kinds[i], 19, ((BigDecimal) rows.get(0)[i]).scale());
        } else {
          row.add(names[i], kinds[i]);
        }
      }
      return row.build();
    }

    @Override
    public Enumerable<Object[]> scan(DataContext context) {
      return Linq4j.asEnumerable(rows);
    }

    private static SqlTypeName kind(String cell) {
      if (cell.matches("-?\\d{1,9}")) {
        return SqlTypeName.INTEGER;
      }
      return cell.matches("-?\\d+\\.\\d+") ? SqlTypeName.DECIMAL : SqlTypeName.VARCHAR;
    }

    private static Object value(String cell, SqlTypeName kind) {
      return switch (kind) {
        case INTEGER -> Integer.valueOf(cell);
        case DECIMAL -> new BigDecimal(cell);
        default -> cell;
      };
    }
  }
}
