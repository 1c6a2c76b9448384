package io.hyperrect.driver.internal.jdbc;

import io.hyperrect.engine.data.time.TimeText;
import io.hyperrect.engine.data.time.Timestamps;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Calendar;
import java.util.GregorianCalendar;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.TimeZone;
import java.util.function.UnaryOperator;
import org.apache.calcite.avatica.ColumnMetaData;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * A timestamp in a result. As a number it is the milliseconds that Avatica's getters expect, and it
 * keeps the microseconds for ours.
 */
final class CellTimestamp extends Number {
  private static final long serialVersionUID = 1;

  private final long micros;

  /** The digits of a second that its text always shows. */
  private final int digits;

  /** Whether it is a TIMESTAMPTZ, which no calendar moves. */
  private final boolean zoned;

  private CellTimestamp(long micros, int digits, boolean zoned) {
    this.micros = micros;
    this.digits = digits;
    this.zoned = zoned;
  }

  /** What makes one of each timestamp in a row, or null if there can be none. */
  static @Nullable UnaryOperator<@Nullable Object> inRows(Meta.Signature signature) {
    List<ColumnMetaData> columns = signature.columns;
    return signature.cursorFactory.style == Meta.Style.OBJECT
        ? inCells(columns.get(0).type, columns.get(0).precision)
        : inFields(columns);
  }

  private static @Nullable UnaryOperator<@Nullable Object> inCells(
      ColumnMetaData.AvaticaType type, int precision) {
    if (type instanceof ColumnMetaData.StructType struct) {
      return inFields(struct.columns);
    } else if (type instanceof ColumnMetaData.ArrayType array) {
      UnaryOperator<@Nullable Object> element = inCells(array.getComponent(), 0);
      return element == null
          ? null
          : cell -> cell instanceof List<?> list ? list.stream().map(element).toList() : cell;
    } else if (type.id != Types.TIMESTAMP || type.rep == ColumnMetaData.Rep.JAVA_SQL_TIMESTAMP) {
      return null;
    }
    int digits = precision < Timestamps.PRECISION ? precision : 0;
    boolean zoned = type.getName().equals(SqlTypeName.TIMESTAMP_TZ.name());
    return cell -> cell instanceof Long micros ? new CellTimestamp(micros, digits, zoned) : cell;
  }

  private static @Nullable UnaryOperator<@Nullable Object> inFields(List<ColumnMetaData> columns) {
    List<@Nullable UnaryOperator<@Nullable Object>> fields = new ArrayList<>();
    columns.forEach(column -> fields.add(inCells(column.type, column.precision)));
    if (fields.stream().allMatch(Objects::isNull)) {
      return null;
    }
    return row -> {
      @Nullable Object[] cells =
          row instanceof Object[] array
              ? array.clone()
              : row instanceof List<?> list ? list.toArray() : null;
      if (cells == null) {
        return row;
      }
      for (int i = 0; i < fields.size(); i++) {
        UnaryOperator<@Nullable Object> field = fields.get(i);
        cells[i] = field == null ? cells[i] : field.apply(cells[i]);
      }
      return row instanceof List<?> ? Arrays.asList(cells) : cells;
    };
  }

  LocalDateTime toLocal() {
    return Timestamps.toLocalOrEnd(micros);
  }

  Timestamp toTimestamp(Calendar calendar) {
    long fraction = Math.floorMod(Timestamps.finite(micros), Timestamps.SECOND);
    Timestamp timestamp = zoned ? new Timestamp(longValue()) : onClocksOf(calendar, toLocal());
    timestamp.setNanos((int) fraction * 1000);
    return timestamp;
  }

  /** Avatica's own conversion goes wrong once the JVM's zone has been changed. */
  static Timestamp onClocksOf(Calendar calendar, LocalDateTime time) {
    TimeZone zone = calendar.getTimeZone();
    if (zone.getID().equals(TimeZone.getDefault().getID())) {
      return Timestamp.valueOf(time);
    }
    Calendar clocks = new GregorianCalendar(zone, Locale.ROOT);
    clocks.clear();
    clocks.set(
        time.getYear(),
        time.getMonthValue() - 1,
        time.getDayOfMonth(),
        time.getHour(),
        time.getMinute(),
        time.getSecond());
    return new Timestamp(clocks.getTimeInMillis());
  }

  @Override
  public long longValue() {
    return Math.floorDiv(micros, Timestamps.MILLISECOND);
  }

  @Override
  public int intValue() {
    return Math.toIntExact(longValue());
  }

  @Override
  public double doubleValue() {
    return (double) longValue();
  }

  @Override
  public float floatValue() {
    return (float) longValue();
  }

  @Override
  public String toString() {
    return TimeText.timestamp(micros, digits, zoned);
  }
}
