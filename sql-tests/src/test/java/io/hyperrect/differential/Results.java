package io.hyperrect.differential;

import java.math.BigDecimal;
import java.math.MathContext;
import java.sql.Array;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.StringJoiner;

/** Results as text that does not depend on the engine. */
final class Results {
  private static final MathContext DIGITS = new MathContext(12);

  private Results() {}

  /** The first rows of a query, at most {@code limit}. */
  static List<String> of(Connection connection, String sql, int limit, int seconds)
      throws SQLException {
    return of(connection.createStatement(), sql, limit, seconds);
  }

  /** The same through a given statement, which it closes. */
  static List<String> of(Statement statement, String sql, int limit, int seconds)
      throws SQLException {
    try (statement) {
      statement.setQueryTimeout(seconds);
      ResultSet result = statement.executeQuery(sql);
      ResultSetMetaData columns = result.getMetaData();
      List<String> rows = new ArrayList<>();
      while (rows.size() < limit && result.next()) {
        StringJoiner row = new StringJoiner("|");
        for (int column = 1; column <= columns.getColumnCount(); column++) {
          row.add(cell(result, column, columns.getColumnType(column)));
        }
        rows.add(row.toString());
      }
      return rows;
    }
  }

  private static String cell(ResultSet row, int column, int type) throws SQLException {
    Object value = row.getObject(column);
    if (value instanceof Number number) {
      BigDecimal decimal =
          number instanceof Float || number instanceof Double
              ? new BigDecimal(number.doubleValue())
              : new BigDecimal(number.toString());
      return decimal.round(DIGITS).stripTrailingZeros().toPlainString();
    } else if (value instanceof Array array) {
      return Arrays.deepToString(new Object[] {array.getArray()});
    } else if (value == null) {
      return "NULL";
    }
    return switch (type) {
      case Types.BLOB, Types.VARBINARY -> HexFormat.of().formatHex(row.getBytes(column));
      case Types.DATE -> row.getObject(column, LocalDate.class).toString();
      case Types.TIME -> row.getObject(column, LocalTime.class).toString();
      case Types.TIMESTAMP -> row.getObject(column, LocalDateTime.class).toString();
      default -> value.toString();
    };
  }
}
