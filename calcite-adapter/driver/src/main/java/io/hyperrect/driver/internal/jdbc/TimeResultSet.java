package io.hyperrect.driver.internal.jdbc;

import io.hyperrect.driver.internal.time.InstantColumns;
import io.hyperrect.driver.internal.time.TimeTypes;
import io.hyperrect.engine.data.time.Dates;
import io.hyperrect.engine.data.time.TimeText;
import java.sql.Array;
import java.sql.Date;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Calendar;
import java.util.Collections;
import java.util.List;
import org.apache.calcite.avatica.AvaticaResultSetMetaData;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.ColumnMetaData;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.util.Cursor;
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.avatica.util.TimeUnitRange;
import org.jspecify.annotations.Nullable;

/** A result whose timestamps have microseconds, and whose years can have any number of digits. */
abstract class TimeResultSet extends CheckedResultSet {
  /**
   * For each column, counted from 1, whether it is a DATE, a TIMESTAMP, an interval with seconds,
   * or has {@link NestedTimes}.
   */
  private final boolean[] dated;

  TimeResultSet(AvaticaStatement statement, Meta.Signature signature) throws SQLException {
    super(
        statement,
        null,
        signature,
        new Columns(statement, signature),
        statement.connection.getTimeZone(),
        null);
    dated = new boolean[signature.columns.size() + 1];
    for (int column = 1; column < dated.length; column++) {
      int type = signature.columns.get(column - 1).type.id;
      String name = signature.columns.get(column - 1).type.getName();
      dated[column] =
          type == Types.DATE
              || type == Types.TIMESTAMP
              || NestedTimes.areIn(signature.columns.get(column - 1).type)
              || (name.startsWith("INTERVAL_") && name.endsWith("SECOND"));
    }
  }

  /** The accessors for {@link #internalValue}, once there is a cursor. */
  final List<Cursor.Accessor> internalAccessors() {
    ColumnMetaData any =
        ColumnMetaData.dummy(
            ColumnMetaData.scalar(Types.JAVA_OBJECT, "ANY", ColumnMetaData.Rep.OBJECT), true);
    return cursor.createAccessors(
        Collections.nCopies(signature.columns.size(), any), localCalendar, this);
  }

  /** A cell as Calcite holds it, untouched by any calendar. */
  public abstract @Nullable Object internalValue(int column) throws SQLException;

  @Override
  public @Nullable String getString(int column) throws SQLException {
    Object cell = datedCell(column);
    NestedTimes nested = nested(column, cell);
    if (nested != null) {
      return nested.text();
    } else if (cell instanceof Integer days) {
      return TimeText.date(days);
    }
    if (cell instanceof Long millis && signature.columns.get(column - 1).scale > 3) {
      // Avatica drops the fraction where the type has more than three digits for it.
      ColumnMetaData interval = signature.columns.get(column - 1);
      TimeUnitRange units = TimeUnitRange.valueOf(interval.type.getName().replace("INTERVAL_", ""));
      return DateTimeUtils.intervalDayTimeToString(millis, units, 3)
          + "0".repeat(interval.scale - 3);
    }
    return cell instanceof CellTimestamp ? cell.toString() : super.getString(column);
  }

  @Override
  public @Nullable Object getObject(int column) throws SQLException {
    Object cell = datedCell(column);
    NestedTimes nested = nested(column, cell);
    if (nested != null) {
      return nested.value();
    } else if (cell instanceof Integer) {
      return getDate(column);
    }
    return cell instanceof CellTimestamp ? getTimestamp(column) : super.getObject(column);
  }

  @Override
  public @Nullable Date getDate(int column, @Nullable Calendar calendar) throws SQLException {
    if (datedCell(column) instanceof Integer days) {
      LocalDate date = StatementRunner.translating(() -> LocalDate.ofEpochDay(Dates.finite(days)));
      return new Date(
          CellTimestamp.onClocksOf(calendar == null ? localCalendar : calendar, date.atStartOfDay())
              .getTime());
    }
    return super.getDate(column, calendar);
  }

  @Override
  public @Nullable Timestamp getTimestamp(int column, @Nullable Calendar calendar)
      throws SQLException {
    return datedCell(column) instanceof CellTimestamp cell
        ? StatementRunner.translating(
            () -> cell.toTimestamp(calendar == null ? localCalendar : calendar))
        : super.getTimestamp(column, calendar);
  }

  /** Gives dates and times as {@code java.time} has them, untouched by any time zone. */
  @Override
  public <T> @Nullable T getObject(int column, Class<T> type) throws SQLException {
    if (datedCell(column) instanceof CellTimestamp cell) {
      if (type == LocalDateTime.class) {
        return type.cast(StatementRunner.translating(cell::toLocal));
      } else if (type == OffsetDateTime.class || type == Instant.class) {
        OffsetDateTime time = StatementRunner.translating(cell::toLocal).atOffset(ZoneOffset.UTC);
        return type.cast(type == Instant.class ? time.toInstant() : time);
      }
    }
    if (type == LocalDate.class && datedCell(column) instanceof Integer days) {
      return type.cast(Dates.toLocalOrEnd(days));
    }
    return TypedCells.read(this, column, type);
  }

  @Override
  public @Nullable Array getArray(int column) throws SQLException {
    NestedTimes nested = nested(column, datedCell(column));
    return nested != null && nested.value() instanceof Array array ? array : super.getArray(column);
  }

  private @Nullable NestedTimes nested(int column, @Nullable Object cell) {
    return cell == null
        ? null
        : NestedTimes.of(statement, signature.columns.get(column - 1).type, cell);
  }

  private @Nullable Object datedCell(int column) throws SQLException {
    if (column < 1 || column >= dated.length || !dated[column]) {
      return null;
    }
    checkOpen();
    return internalValue(column);
  }

  /** Names the types as users know them. */
  private static final class Columns extends AvaticaResultSetMetaData implements InstantColumns {
    Columns(AvaticaStatement statement, Meta.Signature signature) {
      super(statement, null, signature);
    }

    @Override
    public boolean isInstant(int column) throws SQLException {
      return super.getColumnTypeName(column).startsWith("TIMESTAMP_");
    }

    @Override
    public String getColumnTypeName(int column) throws SQLException {
      return TimeTypes.shown(super.getColumnTypeName(column));
    }
  }
}
