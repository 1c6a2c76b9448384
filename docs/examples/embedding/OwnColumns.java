import io.hyperrect.driver.HostColumns;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.Statement;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.type.SqlTypeName;

/** A host whose table is two arrays, which are joined in place. */
public final class OwnColumns {
  private OwnColumns() {}

  /** The host's table. */
  record Edges(int[] from, int[] to) implements HostColumns {
    @Override
    public RelDataType rowType(RelDataTypeFactory types) {
      return types.builder().add("a", SqlTypeName.INTEGER).add("b", SqlTypeName.INTEGER).build();
    }

    @Override
    public int rowCount() {
      return from.length;
    }

    @Override
    public int[] ints(int column) {
      return column == 0 ? from : to;
    }
  }

  public static void main(String[] arguments) throws Exception {
    Edges knows = new Edges(new int[] {1, 1, 2, 2, 3, 4}, new int[] {2, 3, 3, 4, 4, 5});
    try (Connection connection = DriverManager.getConnection("jdbc:hyperrect:");
        Statement statement = connection.createStatement()) {
      connection.unwrap(CalciteConnection.class).getRootSchema().add("knows", knows.toTable());
      ResultSet rows =
          statement.executeQuery(
              """
              SELECT COUNT(*) FROM knows r, knows s, knows t
              WHERE r.b = s.a AND s.b = t.b AND r.a = t.a""");
      rows.next();
      System.out.println("triangles: " + rows.getLong(1));
    }
  }
}
