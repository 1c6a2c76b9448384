package io.hyperrect.driver.internal.calcitefix;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.apache.calcite.sql.JoinType;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.jspecify.annotations.Nullable;

/**
 * A comma in FROM binds less tightly than JOIN. Calcite reads {@code a, b RIGHT JOIN c} from the
 * left, and so pads a's columns too, and its NATURAL JOIN matches them too.
 */
public final class CommaJoins {
  private CommaJoins() {}

  /** A FROM clause with those joins put within their items, unless they read an earlier item. */
  public static SqlNode regroup(SqlNode from) {
    if (!(from instanceof SqlJoin join)) {
      return from;
    }
    join.setLeft(regroup(join.getLeft()));
    if (!join.isNatural() && !join.getJoinType().generatesNullsOnLeft()) {
      return join;
    }
    List<@Nullable SqlNode> item = new ArrayList<>();
    for (SqlJoin first = join; first.getLeft() instanceof SqlJoin before; first = before) {
      Collections.addAll(item, first.getRight(), first.getCondition());
      if (before.getJoinType() == JoinType.COMMA) {
        item.add(before.getRight());
        if (item.stream().anyMatch(part -> mayRead(part, before.getLeft()))) {
          break;
        }
        first.setLeft(before.getRight());
        before.setRight(join);
        return before;
      }
    }
    return join;
  }

  private static boolean mayRead(@Nullable SqlNode part, SqlNode tables) {
    if (part instanceof SqlIdentifier name) {
      return name.names.size() > 1 && has(tables, name.names.get(name.names.size() - 2));
    } else if (part instanceof SqlNodeList list) {
      return list.stream().anyMatch(each -> mayRead(each, tables));
    }
    return part instanceof SqlCall call
        && (call.isA(Set.of(SqlKind.LATERAL, SqlKind.UNNEST, SqlKind.COLLECTION_TABLE))
            || call.getOperandList().stream().anyMatch(each -> mayRead(each, tables)));
  }

  private static boolean has(SqlNode tables, String name) {
    return tables instanceof SqlJoin join
        ? has(join.getLeft(), name) || has(join.getRight(), name)
        : name.equalsIgnoreCase(SqlValidatorUtil.alias(tables));
  }
}
