package io.hyperrect.driver.internal.output;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.io.IOException;
import java.io.Writer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** An object for each row, one on a line. */
public final class JsonFormat {
  private JsonFormat() {}

  /** Writes the objects as an array. */
  public static void write(Rows rows, Writer out) throws SQLException, IOException {
    write(rows, out, false);
  }

  /** The same, with each list as an array and not as its text, if {@code lists} is true. */
  static void write(Rows rows, Writer out, boolean lists) throws SQLException, IOException {
    List<String> keys = keys(rows.names());
    String before = "[\n  ";
    for (@Nullable String[] cells = rows.next(); cells != null; cells = rows.next()) {
      out.write(before);
      before = ",\n  ";
      writeObject(keys, cells, rows, out, lists);
    }
    out.write(before.startsWith("[") ? "[]\n" : "\n]\n");
  }

  /** Writes the objects with nothing around them. */
  static void writeLines(Rows rows, Writer out) throws SQLException, IOException {
    List<String> keys = keys(rows.names());
    for (@Nullable String[] cells = rows.next(); cells != null; cells = rows.next()) {
      writeObject(keys, cells, rows, out, true);
      out.write('\n');
    }
  }

  private static void writeObject(
      List<String> keys, @Nullable String[] cells, Rows rows, Writer out, boolean lists)
      throws IOException, SQLException {
    for (int i = 0; i < cells.length; i++) {
      out.write(i == 0 ? "{" : ", ");
      out.write(keys.get(i));
      out.write(lists ? tree(cells[i], rows, i) : value(cells[i], rows, i));
    }
    out.write('}');
  }

  /** Numbers a repeated name, since readers keep only one value for a key. */
  private static List<String> keys(List<String> names) {
    Set<String> used = new LinkedHashSet<>();
    for (String name : names) {
      String key = name;
      for (int n = 1; used.contains(key) || (n > 1 && names.contains(key)); n++) {
        key = name + "_" + n;
      }
      used.add(key);
    }
    return used.stream().map(key -> string(key) + ": ").toList();
  }

  private static String tree(@Nullable String cell, Rows rows, int column) throws SQLException {
    if (cell == null || !rows.isList(column)) {
      return value(cell, rows, column);
    }
    StringJoiner array = new StringJoiner(", ", "[", "]");
    try (ResultSet result = rows.result().getArray(column + 1).getResultSet()) {
      Rows elements = new Rows(result, false);
      // Each row has an element's place, and then its value.
      for (@Nullable String[] cells = elements.next(); cells != null; cells = elements.next()) {
        array.add(tree(cells[1], elements, 1));
      }
    }
    return array.toString();
  }

  private static String value(@Nullable String cell, Rows rows, int column) {
    if (cell == null) {
      return "null";
    }
    // JSON has no number for NaN or Infinity.
    boolean finite = rows.isNumber(column) && Character.isDigit(cell.charAt(cell.length() - 1));
    return finite || rows.isBoolean(column) ? cell : string(cell);
  }

  private static String string(String text) {
    return '"'
        + Controls.escape(new String(JsonStringEncoder.getInstance().quoteAsString(text)))
        + '"';
  }
}
