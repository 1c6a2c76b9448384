package io.hyperrect.driver.internal.shorthand;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlNumericLiteral;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.util.SqlShuttle;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.apache.calcite.sql.validate.SqlValidatorImpl;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.apache.calcite.util.Litmus;
import org.jspecify.annotations.Nullable;

/**
 * In HAVING, a column comes before an alias wherever it may stand: in an aggregate, and in a key of
 * the groups. Calcite knows only the keys that are plain names, outside ROLLUP and the like.
 */
final class HavingNames extends SqlShuttle {
  private final SqlSelect select;
  private final SqlValidatorScope scope;
  private final SqlNameMatcher matcher;
  private final CommonColumns merged;
  private final List<String> aliases;
  private final List<SqlNode> keys = new ArrayList<>();

  private HavingNames(SqlSelect select, SqlValidatorImpl validator, CommonColumns merged) {
    this.select = select;
    this.scope = validator.getWhereScope(select);
    this.matcher = validator.getCatalogReader().nameMatcher();
    this.merged = merged;
    this.aliases =
        select.getSelectList().stream()
            .filter(item -> item.getKind() == SqlKind.AS)
            .map(SqlValidatorUtil::alias)
            .filter(Objects::nonNull)
            .toList();
  }

  static void qualify(SqlSelect select, SqlValidatorImpl validator, CommonColumns merged) {
    SqlNode having = select.getHaving();
    if (having == null) {
      return;
    }
    HavingNames names = new HavingNames(select, validator, merged);
    if (names.hasAlias(having)) {
      Objects.requireNonNullElse(select.getGroup(), SqlNodeList.EMPTY).forEach(names::addKeys);
      select.setHaving(having.accept(names));
    }
  }

  @Override
  public @Nullable SqlNode visit(SqlCall call) {
    if (call.isA(SqlKind.QUERY) || !hasAlias(call)) {
      return call;
    }
    return AggregateCallFinder.isAggregate(call, scope.getValidator()) || isKey(call)
        ? asColumns(call)
        : super.visit(call);
  }

  @Override
  public SqlNode visit(SqlIdentifier name) {
    return hasAlias(name) && isKey(name) ? asColumns(name) : name;
  }

  private void addKeys(SqlNode key) {
    SqlNodeList items = select.getSelectList();
    if (key instanceof SqlCall set && set.isA(SelectClauses.SETS)) {
      set.getOperandList().forEach(this::addKeys);
    } else if (key instanceof SqlNumericLiteral place) {
      items.stream()
          .skip(Math.max(0, place.intValue(false) - 1))
          .limit(1)
          .forEach(item -> keys.add(asColumns(SqlUtil.stripAs(item))));
    } else {
      keys.add(asColumns(key));
    }
  }

  private boolean isKey(SqlNode expression) {
    SqlNode columns = asColumns(expression);
    return keys.stream().anyMatch(key -> key.equalsDeep(columns, Litmus.IGNORE));
  }

  private boolean hasAlias(@Nullable SqlNode node) {
    if (node instanceof SqlIdentifier name) {
      return name.isSimple() && matcher.indexOf(aliases, name.getSimple()) >= 0;
    }
    return node instanceof SqlNodeList list
        ? list.stream().anyMatch(this::hasAlias)
        : node instanceof SqlCall call && call.getOperandList().stream().anyMatch(this::hasAlias);
  }

  /** The expression with each name that is a column's in full. */
  private SqlNode asColumns(SqlNode expression) {
    return requireNonNull(
        expression.accept(
            new SqlShuttle() {
              @Override
              public @Nullable SqlNode visit(SqlCall call) {
                return call.isA(SqlKind.QUERY) || call.getKind() == SqlKind.LAMBDA
                    ? call
                    : super.visit(call);
              }

              @Override
              public SqlNode visit(SqlIdentifier name) {
                return name.isSimple() && scope.getValidator().makeNullaryCall(name) == null
                    ? Objects.requireNonNullElse(merged.columnOf(name, scope), name)
                    : name;
              }
            }));
  }
}
