package io.hyperrect.driver.internal.validate;

import static java.util.Objects.requireNonNullElseGet;

import com.google.common.collect.Sets;
import io.hyperrect.driver.internal.aggregate.AggregateSyntax;
import io.hyperrect.driver.internal.calcitefix.AsofConditions;
import io.hyperrect.driver.internal.calcitefix.ColumnPosition;
import io.hyperrect.driver.internal.calcitefix.CommaJoins;
import io.hyperrect.driver.internal.calcitefix.DistinctOrder;
import io.hyperrect.driver.internal.calcitefix.MixedValues;
import io.hyperrect.driver.internal.calcitefix.NamedWindows;
import io.hyperrect.driver.internal.calcitefix.OuterNames;
import io.hyperrect.driver.internal.calcitefix.RecursiveTypes;
import io.hyperrect.driver.internal.calcitefix.RefinedWindows;
import io.hyperrect.driver.internal.calcitefix.StatementShape;
import io.hyperrect.driver.internal.calcitefix.WindowedLists;
import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.driver.internal.run.StatementRun;
import io.hyperrect.driver.internal.shorthand.CallSpellings;
import io.hyperrect.driver.internal.shorthand.ColumnAliases;
import io.hyperrect.driver.internal.shorthand.CommonColumns;
import io.hyperrect.driver.internal.shorthand.ReadNames;
import io.hyperrect.driver.internal.shorthand.SelectClauses;
import io.hyperrect.driver.internal.shorthand.SemiJoins;
import io.hyperrect.driver.internal.shorthand.TypedCalls;
import io.hyperrect.driver.internal.time.TimeCalls;
import io.hyperrect.driver.internal.time.TimeCoercion;
import io.hyperrect.driver.internal.time.TimeLiterals;
import io.hyperrect.driver.internal.time.TimeRexBuilder;
import io.hyperrect.driver.internal.time.TimeSyntax;
import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.data.time.TimeScanner;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.prepare.CalciteCatalogReader;
import org.apache.calcite.prepare.CalciteSqlValidator;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlAsofJoin;
import org.apache.calcite.sql.SqlBasicCall;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlDynamicParam;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlIntervalLiteral;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlOrderBy;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlSyntax;
import org.apache.calcite.sql.SqlUnknownLiteral;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.SqlWindow;
import org.apache.calcite.sql.SqlWith;
import org.apache.calcite.sql.SqlWithItem;
import org.apache.calcite.sql.fun.SqlCase;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeMappingRule;
import org.apache.calcite.sql.validate.AggregatingSelectScope;
import org.apache.calcite.sql.validate.SetopNamespace;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorNamespace;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.util.NlsString;
import org.jspecify.annotations.Nullable;

/** Calcite's validator, with our functions and implicit casts. */
public final class ExactValidator extends CalciteSqlValidator {
  /** The expressions whose type Calcite has, or that are none of times. */
  private final Set<SqlNode> derived = Sets.newIdentityHashSet();

  private final TimeRexBuilder times = new TimeRexBuilder(typeFactory);

  private final SqlValidator standard;
  private final Consumer<String> warn;
  private final RecursiveTypes recursiveTypes;
  private final StatementRun run;

  private final StatementShape shape = new StatementShape();
  private final IdentityHashMap<SqlSelect, Boolean> aggregating = new IdentityHashMap<>();

  /** The names that are known to be no function without brackets, such as USER is. */
  private final Set<List<String>> plainNames = new HashSet<>();

  private final Set<SqlValidatorNamespace> unnesting = new HashSet<>();
  private final CommonColumns commonColumns = new CommonColumns(this);
  private final ParameterTypes parameters;

  /** Takes the catalog, the functions and the dialect of the standard validator. */
  public ExactValidator(SqlValidator standard, Consumer<String> warn, StatementRun run) {
    this(standard, warn, run, new RecursiveTypes(standard.getTypeFactory()));
  }

  private ExactValidator(
      SqlValidator standard,
      Consumer<String> warn,
      StatementRun run,
      RecursiveTypes recursiveTypes) {
    super(
        new Functions(standard.getOperatorTable()),
        (CalciteCatalogReader) standard.getCatalogReader(),
        (JavaTypeFactory) standard.getTypeFactory(),
        standard.config().withTypeCoercionFactory(ExactCoercion::new));
    this.standard = standard;
    this.warn = warn;
    this.recursiveTypes = recursiveTypes;

    this.run = run;
    parameters = new ParameterTypes(this, run.wideParameters());
  }

  @Override
  public SqlNode validate(SqlNode statement) {
    new StatementShape().limitCopies(statement);
    recursiveTypes.settle(
        statement,
        copy -> new ExactValidator(standard, unused -> {}, run, recursiveTypes).validateOnce(copy));
    SqlNode validated = validateOnce(statement);
    Pitfalls.find(validated, this, warn);
    return validated;
  }

  private SqlNode validateOnce(SqlNode statement) {
    return super.validate(statement);
  }

  @Override
  protected SetopNamespace createSetopNamespace(SqlCall call, SqlNode enclosing) {
    return enclosing instanceof SqlWithItem item && RecursiveTypes.recurs(item)
        ? recursiveTypes.namespace(this, call, item)
        : super.createSetopNamespace(call, enclosing);
  }

  /**
   * Gives a literal such as {@code DATE '2024-01-31'} its type now. Calcite does so in a copy of
   * the expression, and then cannot find an IN list that it has seen in the original GROUP BY.
   */
  @Override
  @SuppressWarnings("NullAway") // Calcite returns null only for null.
  protected SqlNode performUnconditionalRewrites(@Nullable SqlNode node, boolean underFrom) {
    run.check();
    if (node instanceof SqlCall chain) {
      StatementShape.balance(chain);
    } else if (node instanceof SqlDynamicParam parameter) {
      parameters.add(parameter);
    }
    if (node instanceof SqlSelect select) {
      if (select.getFrom() != null) {
        select.setFrom(CommaJoins.regroup(select.getFrom(), getCatalogReader()));
      }
      StatementShape.limitGroupingSets(select);
      SemiJoins.rewrite(select);
      NamedWindows.inline(select, select.getOrderList(), getCatalogReader().nameMatcher());
    } else if (node instanceof SqlCall values && values.getKind() == SqlKind.VALUES) {
      MixedValues.unify(values);
    } else if (node instanceof SqlOrderBy sorted) {
      if ((sorted.query instanceof SqlWith with ? with.body : sorted.query)
          instanceof SqlSelect select) {
        NamedWindows.inline(select, sorted.orderList, getCatalogReader().nameMatcher());
      }
      OuterNames.wrapQueries(sorted.orderList);
    } else if (node instanceof SqlJoin join
        && join.getCondition() != null
        && join.getCondition().isA(SqlKind.QUERY)) {
      // Calcite takes a condition that is just a sub-query for a table.
      join.setOperand(
          5,
          SqlStdOperatorTable.SCALAR_QUERY.createCall(
              join.getParserPosition(), join.getCondition()));
    }
    if (node instanceof SqlUnknownLiteral literal) {
      if (literal.tag.startsWith("TIMESTAMP") && TimeScanner.hasNanoseconds(literal.getValue())) {
        warn.accept("The timestamp '" + literal.getValue() + "' is cut to microseconds");
      }
      return placed(
          literal,
          () ->
              requireNonNullElseGet(TimeLiterals.resolve(literal), () -> resolveLiteral(literal)));
    } else if (node instanceof SqlCharStringLiteral text
        && text.getValueAs(NlsString.class).getCharsetName() != null) {
      // E'...' and U&'...' have a character set of their own, and so would compare with no other
      // text.
      return SqlLiteral.createCharString(text.getValueAs(String.class), text.getParserPosition());
    } else if (node instanceof SqlIntervalLiteral literal) {
      return placed(literal, () -> TimeLiterals.widen(literal));
    } else if (node instanceof SqlCall bound
        && bound.isA(EnumSet.of(SqlKind.PRECEDING, SqlKind.FOLLOWING))
        && bound.operand(0) instanceof SqlUnknownLiteral offset
        && offset.tag.equals("INTERVAL")) {
      bound.setOperand(0, placed(offset, () -> TimeLiterals.frameOffset(offset)));
    }
    SqlNode rewritten =
        AggregateSyntax.normalize(
            super.performUnconditionalRewrites(AggregateSyntax.withoutJsonAgg(node), underFrom),
            this);

    WindowedLists.mend(rewritten);
    if (rewritten instanceof SqlCase && !(node instanceof SqlCase)) {
      shape.limitCopies(rewritten);
    }
    return rewritten instanceof SqlCall call
        ? NestedValues.rewrite(
            CallSpellings.rewrite(SetReturningCalls.rewrite(TimeSyntax.rewrite(call))))
        : rewritten;
  }

  @Override
  public SqlTypeMappingRule getTypeMappingRule() {
    return LenientCasts.RULE;
  }

  @Override
  protected void validateFrom(SqlNode part, RelDataType target, SqlValidatorScope scope) {
    ColumnAliases.numberRepeated(part, this);
    if (part instanceof SqlJoin
        && scope.getNode() instanceof SqlSelect select
        && part.equals(select.getFrom())) {
      new ReadNames(this).refuseHidden(part, () -> super.validateFrom(part, target, scope));
    } else {
      super.validateFrom(part, target, scope);
    }
    SqlValidatorNamespace table = getNamespace(part);
    if (table != null
        && table.getEnclosingNode() instanceof ColumnAliases alias
        && alias.operand(0).equals(part)) {
      alias.complete(this);
    }
  }

  @Override
  public void validateWithItem(SqlWithItem item) {
    ColumnAliases.complete(item, this);
    super.validateWithItem(item);
  }

  /** Calcite looks for a name that UNNEST lacks in the result of UNNEST itself, without end. */
  @Override
  protected void validateNamespace(SqlValidatorNamespace namespace, RelDataType target) {
    if (namespace.getNode() instanceof ColumnAliases alias) {
      alias.complete(this);
    }
    if (!(namespace.getNode() instanceof SqlCall call)
        || SqlUtil.stripAs(call).getKind() != SqlKind.UNNEST) {
      super.validateNamespace(namespace, target);
    } else if (!unnesting.add(namespace)) {
      throw SqlPlace.error(
          call.getParserPosition(),
          ErrorCode.INVALID_QUERY,
          "UNNEST names a column that no table before it has");
    } else {
      try {
        super.validateNamespace(namespace, target);
      } finally {
        unnesting.remove(namespace);
      }
    }
  }

  /** The type of UNNEST may be asked for before its operand is expanded. */
  @Override
  public void validateCall(SqlCall call, SqlValidatorScope scope) {
    if (call.getKind() == SqlKind.UNNEST) {
      NestedValues.resolve(call, scope);
    }
    super.validateCall(call, scope);
  }

  @Override
  public SqlWindow resolveWindow(SqlNode window, SqlValidatorScope scope) {
    SqlWindow written =
        window instanceof SqlIdentifier name ? getWindowByName(name, scope) : (SqlWindow) window;
    return RefinedWindows.withFrame(super.resolveWindow(window, scope), written);
  }

  @Override
  public RelDataType deriveType(SqlValidatorScope scope, SqlNode node) {
    run.check();
    if (!derived.contains(node)) {
      parameters.resolve(node, scope);
      if (node instanceof SqlBasicCall call && call.getKind() != SqlKind.VALUES) {
        TypedCalls.resolve(call, scope);
        TimeCoercion.unify(call, scope);
      } else if (node instanceof SqlCase choice) {
        TypedCalls.resolve(choice, scope);
      }
      RelDataType type = placed(node, () -> TimeCalls.type(node, scope, times));
      if (type != null) {
        setValidatedNodeType(node, type);
      }
      derived.add(node);
    }
    return super.deriveType(scope, node);
  }

  @Override
  public @Nullable RelDataType getValidatedNodeTypeIfKnown(SqlNode node) {
    RelDataType type = super.getValidatedNodeTypeIfKnown(node);
    return type == null && TimeLiterals.namesInterval(node) ? IntervalType.INSTANCE : type;
  }

  /** Gives an error of the step the node's place. */
  private static <T extends @Nullable Object> T placed(SqlNode node, Supplier<T> step) {
    try {
      return step.get();
    } catch (HyperrectException e) {
      throw SqlPlace.error(node.getParserPosition(), e.code(), String.valueOf(e.getMessage()));
    }
  }

  /** This is the first clause after FROM. */
  @Override
  protected void validateWhereClause(SqlSelect select) {
    new ReadNames(this).refuseCaptured(select);
    NestedValues.expandStars(select.getSelectList(), getWhereScope(select));
    SelectClauses.expand(select, this, commonColumns);
    NestedValues.resolve(select, getWhereScope(select));
    commonColumns.resolve(select);
    OuterNames.refuseOuterAggregates(select, this);
    ColumnPosition.replaceNames(select, this);
    super.validateWhereClause(select);
  }

  @Override
  protected void validateOrderList(SqlSelect select) {
    DistinctOrder.validate(select, this, () -> super.validateOrderList(select));
  }

  /** Calcite expands in a grouped query's scope only to check for ungrouped columns. */
  @Override
  public SqlNode expand(SqlNode expression, SqlValidatorScope scope) {
    SqlNode expanded = super.expand(NestedValues.resolve(expression, scope), scope);
    return scope instanceof AggregatingSelectScope groups
        ? OuterNames.asConstants(expanded, groups)
        : expanded;
  }

  @Override
  public RelDataType getParameterRowType(SqlNode query) {
    return parameters.rowType();
  }

  @Override
  protected void inferUnknownTypes(RelDataType inferred, SqlValidatorScope scope, SqlNode node) {
    parameters.resolve(node, scope);
    if (!(node instanceof SqlDynamicParam parameter)) {
      super.inferUnknownTypes(inferred, scope, node);
    } else if (parameters.settle(parameter, inferred).equals(unknownType)) {
      throw SqlPlace.error(
          node.getParserPosition(),
          ErrorCode.INVALID_QUERY,
          "Nothing gives this parameter a type. Write CAST(? AS type).");
    }
    if (scope instanceof AggregatingSelectScope groups
        && node.equals(groups.getNode().getHaving())) {
      // It is compared with the keys next, which have their implicit casts by now.
      deriveType(scope, node);
    }
  }

  @Override
  protected void validateValues(SqlCall values, RelDataType target, SqlValidatorScope scope) {
    TimeCoercion.unify(values, scope);
    super.validateValues(values, target, scope);
  }

  @Override
  protected void validateJoin(SqlJoin join, SqlValidatorScope scope) {
    commonColumns.resolve(join);
    if (!(join instanceof SqlAsofJoin asof)) {
      super.validateJoin(join, scope);
      return;
    }
    AsofConditions.asPlainJoin(asof, () -> super.validateJoin(join, scope));
    SqlValidatorScope sides = getJoinScope(join);
    asof.setOperand(6, expand(asof.getMatchCondition(), sides));
    validateWhereOrOn(sides, asof.getMatchCondition(), "MATCH_CONDITION");
    AsofConditions.check(asof, sides);
  }

  @Override
  public @Nullable List<String> usingNames(SqlJoin join) {
    return commonColumns.namesOf(join);
  }

  /**
   * Calcite asks this of a name many times, and searches all functions of all schemas each time.
   */
  @Override
  public @Nullable SqlCall makeNullaryCall(SqlIdentifier name) {
    run.check();
    if (name.isComponentQuoted(name.names.size() - 1) || plainNames.contains(name.names)) {
      return null;
    }
    List<SqlOperator> found = new ArrayList<>();
    standard
        .getOperatorTable()
        .lookupOperatorOverloads(
            name, null, SqlSyntax.FUNCTION, found, getCatalogReader().nameMatcher());
    SqlCall call = found.isEmpty() ? null : super.makeNullaryCall(name);
    if (call == null) {
      plainNames.add(name.names);
    }
    return call;
  }

  @Override
  public List<@Nullable List<String>> getFieldOrigins(SqlNode query) {
    return ColumnPosition.withOrigins(super.getFieldOrigins(query), query);
  }

  /** Calcite searches the whole select list again for each of its items. */
  @Override
  public boolean isAggregate(SqlSelect select) {
    return select.getSelectList().size() < ColumnPosition.MANY
        ? super.isAggregate(select)
        : aggregating.computeIfAbsent(select, super::isAggregate);
  }
}
