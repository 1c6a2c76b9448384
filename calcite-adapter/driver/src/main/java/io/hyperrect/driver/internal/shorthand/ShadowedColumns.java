package io.hyperrect.driver.internal.shorthand;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.driver.internal.parser.Clauses;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.internal.rex.Backports;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.SqlWindow;
import org.apache.calcite.sql.util.SqlShuttle;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.apache.calcite.sql.validate.SqlValidatorImpl;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.apache.calcite.util.Static;
import org.jspecify.annotations.Nullable;

/**
 * In ORDER BY and QUALIFY, Calcite takes a name for an item of the select list before a column.
 * Within an expression it still means the column where that cannot be what the query says:
 *
 * <ul>
 *   <li>the item is {@code ts::date}, and only has its column's name;
 *   <li>the item and the expression are both aggregates or both windows, as in {@code sum(pay) AS
 *       pay ... ORDER BY sum(pay)};
 *   <li>the query has DISTINCT ON.
 * </ul>
 */
final class ShadowedColumns extends SqlShuttle {
  private final SqlValidatorScope scope;
  private final CommonColumns merged;
  private final SqlNameMatcher matcher;
  private final List<String> anywhere;
  private final List<String> inAggregates;
  private final List<String> inWindows;

  /** The calls around the node that is visited, from the innermost on. */
  private final Deque<SqlCall> around = new ArrayDeque<>();

  private ShadowedColumns(
      SqlSelect select, SqlValidatorImpl validator, CommonColumns merged, boolean distinctOn) {
    this.merged = merged;
    scope = validator.getWhereScope(select);
    matcher = validator.getCatalogReader().nameMatcher();
    anywhere = names(select, item -> distinctOn || isNamedByCast(item));
    inWindows =
        names(select, item -> SqlUtil.containsCall(item, call -> call.getKind() == SqlKind.OVER));
    inAggregates =
        names(
            select,
            item ->
                SqlUtil.containsCall(
                    item, call -> AggregateCallFinder.isAggregate(call, validator)));
  }

  static void qualify(SqlSelect select, SqlValidatorImpl validator, CommonColumns merged) {
    SqlNodeList order = select.getOrderList();
    SqlCall condition = select.getQualify() instanceof SqlCall call ? call : null;
    if (order == null && condition == null) {
      return;
    }
    boolean distinctOn = condition != null && condition.getOperator().equals(Clauses.DISTINCT_ON);
    ShadowedColumns columns = new ShadowedColumns(select, validator, merged, distinctOn);
    if (order != null && !order.isEmpty()) {
      order.replaceAll(columns::withinKey);
    }
    if (condition != null) {
      select.setQualify(
          distinctOn
              ? Clauses.DISTINCT_ON.createCall(
                  condition.getParserPosition(),
                  condition.getOperandList().stream().map(columns::withinKey).toList())
              : condition.accept(columns));
    }
  }

  private static List<String> names(SqlSelect select, Predicate<SqlNode> test) {
    return select.getSelectList().stream()
        .filter(item -> item.getKind() == SqlKind.AS && test.test(item))
        .map(SqlValidatorUtil::alias)
        .filter(Objects::nonNull)
        .toList();
  }

  private static boolean isNamedByCast(SqlNode item) {
    return item instanceof SqlCall as
        && as.operand(0).getParserPosition().overlaps(as.operand(1).getParserPosition())
        && as.operand(0) instanceof SqlCall;
  }

  /** A key that is only a name means the item. */
  private SqlNode withinKey(SqlNode key) {
    return Backports.stripOrderModifiers(key) instanceof SqlIdentifier
        ? key
        : requireNonNull(key.accept(this));
  }

  @Override
  public @Nullable SqlNode visit(SqlCall call) {
    if (call.isA(SqlKind.QUERY) || call.getKind() == SqlKind.LAMBDA) {
      return call;
    }
    if (call.getKind() == SqlKind.OVER
        && !(call.operand(1) instanceof SqlWindow own && own.getRefName() == null)) {
      return visit(
          call.getOperator()
              .createCall(call.getParserPosition(), call.operand(0), writtenOut(call.operand(1))));
    }
    around.push(call);
    SqlNode result = super.visit(call);
    around.pop();
    return result;
  }

  @Override
  public SqlNode visit(SqlIdentifier name) {
    boolean nested = isAmong(name, inAggregates) && isAggregated();
    if (!nested
        && !isAmong(name, anywhere)
        && !(isAmong(name, inWindows)
            && around.stream().anyMatch(call -> call.getKind() == SqlKind.OVER))) {
      return name;
    }
    SqlNode column = merged.columnOf(name, scope);
    if (column != null) {
      return column;
    } else if (nested) {
      throw scope.getValidator().newValidationError(name, Static.RESOURCE.nestedAggIllegal());
    } else if (isAmong(name, inWindows)
        && around.stream().anyMatch(call -> call.getKind() == SqlKind.OVER)) {
      throw SqlPlace.error(
          name.getParserPosition(),
          ErrorCode.INVALID_QUERY,
          "'"
              + name
              + "' is a window function, which cannot stand within another. Compute it in a sub-query.");
    }
    return name;
  }

  /** Calcite would take a window's name for a column's. */
  private SqlWindow writtenOut(SqlNode named) {
    SqlWindow window = SqlNode.clone(scope.getValidator().resolveWindow(named, scope));
    window.setOperand(0, null);
    window.setOperand(1, null);
    return window;
  }

  private boolean isAmong(SqlIdentifier name, List<String> names) {
    return name.isSimple() && matcher.indexOf(names, name.getSimple()) >= 0;
  }

  /** Whether the node lies within an aggregate that is not a window's function. */
  private boolean isAggregated() {
    return around.stream()
        .anyMatch(
            call ->
                AggregateCallFinder.isAggregate(call, scope.getValidator())
                    && around.stream()
                        .noneMatch(
                            over ->
                                over.getKind() == SqlKind.OVER && over.operand(0).equals(call)));
  }
}
