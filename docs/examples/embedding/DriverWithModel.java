import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;

/** The hyperrect driver, joining files with a model's schema. Run it in this folder. */
public class DriverWithModel {
  public static void main(String[] arguments) throws SQLException {
    String url = "jdbc:hyperrect:data=data;model=places-model.json;machines=4,2,1,1";
    String friends =
        """
        SELECT p.name, c.name FROM knows k
        JOIN people p ON p.id = k.b JOIN places.cities c ON c.id = p.city
        WHERE k.a = ? ORDER BY 1""";
    try (Connection connection = DriverManager.getConnection(url);
        PreparedStatement statement = connection.prepareStatement(friends)) {
      for (int person : new int[] {1, 4}) {
        statement.setInt(1, person);
        ResultSet rows = statement.executeQuery();
        while (rows.next()) {
          System.out.printf("%d knows %s in %s%n", person, rows.getString(1), rows.getString(2));
        }
      }
    }
  }
}
