package io.hyperrect.support;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.driver.internal.jdbc.JdbcResultSet;
import java.math.BigDecimal;
import java.sql.Array;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/**
 * Compares two engines' results. Exact numbers must be equal, whatever their types. Where one is
 * floating-point, as DuckDB's quotients and averages are, they may differ by the other's rounding.
 */
public final class Answers {
  private static final double RELATIVE_ERROR = 1e-9;

  /** The fewest digits after the point that a decimal quotient or average is expected to keep. */
  private static final int QUOTIENT_SCALE = 6;

  private Answers() {}

  /** The rows, with each cell a BigDecimal, a Double, a String or null. */
  public static List<List<Object>> of(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      return of(statement.executeQuery(sql));
    }
  }

  /** The same, within a time limit, through a statement that it closes. */
  public static List<List<Object>> of(Statement statement, String sql, int seconds)
      throws SQLException {
    try (statement) {
      statement.setQueryTimeout(seconds);
      return of(statement.executeQuery(sql));
    }
  }

  public static List<List<Object>> of(ResultSet result) throws SQLException {
    try (result) {
      List<List<Object>> rows = new ArrayList<>();
      int[] types = new int[result.getMetaData().getColumnCount()];
      for (int column = 0; column < types.length; column++) {
        types[column] = result.getMetaData().getColumnType(column + 1);
      }
      while (result.next()) {
        List<Object> row = new ArrayList<>();
        for (int column = 0; column < types.length; column++) {
          row.add(cell(result, column + 1, types[column]));
          // The planner drops the tests for NULL of such a column.
          if (row.get(column) == null
              && result instanceof JdbcResultSet
              && result.getMetaData().isNullable(column + 1) == ResultSetMetaData.columnNoNulls) {
            throw new AssertionError(
                "Column " + (column + 1) + " is declared NOT NULL, and is NULL");
          }
        }
        rows.add(row);
      }
      return rows;
    }
  }

  public static void assertSameInOrder(List<List<Object>> actual, List<List<Object>> expected) {
    assertThat(actual).usingElementComparator(Answers::compareRows).isEqualTo(expected);
  }

  public static void assertSameInAnyOrder(List<List<Object>> actual, List<List<Object>> expected) {
    assertSameInOrder(sorted(actual), sorted(expected));
  }

  /** The rows in an order that is the same for two results with the same rows. */
  public static List<List<Object>> sorted(List<List<Object>> rows) {
    return rows.stream().sorted(Answers::compareRows).toList();
  }

  /** The index of the first row that differs or that one result lacks, or else -1. */
  public static int mismatch(List<List<Object>> actual, List<List<Object>> expected) {
    int common = Math.min(actual.size(), expected.size());
    for (int row = 0; row < common; row++) {
      if (compareRows(actual.get(row), expected.get(row)) != 0) {
        return row;
      }
    }
    return actual.size() == expected.size() ? -1 : common;
  }

  private static Object cell(ResultSet row, int column, int type) throws SQLException {
    Object value = row.getObject(column);
    if (value == null) {
      return null;
    } else if (value instanceof Double || value instanceof Float) {
      return ((Number) value).doubleValue();
    } else if (value instanceof Number) {
      return new BigDecimal(value.toString());
    } else if (value instanceof Boolean) {
      return value.toString();
    } else if (value instanceof Array array) {
      return Arrays.deepToString(new Object[] {array.getArray()});
    }
    return switch (type) {
      case Types.BLOB, Types.BINARY, Types.VARBINARY ->
          HexFormat.of().formatHex(row.getBytes(column));
      case Types.TIME -> LocalTime.parse(row.getString(column)).toString();
      case Types.TIMESTAMP -> row.getString(column).replaceFirst("\\.0+$|(\\.\\d*[1-9])0+$", "$1");
      default -> row.getString(column);
    };
  }

  private static int compareRows(List<Object> a, List<Object> b) {
    int order = Integer.compare(a.size(), b.size());
    for (int i = 0; order == 0 && i < a.size(); i++) {
      order = compareCells(a.get(i), b.get(i));
    }
    return order;
  }

  private static int compareCells(Object a, Object b) {
    if (a == null || b == null) {
      return Boolean.compare(a != null, b != null);
    } else if (a instanceof BigDecimal x && b instanceof BigDecimal y) {
      return x.compareTo(y);
    } else if (a instanceof Number x && b instanceof Number y) {
      double error = Math.max(error(x), error(y));
      return Double.isFinite(error) && Math.abs(x.doubleValue() - y.doubleValue()) <= error
          ? 0
          : Double.compare(x.doubleValue(), y.doubleValue());
    }
    return a.toString().compareTo(b.toString());
  }

  private static double error(Number value) {
    return value instanceof BigDecimal exact
        ? Math.pow(10, -Math.max(QUOTIENT_SCALE, exact.scale()))
        : Math.abs(value.doubleValue()) * RELATIVE_ERROR;
  }
}
