package io.hyperrect.shell.sql;

import io.hyperrect.driver.internal.output.Controls;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.apache.calcite.sql.parser.SqlAbstractParserImpl;
import org.apache.calcite.sql.parser.SqlParser;
import org.jline.reader.Candidate;
import org.jline.reader.Completer;
import org.jline.reader.LineReader;
import org.jline.reader.ParsedLine;

/**
 * Completes tables, keywords and the columns of the tables that the statement names. It reads no
 * other file, so Tab stays quick in a folder of large ones.
 */
final class NameCompleter implements Completer {
  private static final Pattern PLAIN_NAME = Pattern.compile("[\\p{L}_][\\p{L}\\p{N}_$]*");
  private static final List<String> KEYWORDS =
      List.of(
          "ANALYZE AND BETWEEN CASE COUNT CREATE DESCRIBE DISTINCT EXISTS EXPLAIN FROM GROUP HAVING JOIN LEFT LIKE LIMIT NULL ORDER SELECT SET SETTINGS SHOW TABLES UNION USING VIEW WHERE WITH"
              .split(" "));

  private final Connection connection;

  private final SqlAbstractParserImpl.Metadata words = SqlParser.create("").getMetadata();

  NameCompleter(Connection connection) {
    this.connection = connection;
  }

  @Override
  public void complete(LineReader reader, ParsedLine line, List<Candidate> candidates) {
    String before = line.line().substring(0, Math.max(0, line.cursor() - line.wordCursor()));
    try {
      for (String name : names(line.line(), before.endsWith("."))) {
        candidates.add(new Candidate(name, name, null, null, null, null, false));
      }
    } catch (SQLException e) {
      // The statement itself will report an unreachable database; Tab just offers nothing.
    }
  }

  private Set<String> names(String sql, boolean qualified) throws SQLException {
    Set<String> names = new TreeSet<>(qualified ? List.of() : KEYWORDS);
    DatabaseMetaData catalog = connection.getMetaData();
    try (ResultSet tables = catalog.getTables(null, null, "%", new String[] {"TABLE", "VIEW"})) {
      while (tables.next()) {
        String schema = tables.getString("TABLE_SCHEM");
        String table = tables.getString("TABLE_NAME");
        boolean unprefixed = schema.equals(connection.getSchema());
        if (qualified != unprefixed) {
          add(table, names);
        } else if (!qualified) {
          add(schema, names);
        }
        if (Pattern.compile("(?iU)\\b" + Pattern.quote(table) + "\\b").matcher(sql).find()) {
          try (ResultSet columns = catalog.getColumns(null, schema, table, "%")) {
            while (columns.next()) {
              add(columns.getString("COLUMN_NAME"), names);
            }
          }
        }
      }
    }
    return names;
  }

  private void add(String name, Set<String> names) {
    String upper = name.toUpperCase(Locale.ROOT);
    boolean reserved = words.isKeyword(upper) && !words.isNonReservedKeyword(upper);
    if (Controls.escape(name).equals(name)) {
      names.add(
          PLAIN_NAME.matcher(name).matches() && !reserved
              ? name
              : '"' + name.replace("\"", "\"\"") + '"');
    }
  }
}
