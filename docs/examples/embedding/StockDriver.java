import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** Calcite's own JDBC driver, with the plugin named in a model file. Run it in this folder. */
public class StockDriver {
  private static final String TRIANGLES =
      """
      SELECT r.a, s.a, t.b FROM knows r, knows s, knows t
      WHERE r.b = s.a AND s.b = t.b AND r.a = t.a ORDER BY 1""";

  public static void main(String[] arguments) throws SQLException {
    String url = "jdbc:calcite:model=stock-model.json;lex=JAVA";
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      ResultSet plan = statement.executeQuery("EXPLAIN PLAN FOR " + TRIANGLES);
      while (plan.next()) {
        System.out.println(plan.getString(1));
      }
      ResultSet rows = statement.executeQuery(TRIANGLES);
      while (rows.next()) {
        System.out.printf("triangle %d %d %d%n", rows.getInt(1), rows.getInt(2), rows.getInt(3));
      }
    }
  }
}
