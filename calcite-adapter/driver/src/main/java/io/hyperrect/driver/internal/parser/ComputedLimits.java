package io.hyperrect.driver.internal.parser;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.apache.calcite.sql.SqlBasicTypeNameSpec;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlDataTypeSpec;
import org.apache.calcite.sql.SqlDynamicParam;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlNumericLiteral;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlOrderBy;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlSpecialOperator;
import org.apache.calcite.sql.SqlWith;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * Turns the limits that Calcite lacks into conditions on a row's number: WITH TIES, and a LIMIT or
 * an OFFSET that is neither a constant nor a parameter.
 */
public final class ComputedLimits {
  /** Stands in QUALIFY until the names in the order are known. It has the offset and the count. */
  private static final SqlOperator MARK = new SqlSpecialOperator("LIMIT", SqlKind.OTHER);

  private static final SqlOperator WITH_TIES = new SqlSpecialOperator("WITH TIES", SqlKind.OTHER);

  private ComputedLimits() {}

  static SqlNode withTies(@Nullable SqlNode count, SqlParserPos position) {
    return WITH_TIES.createCall(position, count == null ? SqlLiteral.createNull(position) : count);
  }

  /** A query with its order and its limits, of which such a one is in QUALIFY. */
  static SqlNode sorted(
      SqlParserPos position,
      SqlNode query,
      SqlNodeList order,
      @Nullable SqlNode offset,
      @Nullable SqlNode fetch) {
    if (query.isA(Set.of(SqlKind.ORDER_BY, SqlKind.EXPLICIT_TABLE))) {
      // The validator rewrites these, and cannot put the result back into a sort.
      SqlNode all = Clauses.select(List.of(SqlIdentifier.star(position)), query, null);
      return sorted(position, all, order, offset, fetch);
    } else if (isPlain(offset) && isPlain(fetch)) {
      return new SqlOrderBy(position, query, order, offset, fetch);
    } else if (query instanceof SqlWith with) {
      with.body = sorted(position, with.body, order, offset, fetch);
      return with;
    }
    boolean ties = fetch instanceof SqlCall call && call.getOperator().equals(WITH_TIES);
    if (ties && order.isEmpty()) {
      throw SqlPlace.error(
          position, ErrorCode.SYNTAX_ERROR, "Syntax error: WITH TIES needs ORDER BY.");
    }
    SqlSelect select;
    if (ties && query instanceof SqlSelect own && !own.isDistinct() && own.getQualify() == null) {
      select = own;
    } else {
      // QUALIFY comes before DISTINCT and UNNEST, and DISTINCT ON needs the order for itself.
      SqlNode rows =
          order.isEmpty()
              ? query
              : new SqlOrderBy(position, query, (SqlNodeList) SyntaxTrees.copy(order), null, null);
      select = Clauses.select(List.of(SqlIdentifier.star(position)), rows, null);
    }
    SqlNode count = bigint(ties ? ((SqlCall) requireNonNull(fetch)).operand(0) : fetch, position);
    select.setQualify(
        MARK.createCall(
            position, bigint(offset, position), count, SqlLiteral.createBoolean(ties, position)));
    return ties ? new SqlOrderBy(position, select, order, null, null) : select;
  }

  /** Whether a condition of QUALIFY stands for such a limit. */
  public static boolean isMark(SqlCall call) {
    return call.getOperator().equals(MARK);
  }

  /** What a mark stands for, given the calls of a window function in the query's order. */
  public static SqlNode condition(SqlCall mark, Function<SqlOperator, SqlNode> numbering) {
    SqlParserPos position = mark.getParserPosition();
    SqlNode skipped =
        SqlStdOperatorTable.COALESCE.createCall(
            position, mark.operand(0), SqlLiteral.createExactNumeric("0", position));
    SqlOperator end =
        mark.<SqlLiteral>operand(2).booleanValue()
            ? SqlStdOperatorTable.RANK
            : SqlStdOperatorTable.ROW_NUMBER;
    SqlNode place = SqlStdOperatorTable.MINUS.createCall(position, numbering.apply(end), skipped);
    return SqlStdOperatorTable.AND.createCall(
        position,
        SqlStdOperatorTable.GREATER_THAN.createCall(
            position, numbering.apply(SqlStdOperatorTable.ROW_NUMBER), skipped),
        SqlStdOperatorTable.IS_NOT_FALSE.createCall(
            position,
            SqlStdOperatorTable.LESS_THAN_OR_EQUAL.createCall(position, place, mark.operand(1))));
  }

  private static SqlNode bigint(@Nullable SqlNode count, SqlParserPos position) {
    if (count != null && readsColumn(count)) {
      throw SqlPlace.error(
          count.getParserPosition(),
          ErrorCode.INVALID_QUERY,
          "LIMIT and OFFSET can read a column only in a sub-query.");
    }
    SqlNode type =
        new SqlDataTypeSpec(new SqlBasicTypeNameSpec(SqlTypeName.BIGINT, position), position);
    SqlNode cast =
        SqlStdOperatorTable.CAST.createCall(
            position, count == null ? SqlLiteral.createNull(position) : count, type);
    return count == null || count instanceof SqlLiteral
        ? cast
        : RowCount.INSTANCE.createCall(position, cast);
  }

  private static boolean readsColumn(@Nullable SqlNode node) {
    return node instanceof SqlIdentifier
        || (node instanceof SqlCall call
            && !call.isA(SqlKind.QUERY)
            && call.getOperandList().stream().anyMatch(ComputedLimits::readsColumn));
  }

  private static boolean isPlain(@Nullable SqlNode count) {
    return count == null || count instanceof SqlNumericLiteral || count instanceof SqlDynamicParam;
  }
}
