package io.hyperrect.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Comparator;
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

  public static List<List<Object>> of(ResultSet result) throws SQLException {
    try (result) {
      List<List<Object>> rows = new ArrayList<>();
      int width = result.getMetaData().getColumnCount();
      while (result.next()) {
        List<Object> row = new ArrayList<>();
        for (int column = 1; column <= width; column++) {
          Object value = result.getObject(column);
          if (value instanceof Double || value instanceof Float) {
            row.add(((Number) value).doubleValue());
          } else if (value instanceof Number) {
            row.add(new BigDecimal(value.toString()));
          } else {
            row.add(result.getString(column));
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
    Comparator<List<Object>> order = Answers::compareRows;
    assertSameInOrder(
        actual.stream().sorted(order).toList(), expected.stream().sorted(order).toList());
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
      return Math.abs(x.doubleValue() - y.doubleValue()) <= error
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
