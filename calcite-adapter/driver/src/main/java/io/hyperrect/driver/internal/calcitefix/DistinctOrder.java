package io.hyperrect.driver.internal.calcitefix;

import static java.util.Objects.requireNonNull;

import io.hyperrect.internal.rex.Backports;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.validate.SqlValidatorImpl;
import org.apache.calcite.util.Litmus;

/**
 * Lets SELECT DISTINCT be ordered by a window function of its select list. Calcite wants the
 * function's operands in that list too.
 */
public final class DistinctOrder {
  private DistinctOrder() {}

  /** Runs Calcite's validation of ORDER BY on the other keys. The select list is validated. */
  public static void validate(SqlSelect select, SqlValidatorImpl validator, Runnable standard) {
    SqlNodeList order = select.getOrderList();
    if (order == null
        || !select.isDistinct()
        || select.getSelectList().stream().noneMatch(DistinctOrder::hasWindow)) {
      standard.run();
      return;
    }
    List<SqlNode> items =
        requireNonNull(requireNonNull(validator.getRawSelectScope(select)).getExpandedSelectList());
    NavigableMap<Integer, SqlNode> windows = new TreeMap<>();
    SqlNodeList others = new SqlNodeList(order.getParserPosition());
    for (int i = 0; i < order.size(); i++) {
      SqlNode key = validator.expandOrderExpr(select, Backports.stripOrderModifiers(order.get(i)));
      if (hasWindow(key)
          && items.stream()
              .anyMatch(item -> SqlUtil.stripAs(item).equalsDeep(key, Litmus.IGNORE))) {
        windows.put(i, order.get(i));
      } else {
        others.add(order.get(i));
      }
    }
    select.setOrderBy(others);
    standard.run();
    windows.forEach(requireNonNull(select.getOrderList())::add);
  }

  private static boolean hasWindow(SqlNode node) {
    return SqlUtil.containsCall(node, call -> call.getKind() == SqlKind.OVER);
  }
}
