package io.hyperrect.driver.internal.shorthand;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.util.SqlShuttle;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.apache.calcite.sql.validate.SqlValidatorImpl;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.jspecify.annotations.Nullable;

/**
 * Lets the rest of a select list, and WHERE, use a name that the list has given. A column of that
 * name comes first, so no query that was valid without this changes its meaning.
 */
final class AliasReuse extends SqlShuttle {
  /** Each use copies an expression, so a chain of aliases can double its size at every link. */
  private static final int MOST_CALLS = 100_000;

  private final SqlValidatorImpl validator;
  private final SqlValidatorScope scope;
  private final List<String> names = new ArrayList<>();
  private final List<SqlNode> values = new ArrayList<>();
  private int calls;

  private AliasReuse(SqlValidatorImpl validator, SqlValidatorScope scope) {
    this.validator = validator;
    this.scope = scope;
  }

  static void resolve(SqlSelect select, SqlValidatorImpl validator) {
    AliasReuse reuse = new AliasReuse(validator, validator.getWhereScope(select));
    for (SqlNode item : select.getSelectList().toArray(SqlNode[]::new)) {
      SqlNode resolved = reuse.in(item);
      if (item instanceof SqlIdentifier name && !resolved.equals(item)) {
        resolved = SqlValidatorUtil.addAlias(resolved, name.getSimple());
      }
      if (!resolved.equals(item)) {
        select.getSelectList().set(select.getSelectList().indexOf(item), resolved);
      }
      if (resolved instanceof SqlCall as
          && as.getKind() == SqlKind.AS
          && !SqlValidatorUtil.isMeasure(as)) {
        reuse.names.add(0, as.<SqlIdentifier>operand(1).getSimple());
        reuse.values.add(0, as.operand(0));
      }
    }
    SqlNode where = select.getWhere();
    if (where != null) {
      select.setWhere(reuse.in(where));
    }
  }

  private SqlNode in(SqlNode expression) {
    return names.isEmpty() ? expression : requireNonNull(expression.accept(this));
  }

  @Override
  public @Nullable SqlNode visit(SqlCall call) {
    if (call.isA(SqlKind.QUERY) || call.getKind() == SqlKind.LAMBDA) {
      return call;
    }
    CallCopyingArgHandler operands = new CallCopyingArgHandler(call, false);
    call.getOperator().acceptCall(this, call, true, operands);
    return operands.result();
  }

  @Override
  public SqlNode visit(SqlIdentifier name) {
    SqlNameMatcher matcher = validator.getCatalogReader().nameMatcher();
    int index = name.isSimple() ? matcher.indexOf(names, name.getSimple()) : -1;
    if (index < 0
        || validator.makeNullaryCall(name) != null
        || !scope.findQualifyingTableNames(name.getSimple(), name, matcher).isEmpty()) {
      return name;
    }
    SqlNode value = values.get(index);
    if (SqlUtil.containsCall(
        value, call -> ++calls > MOST_CALLS || !call.getOperator().isDeterministic())) {
      throw calls > MOST_CALLS
          ? SqlPlace.error(
              name.getParserPosition(),
              ErrorCode.LIMIT_EXCEEDED,
              "The aliases stand for over " + MOST_CALLS + " operations. Put some in a sub-query.")
          : SqlPlace.error(
              name.getParserPosition(),
              ErrorCode.NOT_SUPPORTED,
              "Not supported: '"
                  + name
                  + "' would have another value each time that it is used. Put it in a sub-query.");
    }
    return value;
  }
}
