package io.hyperrect.shell.output;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.io.IOException;
import java.io.Writer;
import java.sql.SQLException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** An array with an object for each row, one on a line. */
final class JsonFormat {
  private JsonFormat() {}

  static void write(Rows rows, Writer out) throws SQLException, IOException {
    List<String> keys = keys(rows.names());
    String before = "[\n";
    for (@Nullable String[] cells = rows.next(); cells != null; cells = rows.next()) {
      out.write(before);
      before = ",\n";
      for (int i = 0; i < cells.length; i++) {
        out.write(i == 0 ? "  {" : ", ");
        out.write(keys.get(i));
        out.write(value(cells[i], rows, i));
      }
      out.write('}');
    }
    out.write(rows.count() == 0 ? "[]\n" : "\n]\n");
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
