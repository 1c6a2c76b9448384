package io.hyperrect.load;

import io.hyperrect.jdbc.Sql;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The rows of EXPLAIN ANALYZE for a query with one join. */
public record Analyzed(List<Map<String, Object>> machines) {
  /** The machines of the paper's example. */
  public static final String SEVENTEEN = "4,4,3,2,2,2,1,1,1,1,1,1,1,1,1,1,1";

  /** Eight machines of each weight from 1 to 8. */
  public static final String SIXTY_FOUR =
      String.join(",", Collections.nCopies(8, "8,7,6,5,4,3,2,1"));

  public static final String TRIANGLES =
      "SELECT COUNT(*) FROM r, s, t WHERE r.y = s.y AND s.z = t.z AND t.x = r.x";

  /** Sets the machines and the optimisations that are off, and runs the query. */
  public static Analyzed of(Connection connection, String machines, String disabled, String sql)
      throws SQLException {
    Sql.execute(connection, "SET machines = '" + machines + "'");
    Sql.execute(connection, "SET disable = '" + disabled + "'");
    return of(connection, sql);
  }

  public static Analyzed of(Connection connection, String sql) throws SQLException {
    List<Map<String, Object>> rows = new ArrayList<>();
    try (Statement statement = connection.createStatement();
        ResultSet result = statement.executeQuery("EXPLAIN ANALYZE " + sql)) {
      while (result.next()) {
        Map<String, Object> row = new LinkedHashMap<>();
        for (int column = 1; column <= result.getMetaData().getColumnCount(); column++) {
          row.put(result.getMetaData().getColumnLabel(column), result.getObject(column));
        }
        rows.add(row);
      }
    }
    return new Analyzed(rows);
  }

  public double number(int machine, String column) {
    return ((Number) machines.get(machine).get(column)).doubleValue();
  }

  public double largest(String column) {
    return numbers(column).max().orElseThrow();
  }

  public double total(String column) {
    return numbers(column).sum();
  }

  /** The different items in a column of lists. */
  public Set<String> items(String column, String separator) {
    return machines.stream()
        .map(machine -> (String) machine.get(column))
        .filter(Objects::nonNull)
        .flatMap(text -> Stream.of(text.split(separator)))
        .collect(Collectors.toCollection(TreeSet::new));
  }

  public Set<String> heavyKeys() {
    return items("heavy_keys", ", ");
  }

  private DoubleStream numbers(String column) {
    return IntStream.range(0, machines.size()).mapToDouble(machine -> number(machine, column));
  }
}
