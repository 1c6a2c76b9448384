package io.hyperrect.driver.internal.calcitefix;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.List;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.SqlWindow;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.jspecify.annotations.Nullable;

/** The parts of windows in which Calcite overlooks sub-queries, and the lists of IN. */
public final class WindowParts {
  private WindowParts() {}

  /** Mends a node whose operands are rewritten. Most nodes are left as they are. */
  public static void mend(SqlNode node) {
    if (node instanceof SqlWindow window) {
      withoutLists(window.getPartitionList(), false);
      withoutLists(window.getOrderList(), false);
    } else if (node instanceof SqlCall over
        && over.getKind() == SqlKind.OVER
        && over.operand(0) instanceof SqlCall function) {
      mendOperands(function, false);
    } else if (node instanceof SqlSelect select && !select.getWindowList().isEmpty()) {
      SqlNodeList named = select.getWindowList();
      if (SqlUtil.containsCall(named, call -> call.isA(SqlKind.QUERY))) {
        throw SqlPlace.error(
            named.get(0).getParserPosition(),
            ErrorCode.NOT_SUPPORTED,
            "Not supported: a sub-query in a WINDOW clause. Write the window after OVER.");
      }
      // With GROUP BY, a list outside an aggregate is part of a key, and must stay like it.
      withoutLists(named, select.getGroup() == null);
    }
  }

  /**
   * Spells out the lists in a group's aggregates, as in {@code SUM(COUNT(x IN (1, 2))) OVER ()}.
   */
  private static @Nullable SqlNode withoutLists(@Nullable SqlNode node, boolean overlooked) {
    if (node instanceof SqlNodeList list) {
      for (int i = 0; i < list.size(); i++) {
        list.set(i, withoutLists(list.get(i), overlooked));
      }
    } else if (node instanceof SqlCall call && !call.isA(SqlKind.QUERY)) {
      mendOperands(
          call,
          overlooked
              || call.getOperator().isAggregator()
              || call.getKind() == SqlKind.FILTER
              || call.getKind() == SqlKind.WITHIN_GROUP);
      if (overlooked
          && (call.getKind() == SqlKind.IN || call.getKind() == SqlKind.NOT_IN)
          && call.operand(1) instanceof SqlNodeList values) {
        SqlParserPos place = call.getParserPosition();
        SqlNode any = equalsAny(call.operand(0), values, place);
        return call.getKind() == SqlKind.IN ? any : SqlStdOperatorTable.NOT.createCall(place, any);
      }
    }
    return node;
  }

  private static void mendOperands(SqlCall call, boolean overlooked) {
    for (int i = 0; i < call.operandCount(); i++) {
      SqlNode operand = call.getOperandList().get(i);
      SqlNode mended = withoutLists(operand, overlooked);
      if (mended != null && !mended.equals(operand)) {
        call.setOperand(i, mended);
      }
    }
  }

  private static SqlNode equalsAny(SqlNode value, List<SqlNode> values, SqlParserPos place) {
    int half = values.size() / 2;
    return half == 0
        ? SqlStdOperatorTable.EQUALS.createCall(place, SqlNode.clone(value), values.get(0))
        : SqlStdOperatorTable.OR.createCall(
            place,
            equalsAny(value, values.subList(0, half), place),
            equalsAny(value, values.subList(half, values.size()), place));
  }
}
