package io.hyperrect.driver.internal.calcitefix;

import io.hyperrect.driver.internal.parser.SyntaxTrees;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.jspecify.annotations.Nullable;

/**
 * Spells out the lists of IN in a group's aggregate that a window reads, as in {@code SUM(COUNT(x
 * IN (1, 2))) OVER ()}. Calcite would convert them on the groups, and not on their rows.
 */
public final class WindowedLists {
  private WindowedLists() {}

  /** Mends a node whose operands are rewritten. Most nodes are left as they are. */
  public static void mend(SqlNode node) {
    if (node instanceof SqlCall over
        && over.getKind() == SqlKind.OVER
        && over.operand(0) instanceof SqlCall function) {
      mendOperands(function, false);
      withoutLists(over.operand(1), false);
    }
  }

  private static @Nullable SqlNode withoutLists(@Nullable SqlNode node, boolean aggregated) {
    if (node instanceof SqlNodeList list) {
      for (int i = 0; i < list.size(); i++) {
        list.set(i, withoutLists(list.get(i), aggregated));
      }
    } else if (node instanceof SqlCall call && !call.isA(SqlKind.QUERY)) {
      mendOperands(
          call,
          aggregated
              || call.getOperator().isAggregator()
              || call.getKind() == SqlKind.FILTER
              || call.getKind() == SqlKind.WITHIN_GROUP);
      SqlNode comparisons = aggregated ? RowPredicates.spellOutList(call) : null;
      return comparisons == null ? call : SyntaxTrees.copy(comparisons);
    }
    return node;
  }

  private static void mendOperands(SqlCall call, boolean aggregated) {
    for (int i = 0; i < call.operandCount(); i++) {
      SqlNode operand = call.getOperandList().get(i);
      SqlNode mended = withoutLists(operand, aggregated);
      if (mended != null && !mended.equals(operand)) {
        call.setOperand(i, mended);
      }
    }
  }
}
