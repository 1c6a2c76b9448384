package io.hyperrect.driver.internal.parser;

import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.parser.SqlParserUtil;
import org.jspecify.annotations.Nullable;

/** Cuts a long condition at OR and AND. Calcite takes cubic time to nest many LIKEs or BETWEENs. */
final class Connectives {
  private static final int SHORT = 64;

  private Connectives() {}

  /** The tree of an expression's operands and operators, given in the order of the text. */
  static SqlNode toTree(List<@Nullable Object> items) {
    SqlNode tree = items.size() <= SHORT ? null : chain(items, SqlKind.OR);
    tree = tree != null || items.size() <= SHORT ? tree : chain(items, SqlKind.AND);
    return tree != null ? tree : SqlParserUtil.toTree(items);
  }

  /** Null if the connective does not occur. An AND that a BETWEEN waits for is none. */
  private static @Nullable SqlNode chain(List<@Nullable Object> items, SqlKind connective) {
    SqlNode tree = null;
    SqlParserUtil.ToTreeListItem link = null;
    int start = 0;
    int betweens = 0;
    for (int i = 0; i < items.size(); i++) {
      if (items.get(i) instanceof SqlParserUtil.ToTreeListItem item) {
        SqlKind kind = item.getOperator().getKind();
        if (kind == SqlKind.BETWEEN) {
          betweens++;
        } else if (kind == SqlKind.AND && betweens > 0) {
          betweens--;
        } else if (kind == connective && betweens == 0) {
          tree = join(tree, link, items.subList(start, i));
          link = item;
          start = i + 1;
        }
      }
    }
    return tree == null ? null : join(tree, link, items.subList(start, items.size()));
  }

  private static SqlNode join(
      @Nullable SqlNode left,
      SqlParserUtil.@Nullable ToTreeListItem link,
      List<@Nullable Object> term) {
    SqlNode right = toTree(new ArrayList<>(term));
    return left == null || link == null
        ? right
        : link.getOperator().createCall(link.getPos(), left, right);
  }
}
