package io.hyperrect.engine.format.parquet;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.format.FileData;
import io.hyperrect.engine.format.Tables;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.sql.type.SqlTypeName;

/** The independent engine that writes Parquet files for the tests, and says what they hold. */
public final class DuckDb {
  private DuckDb() {}

  public static Path write(Path file, String query, String options) throws SQLException {
    try (Connection connection = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = connection.createStatement()) {
      statement.execute("COPY (%s) TO '%s' (FORMAT parquet, %s)".formatted(query, file, options));
    }
    return file;
  }

  /** Compares every column that is not nested with what DuckDB reads. */
  static void assertReadsAlike(Path file, FileData data) throws SQLException {
    try (Connection connection = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = connection.createStatement()) {
      for (RelDataTypeField field : Tables.fields(data)) {
        if (data.note(field.getIndex()).contains("JSON")) {
          continue;
        }
        SqlTypeName type = field.getType().getSqlTypeName();
        String value =
            switch (type) {
              case DATE -> "%s - DATE '1970-01-01'";
              case TIMESTAMP, TIMESTAMP_WITH_LOCAL_TIME_ZONE -> "epoch_us(%s)";
              case TIME -> "(epoch_us(%s) - (epoch_us(%<s) %% 1000 + 1000) %% 1000) // 1000";
              case VARBINARY -> "lower(hex(%s))";
              default -> "%s";
            };
        String query =
            "SELECT " + value.formatted("#" + (field.getIndex() + 1)) + " FROM '" + file + "'";
        List<String> expected = new ArrayList<>();
        try (ResultSet rows = statement.executeQuery(query)) {
          while (rows.next()) {
            expected.add(String.valueOf(rows.getObject(1)));
          }
        }
        Column column = data.read(List.of(field.getIndex())).column(0);
        assertThat(
                IntStream.range(0, column.size())
                    .mapToObj(row -> String.valueOf(column.get(row)))
                    .toList())
            .as("%s, column %s", file, field)
            .isEqualTo(expected);
      }
    }
  }
}
