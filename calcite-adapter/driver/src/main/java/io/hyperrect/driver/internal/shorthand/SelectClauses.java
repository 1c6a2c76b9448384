package io.hyperrect.driver.internal.shorthand;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.driver.internal.parser.Clauses;
import io.hyperrect.driver.internal.parser.ComputedLimits;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.internal.rex.Backports;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlNumericLiteral;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.SqlWindow;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.apache.calcite.sql.validate.SqlValidatorImpl;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.apache.calcite.util.Litmus;
import org.apache.calcite.util.Static;
import org.jspecify.annotations.Nullable;

/** Writes out the clauses of a query that refer to its select list, once its FROM is validated. */
public final class SelectClauses {
  private static final Set<SqlKind> DIRECTIONS =
      Set.of(SqlKind.DESCENDING, SqlKind.NULLS_FIRST, SqlKind.NULLS_LAST);

  static final Set<SqlKind> SETS =
      Set.of(SqlKind.ROLLUP, SqlKind.CUBE, SqlKind.GROUPING_SETS, SqlKind.ROW);

  private final SqlSelect select;
  private final SqlValidatorImpl validator;
  private final Stars stars;

  /** The items and keys of a grouped query that have sub-queries. */
  private final List<SqlNode> nested = new ArrayList<>();

  private SelectClauses(SqlSelect select, SqlValidatorImpl validator) {
    this.select = select;
    this.validator = validator;
    this.stars = new Stars(select, validator);
  }

  /** Writes out EXCLUDE, REPLACE, aliases that are used again, GROUP BY ALL and ORDER BY ALL. */
  public static void expand(SqlSelect select, SqlValidatorImpl validator, CommonColumns merged) {
    SelectClauses clauses = new SelectClauses(select, validator);
    clauses.expandStars();

    AliasReuse.resolve(select, validator);
    ShadowedColumns.qualify(select, validator, merged);
    clauses.groupByAll();
    HavingNames.qualify(select, validator, merged);
    clauses.groupBySubQueries();
    clauses.orderByAll();
    clauses.orderByRepeatedItems();
    clauses.distinctOn();
    clauses.computedLimit();
  }

  private void expandStars() {
    SqlNodeList items = select.getSelectList();
    SqlNodeList keys = select.getGroup();
    if (items.stream()
            .anyMatch(
                item ->
                    item instanceof SqlCall call
                        && List.of(Clauses.EXCLUDE, Clauses.REPLACE).contains(call.getOperator()))
        || CommonColumns.areIn(select.getFrom(), validator)
        || stars.areWide(items)
        || stars.mayTakeAName(items)
        || (keys != null && keys.stream().anyMatch(SqlLiteral.class::isInstance))) {
      List<SqlNode> expanded = items();
      if (expanded.isEmpty()) {
        throw SqlPlace.error(
            items.getParserPosition(), ErrorCode.INVALID_QUERY, "EXCLUDE leaves no column.");
      }
      // The validator holds this very list already.
      items.clear();
      items.addAll(expanded);
    }
  }

  private List<SqlNode> items() {
    List<SqlNode> items = new ArrayList<>();
    Set<String> seen = validator.getCatalogReader().nameMatcher().createSet();
    Set<String> taken = validator.getCatalogReader().nameMatcher().createSet();
    List<List<SqlNode>> columns = select.getSelectList().stream().map(stars::expand).toList();
    columns.stream()
        .flatMap(List::stream)
        .map(SqlValidatorUtil::alias)
        .filter(Objects::nonNull)
        .forEach(taken::add);
    for (int i = 0; i < columns.size(); i++) {
      SqlNode item = select.getSelectList().get(i);
      for (SqlNode column : columns.get(i)) {
        String name = SqlValidatorUtil.alias(column);
        // Calcite numbers a star's column whose name has come before.
        boolean repeated = name != null && !seen.add(name) && !column.equals(item);
        items.add(
            repeated
                ? SqlValidatorUtil.addAlias(
                    SqlUtil.stripAs(column),
                    SqlValidatorUtil.uniquify(name, taken, SqlValidatorUtil.EXPR_SUGGESTER))
                : column);
      }
    }
    return items;
  }

  private void groupByAll() {
    SqlNodeList keys = select.getGroup();
    if (keys == null || keys.size() != 1 || !Clauses.isAll(keys.get(0))) {
      return;
    }
    SqlParserPos position = keys.get(0).getParserPosition();
    keys.clear();
    for (SqlNode item : select.getSelectList()) {
      SqlNode value = SqlUtil.stripAs(item);
      if (!validator.isAggregate(Clauses.select(List.of(value), select, null))
          && !SqlUtil.containsCall(value, call -> call.getKind() == SqlKind.OVER)
          && readsColumn(value)) {
        keys.add(value);
      }
    }
    if (keys.isEmpty()) {
      keys.add(new SqlNodeList(position));
    }
  }

  /** Calcite loses track of the sub-queries of a key that is given by its place. */
  private void groupBySubQueries() {
    SqlNodeList keys = select.getGroup();
    if (keys != null && validator.config().conformance().isGroupByOrdinal()) {
      SqlNodeList items = select.getSelectList();
      for (int i = 0; i < items.size(); i++) {
        SqlNode item = items.get(i);
        if (item instanceof SqlCall as && as.getKind() == SqlKind.AS) {
          as.setOperand(0, shared(as.operand(0)));
        } else {
          items.set(i, shared(item));
        }
      }
      for (int i = 0; i < keys.size(); i++) {
        keys.set(i, withSubQueries(keys.get(i)));
      }
    }
  }

  private SqlNode withSubQueries(SqlNode key) {
    SqlNodeList items = select.getSelectList();
    if (key instanceof SqlNumericLiteral place) {
      int item = place.intValue(false) - 1;
      if (item >= 0
          && item < items.size()
          && SqlUtil.containsCall(items.get(item), call -> call.isA(SqlKind.QUERY))) {
        return SqlUtil.stripAs(items.get(item));
      }
    } else if (key instanceof SqlCall set && set.isA(SETS)) {
      for (int i = 0; i < set.operandCount(); i++) {
        set.setOperand(i, withSubQueries(set.operand(i)));
      }
      return key;
    }
    return shared(key);
  }

  /**
   * Equal keys must be one node, or Calcite tells them apart while one's sub-query is validated.
   */
  private SqlNode shared(SqlNode value) {
    if (!SqlUtil.containsCall(value, call -> call.isA(SqlKind.QUERY))) {
      return value;
    }
    nested.add(value);
    return nested.stream()
        .filter(each -> each.equalsDeep(value, Litmus.IGNORE))
        .findFirst()
        .orElse(value);
  }

  private boolean readsColumn(@Nullable SqlNode node) {
    if (node instanceof SqlCall call) {
      SqlNode from = select.getFrom();
      return call.isA(SqlKind.QUERY)
          ? from != null && new ReadNames(validator).correlates(call, from)
          : call.getOperandList().stream().anyMatch(this::readsColumn);
    } else if (node instanceof SqlNodeList list) {
      return list.stream().anyMatch(this::readsColumn);
    }
    return node instanceof SqlIdentifier name && validator.makeNullaryCall(name) == null;
  }

  private void orderByAll() {
    SqlNodeList order = select.getOrderList();
    if (order == null || order.size() != 1 || !Clauses.isAll(keyOf(order.get(0)))) {
      return;
    }
    SqlNode all = order.remove(0);
    int count = items().size();
    for (int column = 1; column <= count; column++) {
      SqlNode ordinal =
          SqlLiteral.createExactNumeric(String.valueOf(column), all.getParserPosition());
      order.add(withKey(all, key -> ordinal));
    }
  }

  /** A name that several items have is not ambiguous if they are the same. */
  private void orderByRepeatedItems() {
    SqlNodeList order = select.getOrderList();
    for (int i = 0; order != null && i < order.size(); i++) {
      SqlNode item = order.get(i);
      if (Backports.stripOrderModifiers(item) instanceof SqlIdentifier name && name.isSimple()) {
        SqlNameMatcher matcher = validator.getCatalogReader().nameMatcher();
        List<SqlNode> named =
            select.getSelectList().stream()
                .filter(
                    each ->
                        matcher.matches(
                            name.getSimple(),
                            Objects.requireNonNullElse(SqlValidatorUtil.alias(each), "")))
                .toList();
        if (named.size() > 1
            && named.stream().allMatch(each -> each.equalsDeep(named.get(0), Litmus.IGNORE))) {
          SqlNode ordinal =
              SqlLiteral.createExactNumeric(
                  String.valueOf(items().indexOf(named.get(0)) + 1), name.getParserPosition());
          order.set(i, withKey(item, key -> ordinal));
        }
      }
    }
  }

  /** Keeps the first row of each key, in the query's order. */
  private void distinctOn() {
    if (select.getQualify() instanceof SqlCall keys
        && keys.getOperator().equals(Clauses.DISTINCT_ON)) {
      SqlParserPos position = keys.getParserPosition();
      SqlNode number = numbering(SqlStdOperatorTable.ROW_NUMBER, keys.getOperandList(), position);
      select.setQualify(
          SqlStdOperatorTable.EQUALS.createCall(
              position, number, SqlLiteral.createExactNumeric("1", position)));
    }
  }

  private void computedLimit() {
    if (select.getQualify() instanceof SqlCall limit && ComputedLimits.isMark(limit)) {
      select.setQualify(
          ComputedLimits.condition(
              limit, function -> numbering(function, List.of(), limit.getParserPosition())));
    }
  }

  /** Numbers the rows of each key in the query's order. */
  private SqlNode numbering(SqlOperator function, List<SqlNode> keys, SqlParserPos position) {
    SqlNodeList partition = new SqlNodeList(keys.stream().map(this::column).toList(), position);
    SqlNodeList order = new SqlNodeList(position);
    for (SqlNode item : Objects.requireNonNullElse(select.getOrderList(), SqlNodeList.EMPTY)) {
      order.add(withKey(item, this::column));
    }
    SqlNode window =
        SqlWindow.create(
            null,
            null,
            partition,
            order,
            SqlLiteral.createBoolean(false, position),
            null,
            null,
            null,
            SqlWindow.createExcludeNoOthers(position),
            position);
    return SqlStdOperatorTable.OVER.createCall(position, function.createCall(position), window);
  }

  /** A key for {@link #numbering}, whose window cannot hold another. */
  private SqlNode column(SqlNode key) {
    SqlNode column = itemOrName(key);
    SqlNameMatcher matcher = validator.getCatalogReader().nameMatcher();
    if (hasWindow(column)
        || (key instanceof SqlIdentifier name
            && name.isSimple()
            && select.getSelectList().stream()
                .anyMatch(
                    item ->
                        hasWindow(item)
                            && matcher.matches(
                                name.getSimple(),
                                Objects.requireNonNullElse(SqlValidatorUtil.alias(item), ""))))) {
      throw SqlPlace.error(
          key.getParserPosition(),
          ErrorCode.NOT_SUPPORTED,
          "Not supported: a window function as a key under DISTINCT ON or WITH TIES. Compute it in a sub-query.");
    }
    return column;
  }

  /** One within a sub-query does not count. */
  private static boolean hasWindow(@Nullable SqlNode node) {
    if (node instanceof SqlNodeList list) {
      return list.stream().anyMatch(SelectClauses::hasWindow);
    }
    return node instanceof SqlCall call
        && !call.isA(SqlKind.QUERY)
        && (call.getKind() == SqlKind.OVER
            || call.getOperandList().stream().anyMatch(SelectClauses::hasWindow));
  }

  /** The item that a number stands for. Names are left to QUALIFY, which knows the aliases. */
  private SqlNode itemOrName(SqlNode key) {
    if (!(key instanceof SqlNumericLiteral number)) {
      return key;
    }
    List<SqlNode> items = items();
    int ordinal = number.intValue(false);
    if (ordinal < 1 || ordinal > items.size()) {
      throw validator.newValidationError(key, Static.RESOURCE.orderByOrdinalOutOfRange());
    }
    return validator.expand(
        SqlUtil.stripAs(items.get(ordinal - 1)), validator.getWhereScope(select));
  }

  private static SqlNode keyOf(SqlNode item) {
    return item.isA(DIRECTIONS) ? keyOf(((SqlCall) item).operand(0)) : item;
  }

  /** An item of ORDER BY with another key, and the same direction. */
  private static SqlNode withKey(SqlNode item, UnaryOperator<SqlNode> change) {
    return item instanceof SqlCall call && call.isA(DIRECTIONS)
        ? call.getOperator().createCall(call.getParserPosition(), withKey(call.operand(0), change))
        : change.apply(item);
  }
}
