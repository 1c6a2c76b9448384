package io.hyperrect.driver.internal.output;

import io.hyperrect.driver.internal.time.InstantColumns;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.format.parquet.Codecs;
import io.hyperrect.engine.format.table.ColumnType;
import io.hyperrect.engine.format.table.Names;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.nio.file.Path;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.hadoop.ParquetFileWriter;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/** Writes a result as a Parquet file, with its SQL types. A type that Parquet lacks is text. */
public final class ParquetFormat {
  /** Small enough to be written and read in a small heap, and to be worth skipping. */
  private static final long ROW_GROUP_BYTES = 16 << 20;

  private static final int ROW_GROUP_ROWS = 1 << 19;
  private static final int WIDE_DECIMAL_BYTES = 16;

  /** Reads a cell of the current row as what Parquet stores, or as anything if it is NULL. */
  private interface Cell {
    @Nullable Object read(ResultSet row, int index) throws SQLException;
  }

  private record Output(PrimitiveType type, Cell cell) {}

  private ParquetFormat() {}

  /** Writes all rows over the file. */
  public static void write(Rows rows, Path file) throws SQLException, IOException {
    ResultSet result = rows.result();
    List<Output> outputs = new ArrayList<>();
    for (String name : Names.clean(rows.names())) {
      outputs.add(output(name, result.getMetaData(), outputs.size() + 1));
    }
    MessageType schema = new MessageType("row", outputs.stream().<Type>map(Output::type).toList());
    try (ParquetWriter<List<@Nullable Object>> writer = open(file, schema)) {
      List<@Nullable Object> cells = new ArrayList<>();
      while (rows.advance()) {
        cells.clear();
        for (Output output : outputs) {
          Object cell = output.cell.read(result, cells.size() + 1);
          cells.add(result.wasNull() ? null : cell);
        }
        writer.write(cells);
      }
    }
  }

  private static ParquetWriter<List<@Nullable Object>> open(Path file, MessageType schema)
      throws IOException {
    return new RowWriting(file, schema)
        .withConf(new PlainParquetConfiguration())
        .withWriteMode(ParquetFileWriter.Mode.OVERWRITE)
        .withCodecFactory(new Codecs())
        .withCompressionCodec(CompressionCodecName.SNAPPY)
        .withRowGroupSize(ROW_GROUP_BYTES)
        .withRowGroupRowCountLimit(ROW_GROUP_ROWS)
        .build();
  }

  private static Output output(String name, ResultSetMetaData columns, int index)
      throws SQLException {
    LogicalTypeAnnotation.TimeUnit millis = LogicalTypeAnnotation.TimeUnit.MILLIS;
    // Calcite gives dates and times as days or milliseconds, in no time zone, as Parquet has them.
    return switch (columns.getColumnType(index)) {
      case Types.BOOLEAN -> output(name, PrimitiveTypeName.BOOLEAN, null, ResultSet::getBoolean);
      case Types.TINYINT, Types.SMALLINT, Types.INTEGER ->
          output(name, PrimitiveTypeName.INT32, null, ResultSet::getInt);
      case Types.BIGINT -> output(name, PrimitiveTypeName.INT64, null, ResultSet::getLong);
      case Types.REAL -> output(name, PrimitiveTypeName.FLOAT, null, ResultSet::getFloat);
      case Types.FLOAT, Types.DOUBLE ->
          output(name, PrimitiveTypeName.DOUBLE, null, ResultSet::getDouble);
      case Types.DECIMAL -> decimal(name, columns.getPrecision(index), columns.getScale(index));
      case Types.DATE ->
          output(
              name, PrimitiveTypeName.INT32, LogicalTypeAnnotation.dateType(), ResultSet::getInt);
      case Types.TIME ->
          output(
              name,
              PrimitiveTypeName.INT32,
              LogicalTypeAnnotation.timeType(false, millis),
              ResultSet::getInt);
      case Types.TIMESTAMP ->
          output(
              name,
              PrimitiveTypeName.INT64,
              LogicalTypeAnnotation.timestampType(
                  columns instanceof InstantColumns known && known.isInstant(index),
                  LogicalTypeAnnotation.TimeUnit.MICROS),
              ParquetFormat::micros);
      case Types.BINARY, Types.VARBINARY ->
          output(name, PrimitiveTypeName.BINARY, null, ResultSet::getBytes);
      default ->
          output(
              name,
              PrimitiveTypeName.BINARY,
              LogicalTypeAnnotation.stringType(),
              ResultSet::getString);
    };
  }

  private static Output output(
      String name, PrimitiveTypeName stored, @Nullable LogicalTypeAnnotation meaning, Cell cell) {
    PrimitiveType type = new PrimitiveType(Type.Repetition.OPTIONAL, stored, name);
    return new Output(type.withLogicalTypeAnnotation(meaning), cell);
  }

  private static Output decimal(String name, int precision, int scale) {
    boolean wide = precision > ColumnType.LONG_DIGITS;
    PrimitiveType type =
        org.apache.parquet.schema.Types.optional(
                wide ? PrimitiveTypeName.FIXED_LEN_BYTE_ARRAY : PrimitiveTypeName.INT64)
            .length(wide ? WIDE_DECIMAL_BYTES : 0)
            .as(LogicalTypeAnnotation.decimalType(scale, precision))
            .named(name);
    return new Output(
        type,
        (row, index) -> {
          BigDecimal value = row.getBigDecimal(index);
          if (value == null) {
            return null;
          }
          BigDecimal stored = value.setScale(scale, RoundingMode.HALF_UP);
          if (stored.precision() > precision) {
            throw new HyperrectException(
                ErrorCode.NUMERIC_OVERFLOW,
                "Column %s is a DECIMAL(%s, %s) but holds %s; CAST it to a wider type"
                    .formatted(name, precision, scale, value.toPlainString()));
          }
          return wide
              ? signExtended(stored.unscaledValue())
              : stored.unscaledValue().longValueExact();
        });
  }

  private static byte[] signExtended(BigInteger digits) {
    byte[] shortest = digits.toByteArray();
    byte[] bytes = new byte[WIDE_DECIMAL_BYTES];
    Arrays.fill(bytes, (byte) (digits.signum() < 0 ? -1 : 0));
    System.arraycopy(shortest, 0, bytes, bytes.length - shortest.length, shortest.length);
    return bytes;
  }

  private static @Nullable Object micros(ResultSet row, int index) throws SQLException {
    LocalDateTime time = row.getObject(index, LocalDateTime.class);
    return time == null ? null : Timestamps.of(time);
  }
}
