package io.hyperrect.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.io.Resources;
import io.trino.tpch.TpchColumn;
import io.trino.tpch.TpchEntity;
import io.trino.tpch.TpchTable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.LocalDate;
import java.util.List;

/**
 * The TPC-H tables as CSV files with a header, and the 22 queries. Both come from io.trino.tpch.
 *
 * @param folder holds a file for each table, and serves as the driver's {@code data}
 */
public record Tpch(Path folder) {
  public static final int QUERIES = 22;

  /** Writes the tables that the folder lacks, so a folder must be kept for one scale. */
  public static Tpch generate(Path folder, double scale) throws IOException {
    Files.createDirectories(folder);
    Tpch data = new Tpch(folder);
    for (TpchTable<?> table : TpchTable.getTables()) {
      if (!Files.exists(data.file(table))) {
        data.write(table, scale);
      }
    }
    return data;
  }

  /** A query, numbered from 1, as one statement that both Calcite and DuckDB accept. */
  public static String query(int number) {
    try {
      return Resources.toString(
              Resources.getResource(TpchTable.class, "queries/q" + number + ".sql"), UTF_8)
          .replaceFirst("^--.*\\R", "")
          .replaceFirst("(?s)CREATE OR REPLACE VIEW (\\w+) AS(.*?);", "WITH $1 AS ($2)")
          .replaceAll("decimal '([0-9.]+)'", "$1")
          .replaceAll("date\\(('[0-9-]+')\\)", "DATE $1")
          .replaceAll("\\bvalue\\b", "\"value\"")
          .replace(";", "")
          .strip();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Copies the tables into a DuckDB database, with the types of the specification. */
  public void loadInto(Connection duckDb) throws SQLException {
    try (Statement statement = duckDb.createStatement()) {
      for (TpchTable<?> table : TpchTable.getTables()) {
        String columns =
            table.getColumns().stream()
                .map(column -> column.getColumnName() + " " + sqlType(column) + " NOT NULL")
                .collect(joining(", "));
        statement.execute("CREATE TABLE %s (%s)".formatted(table.getTableName(), columns));
        statement.execute(
            "COPY %s FROM '%s' (HEADER)"
                .formatted(table.getTableName(), file(table).toString().replace("'", "''")));
      }
    }
  }

  private Path file(TpchTable<?> table) {
    return folder.resolve(table.getTableName() + ".csv");
  }

  private <E extends TpchEntity> void write(TpchTable<E> table, double scale) throws IOException {
    List<TpchColumn<E>> columns = table.getColumns();
    Path partial = folder.resolve("." + table.getTableName() + ".partial");
    try (Writer out = Files.newBufferedWriter(partial)) {
      out.write(columns.stream().map(TpchColumn::getColumnName).collect(joining(",", "", "\n")));
      for (E row : table.createGenerator(scale, 1, 1)) {
        for (int i = 0; i < columns.size(); i++) {
          out.write(cell(columns.get(i), row));
          out.write(i + 1 < columns.size() ? ',' : '\n');
        }
      }
    }
    Files.move(partial, file(table), StandardCopyOption.ATOMIC_MOVE);
  }

  private static <E extends TpchEntity> String cell(TpchColumn<E> column, E row) {
    return switch (column.getType().getBase()) {
      case IDENTIFIER -> Long.toString(column.getIdentifier(row));
      case INTEGER -> Integer.toString(column.getInteger(row));
      case DATE -> LocalDate.ofEpochDay(column.getDate(row)).toString();
      case DOUBLE -> BigDecimal.valueOf(Math.round(column.getDouble(row) * 100), 2).toString();
      case VARCHAR -> '"' + column.getString(row) + '"';
    };
  }

  private static String sqlType(TpchColumn<?> column) {
    return switch (column.getType().getBase()) {
      case IDENTIFIER, INTEGER -> "INTEGER";
      case DATE -> "DATE";
      case DOUBLE -> "DECIMAL(15, 2)";
      case VARCHAR -> "VARCHAR";
    };
  }
}
