package io.hyperrect.driver.internal.output;

import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A result as text, one row at a time. */
public final class Rows {
  private static final double LARGEST_PLAIN = 1e21;
  private static final double SMALLEST_PLAIN = 1e-15;

  private final ResultSet result;
  private final List<String> names = new ArrayList<>();
  private final int[] types;
  private final int[] scales;
  private final boolean plan;
  private Iterator<String> lines = Collections.emptyIterator();
  private volatile long count;

  /** The count at which the rows seem to end. */
  private long limit = Long.MAX_VALUE;

  /** Whether the result is on a row that has not been given yet. */
  private boolean ahead;

  /** Reads the result. If it is a plan, each of its lines becomes a row. */
  public Rows(ResultSet result, boolean explained) throws SQLException {
    this.result = result;
    ResultSetMetaData columns = result.getMetaData();
    types = new int[columns.getColumnCount()];
    scales = new int[types.length];
    for (int i = 0; i < types.length; i++) {
      names.add(columns.getColumnLabel(i + 1));
      types[i] = columns.getColumnType(i + 1);
      scales[i] = columns.getScale(i + 1);
    }
    plan = explained && types.length == 1;
  }

  /** How many rows have been read. Any thread may ask. */
  public long count() {
    return count;
  }

  public List<String> names() {
    return names;
  }

  public boolean isPlan() {
    return plan;
  }

  public boolean isNumber(int column) {
    return switch (types[column]) {
      case Types.TINYINT, Types.SMALLINT, Types.INTEGER, Types.BIGINT -> true;
      case Types.DECIMAL, Types.REAL, Types.FLOAT, Types.DOUBLE -> true;
      default -> false;
    };
  }

  boolean isList(int column) {
    return types[column] == Types.ARRAY;
  }

  boolean isBoolean(int column) {
    return types[column] == Types.BOOLEAN;
  }

  /** The result itself, for a format that keeps types. Only {@link #advance} may move it. */
  ResultSet result() {
    return result;
  }

  /** Makes the rows seem to end after so many more, and says whether there is one. */
  boolean startPart(int most) throws SQLException {
    limit = count + most;
    ahead = ahead || result.next();
    return ahead;
  }

  /** Makes the rows seem to end here. */
  void end() {
    limit = count;
  }

  /** Moves to the next row, if there is one. */
  @SuppressWarnings("NonAtomicVolatileUpdate") // Only one thread reads rows.
  boolean advance() throws SQLException {
    if (count == limit || !(ahead || lines.hasNext() || result.next())) {
      return false;
    }
    ahead = false;
    count++;
    return true;
  }

  /** The next row's cells, with null for NULL; or null after the last row. */
  public @Nullable String @Nullable [] next() throws SQLException {
    if (!advance()) {
      return null;
    }
    if (plan) {
      lines = lines.hasNext() ? lines : result.getString(1).lines().iterator();
      return new String[] {lines.hasNext() ? lines.next() : ""};
    }
    @Nullable String[] cells = new String[types.length];
    for (int i = 0; i < cells.length; i++) {
      cells[i] = text(i);
    }
    return cells;
  }

  private @Nullable String text(int column) throws SQLException {
    int index = column + 1;
    return switch (types[column]) {
      case Types.DECIMAL -> decimal(result.getBigDecimal(index), scales[column]);
      case Types.REAL, Types.FLOAT, Types.DOUBLE -> floating((Number) result.getObject(index));
      case Types.TIME, Types.TIMESTAMP -> withoutTrailingZeros(result.getString(index));
      default -> result.getString(index);
    };
  }

  /** Pads to the column's scale, so that equal values look alike, and never rounds. */
  private static @Nullable String decimal(@Nullable BigDecimal value, int scale) {
    return value == null
        ? null
        : value.setScale(Math.max(scale, value.stripTrailingZeros().scale())).toPlainString();
  }

  /** The shortest digits, with an exponent only where the zeros would be too many to count. */
  private static @Nullable String floating(@Nullable Number value) {
    if (value == null) {
      return null;
    }
    String text = value.toString();
    double size = Math.abs(value.doubleValue());
    if (text.indexOf('E') < 0 || size >= LARGEST_PLAIN || size < SMALLEST_PLAIN) {
      return text;
    }
    BigDecimal digits = new BigDecimal(text).stripTrailingZeros();
    return digits.setScale(Math.max(1, digits.scale())).toPlainString();
  }

  private static @Nullable String withoutTrailingZeros(@Nullable String time) {
    if (time == null || time.indexOf('.') < 0 || time.indexOf('+') >= 0) {
      return time;
    }
    int end = time.length();
    while (time.charAt(end - 1) == '0') {
      end--;
    }
    return time.substring(0, time.charAt(end - 1) == '.' ? end - 1 : end);
  }
}
