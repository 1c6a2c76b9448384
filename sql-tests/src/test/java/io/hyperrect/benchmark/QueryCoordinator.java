package io.hyperrect.benchmark;

import io.hyperrect.jdbc.Sql;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.util.List;

/**
 * The coordinator of {@link WholeQueries}. It takes a URL, and says "ready". For each line of SQL
 * it then prints the nanoseconds and the number of rows, and a line for each row.
 */
final class QueryCoordinator {
  private QueryCoordinator() {}

  public static void main(String[] arguments) throws IOException, SQLException {
    BufferedReader in =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    try (Connection connection = DriverManager.getConnection(arguments[0])) {
      System.out.println("ready");
      for (String sql = in.readLine(); sql != null; sql = in.readLine()) {
        try (Statement statement = connection.createStatement()) {
          long start = System.nanoTime();
          List<String> rows = Sql.rows(statement.executeQuery(sql));
          System.out.println((System.nanoTime() - start) + "\t" + rows.size());
          rows.forEach(System.out::println);
          for (SQLWarning each = statement.getWarnings();
              each != null;
              each = each.getNextWarning()) {
            System.err.println(each.getMessage());
          }
        }
      }
    }
  }
}
