package io.hyperrect.driver.internal.jdbc;

import io.hyperrect.driver.internal.errors.SqlErrors;
import io.hyperrect.driver.internal.output.Export;
import io.hyperrect.driver.internal.parser.SqlScript;
import io.hyperrect.driver.internal.physical.ColumnarTable;
import io.hyperrect.driver.internal.settings.ConnectionRequest;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.data.column.ColumnarData;
import io.hyperrect.engine.operator.write.PartWriter;
import java.nio.file.Path;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TimeZone;
import java.util.stream.Collectors;
import org.apache.calcite.avatica.util.Quoting;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.jspecify.annotations.Nullable;

/**
 * Writes a worker's part of a COPY. The rows pass through a connection of their own, so that their
 * values are spelt exactly as a coordinator would spell them.
 */
public final class JdbcPartWriter implements PartWriter {
  @Override
  public long write(
      BatchStream rows,
      RelDataType rowType,
      TimeZone zone,
      Map<String, String> options,
      Path folder) {
    Properties properties = new Properties();
    properties.setProperty("timeZone", zone.getID());
    String columns =
        rowType.getFieldList().stream()
            .map(
                field ->
                    "c"
                        + field.getIndex()
                        + " AS "
                        + SqlScript.quote(field.getName(), Quoting.DOUBLE_QUOTE))
            .collect(Collectors.joining(", "));
    Input input = new Input(rows, rowType);
    try (rows;
        JdbcConnection connection =
            JdbcConnection.open(
                JdbcConnection.URL_PREFIX, ConnectionRequest.parse("", properties));
        Statement statement = connection.createStatement()) {
      connection.session().calcite().getRootSchema().add("part", ColumnarTable.of(input));
      return new Export(folder + "/", options)
          .write(
              statement.executeQuery("SELECT " + columns + " FROM part"),
              (draft, name, all) -> null);
    } catch (SQLException e) {
      throw input.failure == null ? SqlErrors.classify(e) : input.failure;
    }
  }

  /** A stream as a table that is scanned once. */
  private static final class Input implements ColumnarData {
    private final BatchStream rows;
    private final RelDataType declared;
    private volatile @Nullable RuntimeException failure;

    Input(BatchStream rows, RelDataType declared) {
      this.rows = rows;
      this.declared = declared;
    }

    @Override
    public RelDataType rowType(RelDataTypeFactory typeFactory) {
      RelDataTypeFactory.Builder row = typeFactory.builder();
      declared.getFieldList().forEach(field -> row.add("c" + field.getIndex(), field.getType()));
      return row.build();
    }

    @Override
    public long rowCount() {
      return Integer.MAX_VALUE;
    }

    @Override
    public double distinctCount(int column) {
      return (double) rowCount();
    }

    @Override
    public Batch read(List<Integer> columns) {
      throw new UnsupportedOperationException("The rows can only be scanned");
    }

    @Override
    public BatchStream scan(List<Integer> columns, List<ColumnBounds> bounds, Runnable check) {
      return () -> {
        try {
          Batch batch = rows.next();
          return batch == null ? null : batch.project(columns);
        } catch (RuntimeException e) {
          failure = e;
          throw e;
        }
      };
    }
  }
}
