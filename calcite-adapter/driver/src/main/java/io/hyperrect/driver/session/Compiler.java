package io.hyperrect.driver.session;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.enumerable.ColumnarToEnumerableConverter;
import io.hyperrect.driver.enumerable.JoinPrograms;
import io.hyperrect.driver.errors.SyntaxErrors;
import io.hyperrect.driver.errors.ValidationErrors;
import io.hyperrect.driver.types.ExactConvertlets;
import io.hyperrect.driver.types.ExactSum;
import io.hyperrect.driver.types.ExactValidator;
import io.hyperrect.driver.types.PlainTextJdbc;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.rel.Correlations;
import io.hyperrect.rel.VolatileFilters;
import java.lang.reflect.Type;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.apache.calcite.adapter.enumerable.EnumerableCalc;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableNestedLoopJoin;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.jdbc.JdbcToEnumerableConverter;
import org.apache.calcite.config.CalciteConnectionConfig;
import org.apache.calcite.linq4j.function.Function1;
import org.apache.calcite.plan.Contexts;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.prepare.CalciteCatalogReader;
import org.apache.calcite.prepare.CalcitePrepareImpl;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelRoot;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Calc;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.RepeatUnion;
import org.apache.calcite.rel.core.TableSpool;
import org.apache.calcite.rel.rules.CoreRules;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexProgramBuilder;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.runtime.Bindable;
import org.apache.calcite.runtime.CalciteContextException;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.parser.SqlParseException;
import org.apache.calcite.sql.parser.SqlParser;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql2rel.SqlToRelConverter;
import org.apache.calcite.tools.Program;
import org.apache.calcite.tools.Programs;
import org.apache.calcite.util.CancelFlag;
import org.jspecify.annotations.Nullable;

/** Calcite's path from SQL to code, with our join program and exact arithmetic. Used once. */
final class Compiler extends CalcitePrepareImpl {
  private final Compilation compilation;
  private @Nullable SqlNode statement;
  private @Nullable SqlValidator validator;

  Compiler(Compilation compilation) {
    this.compilation = compilation;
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

  RelDataType validate(String sql) {
    CalciteCatalogReader catalog =
        new CalciteCatalogReader(
            compilation.getRootSchema(),
            compilation.getDefaultSchemaPath(),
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
    return super.parserConfig().withIdentifierMaxLength(Integer.MAX_VALUE);
  }

  @Override
  protected SqlParser createParser(String sql) {
    return createParser(sql, dialect());
  }

  @Override
  protected RelOptPlanner createPlanner(Context context) {
    CancelFlag cancelFlag = new CancelFlag(compilation.execution().flag());
    RelOptPlanner planner = createPlanner(context, Contexts.of(context.config(), cancelFlag), null);
    VolatileFilters.replaceRules(planner);
    GrandTotal.keepIn(planner);
    // It takes a sum of sums or counts to have their type, and ours is wider.
    planner.removeRule(CoreRules.AGGREGATE_MERGE);
    return planner;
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
    Preparation(Context context, CalciteCatalogReader catalog, RelOptPlanner planner) {
      super(
          Compiler.this,
          context,
          catalog,
          context.getTypeFactory(),
          context.getRootSchema(),
          EnumerableRel.Prefer.ARRAY,
          createCluster(planner, new RexBuilder(context.getTypeFactory())),
          EnumerableConvention.INSTANCE,
          new ExactConvertlets(compilation.execution().suspects()::add));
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
      return new ExactValidator(super.createSqlValidator(catalog, transform));
    }

    @Override
    public RelRoot expandView(
        RelDataType rowType, String sql, List<String> schemaPath, @Nullable List<String> viewPath) {
      compilation.execution().suspects().enterView();
      RelRoot view = super.expandView(rowType, sql, schemaPath, viewPath);
      compilation.execution().suspects().leaveView();
      return view;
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
      return super.getSqlToRelConverter(
          checker, catalog, config.withRelBuilderFactory(SelectListBuilder::new));
    }

    /** The program decorrelates, once it can see which correlations lie within others. */
    @Override
    protected RelNode decorrelate(SqlToRelConverter converter, SqlNode query, RelNode root) {
      return root;
    }

    @Override
    protected Program getProgram() {
      Session.State state = compilation.state();
      return Programs.sequence(
          Correlations.declare(), JoinPrograms.program(state.engine(), state.settings().joins()));
    }

    @Override
    protected PreparedResult implement(RelRoot root) {
      if (!(root.rel instanceof ColumnarToEnumerableConverter plan)) {
        Recursion.checkReferences(root.rel, Set.of());
        return super.implement(root.withRel(new CompositeKeys(harden(root.rel))));
      }
      Bindable<@Nullable Object> rows =
          plan.bindable(root.fields.leftList(), context.config().conformance());
      return new DirectResult(
          root, requireNonNull(parameterRowType), requireNonNull(fieldOrigins), rows);
    }
  }

  /**
   * Makes Calcite's own operators add exactly, lose no row, write portable SQL, and stop when
   * cancelled.
   */
  private static RelNode harden(RelNode node) {
    if (!(node instanceof EnumerableRel)) {
      return node;
    }
    if (node instanceof JdbcToEnumerableConverter source) {
      return Checkpoint.above(new PlainTextJdbc(source.getTraitSet(), source.getInput()));
    }
    if (node instanceof RepeatUnion union
        && union.getSeedRel() instanceof TableSpool seed
        && union.getIterativeRel() instanceof TableSpool step) {
      return Checkpoint.above(
          new Recursion(
              union,
              step.getTable(),
              harden(seed.getInput()),
              Checkpoint.above(harden(step.getInput()))));
    }
    boolean multiplies = node instanceof Join || node instanceof Correlate;
    List<RelNode> inputs =
        node.getInputs().stream()
            .map(Compiler::harden)
            .map(input -> multiplies ? Checkpoint.above(input) : input)
            .toList();
    RelNode copy = inputs.equals(node.getInputs()) ? node : node.copy(node.getTraitSet(), inputs);
    if (copy instanceof Aggregate aggregate) {
      return GrandTotal.above(ExactSum.replaceIn(aggregate));
    }
    if (copy instanceof EnumerableNestedLoopJoin join
        && join.getJoinType().generatesNullsOnLeft()) {
      copy = withSeparateRows(join);
    }
    boolean isVolatile =
        copy instanceof Calc calc
            && !calc.getProgram().getExprList().stream().allMatch(RexUtil::isDeterministic);
    return multiplies || isVolatile ? Checkpoint.above(copy) : copy;
  }

  /**
   * The join keeps its unmatched right rows in a set by identity, and equal rows of one column can
   * be one object. With one more column, each is an array of its own.
   */
  private static RelNode withSeparateRows(EnumerableNestedLoopJoin join) {
    RexBuilder rexBuilder = join.getCluster().getRexBuilder();
    RexProgramBuilder wider = new RexProgramBuilder(join.getRight().getRowType(), rexBuilder);
    wider.addIdentity();
    wider.addProject(rexBuilder.makeLiteral(true), null);
    RelNode right = EnumerableCalc.create(join.getRight(), wider.getProgram());
    RelNode joined = join.copy(join.getTraitSet(), List.of(join.getLeft(), right));
    RexProgramBuilder original = new RexProgramBuilder(joined.getRowType(), rexBuilder);
    join.getRowType()
        .getFieldList()
        .forEach(field -> original.addProject(field.getIndex(), field.getName()));
    return EnumerableCalc.create(joined, original.getProgram());
  }
}
