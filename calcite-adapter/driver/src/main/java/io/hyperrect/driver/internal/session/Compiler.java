package io.hyperrect.driver.internal.session;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.calcitefix.QueryConverter;
import io.hyperrect.driver.internal.calcitefix.RowOperators;
import io.hyperrect.driver.internal.database.DatabaseTable;
import io.hyperrect.driver.internal.errors.SyntaxErrors;
import io.hyperrect.driver.internal.errors.ValidationErrors;
import io.hyperrect.driver.internal.optimize.CastReducer;
import io.hyperrect.driver.internal.optimize.JoinPrograms;
import io.hyperrect.driver.internal.optimize.Steps;
import io.hyperrect.driver.internal.optimize.SubQueryOrders;
import io.hyperrect.driver.internal.optimize.TieredMetadata;
import io.hyperrect.driver.internal.parser.DialectParser;
import io.hyperrect.driver.internal.physical.ColumnarPlan;
import io.hyperrect.driver.internal.physical.ColumnarTable;
import io.hyperrect.driver.internal.physical.ColumnarToEnumerableConverter;
import io.hyperrect.driver.internal.time.TimeRewrite;
import io.hyperrect.driver.internal.time.TimeTypes;
import io.hyperrect.driver.internal.validate.ExactConvertlets;
import io.hyperrect.driver.internal.validate.ExactValidator;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.internal.rule.Correlations;
import java.lang.reflect.Type;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.calcite.DataContexts;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.config.CalciteConnectionConfig;
import org.apache.calcite.linq4j.function.Function1;
import org.apache.calcite.plan.Context;
import org.apache.calcite.plan.Contexts;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.prepare.CalciteCatalogReader;
import org.apache.calcite.prepare.CalcitePrepareImpl;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelRoot;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.runtime.CalciteContextException;
import org.apache.calcite.sql.SqlExplainFormat;
import org.apache.calcite.sql.SqlExplainLevel;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.parser.SqlParseException;
import org.apache.calcite.sql.parser.SqlParser;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql2rel.SqlToRelConverter;
import org.apache.calcite.tools.Program;
import org.apache.calcite.util.CancelFlag;
import org.jspecify.annotations.Nullable;

/** Calcite's path from SQL to code, with our join program and exact arithmetic. Used once. */
final class Compiler extends CalcitePrepareImpl {
  private final Compilation compilation;
  private @Nullable SqlNode statement;
  private @Nullable SqlValidator validator;
  private boolean direct;

  Compiler(Compilation compilation) {
    this.compilation = compilation;
  }

  /** Whether the statement became a plan that the engine runs alone. */
  boolean isDirect() {
    return direct;
  }

  /** How the connection quotes names and folds their case. */
  SqlParser.Config dialect() {
    CalciteConnectionConfig config = compilation.config();
    return parserConfig()
        .withQuotedCasing(config.quotedCasing())
        .withUnquotedCasing(config.unquotedCasing())
        .withQuoting(config.quoting())
        .withConformance(config.conformance())
        .withCaseSensitive(config.caseSensitive());
  }

  /** Whether the statement that was validated has any. */
  boolean hasParameters() {
    return requireNonNull(validator).getParameterRowType(requireNonNull(statement)).getFieldCount()
        > 0;
  }

  RelDataType validate(String sql, List<String> schema) {
    CalciteCatalogReader catalog =
        new CalciteCatalogReader(
            compilation.getRootSchema(),
            schema,
            compilation.getTypeFactory(),
            compilation.config());
    SqlValidator checker =
        new Preparation(compilation, catalog, createPlanner(compilation))
            .createSqlValidator(catalog, UnaryOperator.identity());
    try {
      SqlNode query = createParser(sql).parseQuery();
      statement = query;
      validator = checker;
      return checker.getValidatedNodeType(checker.validate(query));
    } catch (SqlParseException e) {
      throw SyntaxErrors.describe(e, sql, dialect());
    }
  }

  /** The error for users, with the nearest of the names that validation had met. */
  HyperrectException describe(CalciteContextException failure, String sql) {
    return ValidationErrors.describe(
        failure, sql, compilation.getRootSchema(), statement, validator);
  }

  @Override
  protected SqlParser.Config parserConfig() {
    // Files may have longer column names than Calcite's limit of 128 characters.
    return super.parserConfig()
        .withParserFactory(DialectParser.QUERIES)
        .withIdentifierMaxLength(Integer.MAX_VALUE);
  }

  @Override
  protected SqlParser createParser(String sql) {
    return createParser(sql, dialect());
  }

  @Override
  protected RelOptPlanner createPlanner(Context context) {
    CancelFlag cancelFlag = new CancelFlag(compilation.execution().flag());
    RelOptPlanner planner =
        new DeferredPlanner(context.config(), Contexts.of(context.config(), cancelFlag));
    planner.setExecutor(new CastReducer(DataContexts.EMPTY));

    return planner;
  }

  @Override
  protected RelOptCluster createCluster(RelOptPlanner planner, RexBuilder rexBuilder) {
    RelOptCluster cluster = super.createCluster(planner, rexBuilder);
    // A planner asks for a new query after each rule that it has applied.
    cluster.setMetadataQuerySupplier(
        () -> {
          compilation.rexBuilder().check();
          return TieredMetadata.newQuery();
        });
    return cluster;
  }

  @Override
  protected List<Function1<Context, RelOptPlanner>> createPlannerFactories() {
    return List.of(this::createPlanner);
  }

  @Override
  protected CalcitePreparingStmt getPreparingStmt(
      Context context, Type elementType, CalciteCatalogReader catalog, RelOptPlanner planner) {
    return new Preparation(context, catalog, planner);
  }

  /** The preparation of one statement. */
  private final class Preparation extends CalcitePreparingStmt {
    private final RelOptCluster cluster;

    Preparation(Context context, CalciteCatalogReader catalog, RelOptPlanner planner) {
      this(context, catalog, createCluster(planner, compilation.rexBuilder()));
    }

    private Preparation(Context context, CalciteCatalogReader catalog, RelOptCluster cluster) {
      super(
          Compiler.this,
          context,
          catalog,
          context.getTypeFactory(),
          context.getRootSchema(),
          EnumerableRel.Prefer.ARRAY,
          cluster,
          EnumerableConvention.INSTANCE,
          new ExactConvertlets(compilation.execution().suspects()::add));
      this.cluster = cluster;
    }

    @Override
    public PreparedResult prepareSql(
        SqlNode query, SqlNode original, Class<?> runtime, SqlValidator checker, boolean validate) {
      statement = query;
      validator = checker;
      return super.prepareSql(query, original, runtime, checker, validate);
    }

    @Override
    protected SqlValidator createSqlValidator(
        CatalogReader catalog, UnaryOperator<SqlValidator.Config> transform) {
      return new ExactValidator(
          super.createSqlValidator(catalog, transform), compilation::warn, compilation.execution());
    }

    @Override
    public RelRoot expandView(
        RelDataType rowType, String sql, List<String> schemaPath, @Nullable List<String> viewPath) {
      compilation.execution().suspects().enterView();
      RelRoot view = super.expandView(rowType, sql, schemaPath, viewPath);
      compilation.execution().suspects().leaveView();
      // Calcite would keep the columns that only its ORDER BY has.
      return view.isRefTrivial() ? view : RelRoot.of(view.project(), view.kind);
    }

    /**
     * The program trims, once the sub-queries are gone. Before that, Calcite loses their fields.
     */
    @Override
    protected RelRoot trimUnusedFields(RelRoot root) {
      return root;
    }

    @Override
    protected SqlToRelConverter getSqlToRelConverter(
        SqlValidator checker, CatalogReader catalog, SqlToRelConverter.Config config) {
      return new QueryConverter(
          this, checker, catalog, cluster, convertletTable, config, compilation.execution());
    }

    /** The program decorrelates, once it can see which correlations lie within others. */
    @Override
    protected RelNode decorrelate(SqlToRelConverter converter, SqlNode query, RelNode root) {
      return root;
    }

    @Override
    protected Program getProgram() {
      Session.State state = compilation.state();
      cluster.getPlanner().setExecutor(new CastReducer(context.getDataContext()));
      return Steps.sequence(
          TimeRewrite.program(Compiler::holdsMicroseconds),
          Correlations.declare(),
          SubQueryOrders.program(),
          JoinPrograms.program(state.engine(), state.settings().joins()));
    }

    @Override
    protected PreparedResult createPreparedExplanation(
        @Nullable RelDataType resultType,
        RelDataType parameters,
        @Nullable RelRoot root,
        SqlExplainFormat format,
        SqlExplainLevel level) {
      return super.createPreparedExplanation(
          resultType,
          parameters,
          root == null ? null : root.withRel(ColumnarToEnumerableConverter.askingWorkers(root.rel)),
          format,
          level);
    }

    @Override
    protected PreparedResult implement(RelRoot root) {
      TimeTypes.requireReadable(root.validatedRowType, requireNonNull(fieldOrigins));
      if (!(root.rel instanceof ColumnarToEnumerableConverter plan)
          || !plan.getInputs().isEmpty()) {

        return super.implement(root.withRel(RowOperators.mend(root.rel)));
      }
      direct = true;
      ColumnarPlan rows = plan.direct(root.fields.leftList(), context.config().conformance());
      return new DirectResult(
          root, requireNonNull(parameterRowType), requireNonNull(fieldOrigins), rows);
    }
  }

  private static boolean holdsMicroseconds(RelOptTable table) {
    ColumnarTable columns = table.unwrap(ColumnarTable.class);
    return columns != null ? !columns.holdsMillis() : table.unwrap(DatabaseTable.class) != null;
  }
}
