package io.hyperrect.driver.internal.calcitefix;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.fun.SqlBetweenOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql2rel.SqlRexContext;
import org.jspecify.annotations.Nullable;

/**
 * Converts the predicates on rows and lists that a query spells out, such as {@code (a, b) < (1,
 * 2)}.
 */
final class RowPredicates {
  private RowPredicates() {}

  /** Null for any other call. */
  static @Nullable RexNode convert(SqlCall call, SqlRexContext context) {
    boolean nullTest = call.getKind() == SqlKind.IS_NULL || call.getKind() == SqlKind.IS_NOT_NULL;
    if (!(nullTest || call.getKind() == SqlKind.BETWEEN || call.isA(SqlKind.BINARY_COMPARISON))
        || !call.getOperandList().stream().allMatch(RowPredicates::isRow)) {
      return null;
    }
    RexBuilder rexBuilder = context.getRexBuilder();
    List<List<RexNode>> rows = new ArrayList<>();
    for (SqlNode operand : call.getOperandList()) {
      List<RexNode> fields = RowComparison.fieldsOf(rexBuilder, context.convertExpression(operand));
      if (fields == null) {
        return null;
      }
      rows.add(fields);
    }
    if (nullTest) {
      return RexUtil.composeConjunction(
          rexBuilder,
          rows.get(0).stream()
              .map(field -> rexBuilder.makeCall(call.getOperator(), field))
              .toList());
    } else if (call.getOperator() instanceof SqlBetweenOperator between) {
      return between(rexBuilder, between, rows);
    }
    return RowComparison.of(rexBuilder, call.getKind(), rows.get(0), rows.get(1));
  }

  /** {@code x IN (1, 2)} as comparisons, or null for anything else. */
  static @Nullable SqlNode spellOutList(SqlNode node) {
    if (!(node instanceof SqlCall call)
        || !call.isA(Set.of(SqlKind.IN, SqlKind.NOT_IN))
        || !(call.operand(1) instanceof SqlNodeList values)) {
      return null;
    }
    SqlParserPos place = call.getParserPosition();
    SqlNode any = equalsAny(call.operand(0), values, place);
    return call.getKind() == SqlKind.IN ? any : SqlStdOperatorTable.NOT.createCall(place, any);
  }

  private static SqlNode equalsAny(SqlNode value, List<SqlNode> values, SqlParserPos place) {
    int half = values.size() / 2;
    return half == 0
        ? SqlStdOperatorTable.EQUALS.createCall(place, value, values.get(0))
        : SqlStdOperatorTable.OR.createCall(
            place,
            equalsAny(value, values.subList(0, half), place),
            equalsAny(value, values.subList(half, values.size()), place));
  }

  /** Takes the row and its two limits. */
  static RexNode between(
      RexBuilder rexBuilder, SqlBetweenOperator between, List<List<RexNode>> rows) {
    RexNode within = within(rexBuilder, rows.get(0), rows.get(1), rows.get(2));
    if (between.flag == SqlBetweenOperator.Flag.SYMMETRIC) {
      within =
          RexUtil.composeDisjunction(
              rexBuilder,
              List.of(within, within(rexBuilder, rows.get(0), rows.get(2), rows.get(1))));
    }
    return between.isNegated() ? rexBuilder.makeCall(SqlStdOperatorTable.NOT, within) : within;
  }

  private static RexNode within(
      RexBuilder rexBuilder, List<RexNode> row, List<RexNode> low, List<RexNode> high) {
    return RexUtil.composeConjunction(
        rexBuilder,
        List.of(
            RowComparison.of(rexBuilder, SqlKind.GREATER_THAN_OR_EQUAL, row, low),
            RowComparison.of(rexBuilder, SqlKind.LESS_THAN_OR_EQUAL, row, high)));
  }

  private static boolean isRow(SqlNode node) {
    return node.getKind() == SqlKind.ROW
        || (node.getKind() == SqlKind.CAST && isRow(((SqlCall) node).operand(0)));
  }
}
