import io.hyperrect.driver.Hyperrect;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.sql.parser.SqlParser;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.tools.Frameworks;
import org.apache.calcite.tools.Planner;
import org.apache.calcite.tools.RelRunner;

/** A host that plans with Frameworks, over a table of its own. */
public class OwnPlanner {
  /** The host's table. */
  static class Knows extends AbstractTable implements ScannableTable {
    @Override
    public RelDataType getRowType(RelDataTypeFactory types) {
      return types.builder().add("a", SqlTypeName.INTEGER).add("b", SqlTypeName.INTEGER).build();
    }

    @Override
    public Enumerable<Object[]> scan(DataContext context) {
      return Linq4j.asEnumerable(new Object[][] {{1, 2}, {1, 3}, {2, 3}, {2, 4}, {3, 4}, {4, 5}});
    }
  }

  public static void main(String[] arguments) throws Exception {
    Hyperrect plugin = Hyperrect.builder().set("machines", "4,2,1,1").build();
    try (Connection connection = DriverManager.getConnection("jdbc:calcite:")) {
      SchemaPlus root = connection.unwrap(CalciteConnection.class).getRootSchema();
      root.add("knows", new Knows());
      Planner planner =
          Frameworks.getPlanner(
              Frameworks.newConfigBuilder()
                  .defaultSchema(root)
                  .parserConfig(SqlParser.config().withCaseSensitive(false))
                  .programs(plugin.program())
                  .build());
      String sql =
          """
          SELECT r.a, s.a, t.b FROM knows r, knows s, knows t
          WHERE r.b = s.a AND s.b = t.b AND r.a = t.a ORDER BY 1""";
      RelNode logical = planner.rel(planner.validate(planner.parse(sql))).project();
      RelNode plan =
          planner.transform(
              0, logical.getTraitSet().replace(EnumerableConvention.INSTANCE), logical);
      System.out.println(RelOptUtil.toString(plan));

      try (PreparedStatement statement = connection.unwrap(RelRunner.class).prepareStatement(plan);
          ResultSet rows = statement.executeQuery()) {
        while (rows.next()) {
          System.out.printf("triangle %d %d %d%n", rows.getInt(1), rows.getInt(2), rows.getInt(3));
        }
      }
    }
  }
}
