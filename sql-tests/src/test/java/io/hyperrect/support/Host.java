package io.hyperrect.support;

import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableInterpretable;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.config.Lex;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.linq4j.QueryProvider;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.runtime.Bindable;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.schema.impl.AbstractSchema;
import org.apache.calcite.sql.parser.SqlParseException;
import org.apache.calcite.sql.parser.SqlParser;
import org.apache.calcite.tools.Frameworks;
import org.apache.calcite.tools.Planner;
import org.apache.calcite.tools.Program;
import org.apache.calcite.tools.RelConversionException;
import org.apache.calcite.tools.RelRunner;
import org.apache.calcite.tools.ValidationException;

/** An application that plans with Frameworks, over a schema of its own. */
public final class Host implements AutoCloseable {
  private final Connection connection = DriverManager.getConnection("jdbc:calcite:");
  private final SchemaPlus schema;

  public Host() throws SQLException {
    SchemaPlus root = connection.unwrap(CalciteConnection.class).getRootSchema();
    schema = root.add("host", new AbstractSchema());
  }

  public SchemaPlus schema() {
    return schema;
  }

  public Frameworks.ConfigBuilder config() {
    return Frameworks.newConfigBuilder()
        .defaultSchema(schema)
        .parserConfig(SqlParser.config().withLex(Lex.JAVA));
  }

  public RelNode plan(Program program, String sql) {
    return plan(config().programs(program), sql);
  }

  /** The Enumerable plan that the configuration's first program makes. */
  public static RelNode plan(Frameworks.ConfigBuilder config, String sql) {
    try (Planner planner = Frameworks.getPlanner(config.build())) {
      RelNode rel = planner.rel(planner.validate(planner.parse(sql))).project();
      return planner.transform(0, rel.getTraitSet().replace(EnumerableConvention.INSTANCE), rel);
    } catch (SqlParseException | ValidationException | RelConversionException e) {
      throw new IllegalArgumentException(sql, e);
    }
  }

  public String explain(Program program, String sql) {
    return RelOptUtil.toString(plan(program, sql));
  }

  /** Compiles the plan as it is, and runs it. Its columns must be integers or booleans. */
  public List<List<Object>> bind(RelNode plan) throws SQLException {
    CalciteConnection calcite = connection.unwrap(CalciteConnection.class);
    Map<String, Object> variables = new HashMap<>();
    Bindable<?> code =
        EnumerableInterpretable.toBindable(
            variables, null, (EnumerableRel) plan, EnumerableRel.Prefer.ARRAY);
    List<List<Object>> rows = new ArrayList<>();
    for (Object row : code.bind(new Context(calcite, variables))) {
      rows.add(
          Arrays.stream(row instanceof Object[] cells ? cells : new Object[] {row})
              .<Object>map(cell -> cell instanceof Number n ? new BigDecimal(n.toString()) : cell)
              .toList());
    }
    return rows;
  }

  private record Context(CalciteConnection connection, Map<String, Object> variables)
      implements DataContext {
    @Override
    public SchemaPlus getRootSchema() {
      return connection.getRootSchema();
    }

    @Override
    public JavaTypeFactory getTypeFactory() {
      return connection.getTypeFactory();
    }

    @Override
    public QueryProvider getQueryProvider() {
      return connection;
    }

    @Override
    public Object get(String name) {
      return variables.get(name);
    }
  }

  /** Runs the plan through RelRunner, which plans it once more. */
  public List<List<Object>> run(RelNode plan) throws SQLException {
    try (PreparedStatement statement = connection.unwrap(RelRunner.class).prepareStatement(plan)) {
      return Answers.of(statement.executeQuery());
    }
  }

  @Override
  public void close() throws SQLException {
    connection.close();
  }
}
