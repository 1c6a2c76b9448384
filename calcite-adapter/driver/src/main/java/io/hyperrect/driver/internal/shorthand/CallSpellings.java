package io.hyperrect.driver.internal.shorthand;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.driver.internal.parser.Clauses;
import io.hyperrect.driver.internal.parser.SyntaxTrees;
import io.hyperrect.engine.function.scalar.ScalarFunctions;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlUnresolvedFunction;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.fun.SqlCase;
import org.apache.calcite.sql.fun.SqlInOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;

/** Other ways to write a call, as the ones that Calcite knows. No name is resolved yet. */
public final class CallSpellings {
  private CallSpellings() {}

  /** The call in Calcite's terms, which most often is itself. */
  public static SqlCall rewrite(SqlCall call) {
    SqlParserPos position = call.getParserPosition();
    if (call.getKind() == SqlKind.COUNT && call.operandCount() == 0) {
      return call.getOperator().createCall(position, SqlIdentifier.star(position));
    } else if (call.getKind() == SqlKind.ARRAY_VALUE_CONSTRUCTOR && call.operandCount() == 0) {
      // Calcite takes a list's type from its elements, so it needs one. NULL goes with any type.
      return ScalarFunctions.get("$SLICE")
          .createCall(
              position,
              call.getOperator().createCall(position, SqlLiteral.createNull(position)),
              SqlLiteral.createExactNumeric("1", position),
              SqlLiteral.createExactNumeric("0", position));
    } else if (call.getKind() == SqlKind.LIKE
        && call.operand(1) instanceof SqlCall patterns
        && patterns.getOperator() instanceof SqlUnresolvedFunction quantifier
        && quantifier.getName().matches("(?i)ANY|SOME|ALL")) {
      return likeEach(call, patterns);
    } else if (call.isA(SqlKind.BINARY_COMPARISON)
        && !(call.getOperator() instanceof SqlInOperator)) {
      return withRowQuery(call);
    } else if (call.operandCount() == 2
        && call.getOperator().getName().matches("(?i)JSON_(KEYS|LENGTH)")
        && !(call.operand(1) instanceof SqlCharStringLiteral)) {
      // Calcite's code fails on a path that is NULL.
      SqlNode known =
          SqlStdOperatorTable.IS_NOT_NULL.createCall(position, call.<SqlNode>operand(1));
      return new SqlCase(
          position,
          null,
          SqlNodeList.of(known),
          SqlNodeList.of(call),
          SqlLiteral.createNull(position));
    }
    return ColumnAliases.of(call);
  }

  /** {@code x LIKE ANY (ARRAY['a%', 'b%'])}, as a test for each pattern. */
  private static SqlCall likeEach(SqlCall like, SqlCall quantified) {
    if (quantified.operandCount() != 1
        || !(quantified.operand(0) instanceof SqlCall list)
        || list.getKind() != SqlKind.ARRAY_VALUE_CONSTRUCTOR
        || list.operandCount() == 0) {
      throw SqlPlace.error(
          quantified.getParserPosition(),
          ErrorCode.NOT_SUPPORTED,
          "Not supported: LIKE ANY or ALL of patterns that are not listed, as in ARRAY['a%', 'b%'].");
    }
    SqlOperator connective =
        quantified.getOperator().getName().equalsIgnoreCase("ALL")
            ? SqlStdOperatorTable.AND
            : SqlStdOperatorTable.OR;
    SqlParserPos position = like.getParserPosition();
    return list.getOperandList().stream()
        .map(pattern -> like.getOperator().createCall(position, like.operand(0), pattern))
        .reduce((left, right) -> connective.createCall(position, left, right))
        .orElseThrow();
  }

  /** {@code (a, b) < (SELECT x, y ...)}, as a sub-query that compares with each of those rows. */
  private static SqlCall withRowQuery(SqlCall comparison) {
    int side = comparison.operand(0).getKind() == SqlKind.ROW ? 1 : 0;
    SqlNode query = comparison.operand(side);
    if (!query.isA(SqlKind.QUERY)
        || !(comparison.operand(1 - side) instanceof SqlCall row)
        || row.getKind() != SqlKind.ROW
        || row.operandCount() < 2
        || comparison.isA(Set.of(SqlKind.IS_DISTINCT_FROM, SqlKind.IS_NOT_DISTINCT_FROM))) {
      return comparison;
    }
    SqlParserPos position = comparison.getParserPosition();
    List<SqlNode> alias = new ArrayList<>(List.of(query, new SqlIdentifier("$row", position)));
    List<SqlNode> fields = new ArrayList<>();
    for (int field = 0; field < row.operandCount(); field++) {
      alias.add(new SqlIdentifier("$" + field, position));
      fields.add(new SqlIdentifier(List.of("$row", "$" + field), position));
    }
    SqlNode table = SqlStdOperatorTable.AS.createCall(position, alias);
    // An aggregate or a window must stay in its own query, so then each field is a sub-query.
    boolean stays = SqlUtil.containsCall(row, call -> call.getOperator().isAggregator());
    if (stays) {
      fields.replaceAll(field -> Clauses.select(List.of(field), SyntaxTrees.copy(table), null));
    }
    comparison.setOperand(side, SqlStdOperatorTable.ROW.createCall(position, fields));
    return stays ? comparison : Clauses.select(List.of(comparison), table, null);
  }
}
