package io.hyperrect.driver.internal.calcitefix;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.calcite.sql.JoinConditionType;
import org.apache.calcite.sql.JoinType;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.validate.SqlValidatorCatalogReader;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.jspecify.annotations.Nullable;

/**
 * A comma in FROM binds less tightly than JOIN. Calcite reads {@code a, b RIGHT JOIN c} from the
 * left, and so pads a's columns too, and its NATURAL and USING match them too.
 */
public final class CommaJoins {
  private CommaJoins() {}

  /**
   * A FROM clause with those joins put within their items, unless ON or USING reads an earlier
   * item. PostgreSQL would refuse these, and Calcite's reading is the only one that they have.
   */
  public static SqlNode regroup(SqlNode from, SqlValidatorCatalogReader catalog) {
    if (!(from instanceof SqlJoin join)) {
      return from;
    }
    join.setLeft(regroup(join.getLeft(), catalog));
    if (!join.isNatural()
        && join.getConditionType() != JoinConditionType.USING
        && !join.getJoinType().generatesNullsOnLeft()) {
      return join;
    }
    List<@Nullable SqlNode> conditions = new ArrayList<>();
    List<SqlNode> laterals = new ArrayList<>();
    List<SqlNode> item = new ArrayList<>();
    for (SqlJoin first = join; first.getLeft() instanceof SqlJoin before; first = before) {
      item.add(before.getRight());
      conditions.add(first.getCondition());
      addLaterals(first.getRight(), laterals);
      if (before.getJoinType() == JoinType.COMMA) {
        addLaterals(before.getRight(), laterals);
        SqlNode tables = before.getLeft();
        Predicate<String> earlier = name -> has(tables, name);
        boolean pads = join.getJoinType().generatesNullsOnLeft();
        if (conditions.stream().anyMatch(part -> reads(part, earlier))
            || (!pads && (!laterals.isEmpty() || usesEarlier(join, tables, item, catalog)))) {
          break;
        } else if (laterals.stream().anyMatch(part -> reads(part, earlier))) {
          throw SqlPlace.error(
              join.getJoinTypeNode().getParserPosition(),
              ErrorCode.NOT_SUPPORTED,
              "Not supported: a RIGHT or FULL join with a side that reads a table before a comma. Put the join in a LATERAL sub-query.");
        }
        first.setLeft(before.getRight());
        before.setRight(join);
        return before;
      }
    }
    return join;
  }

  /** Whether USING has a column that an earlier item is known to have, and its own is not. */
  private static boolean usesEarlier(
      SqlJoin join, SqlNode earlier, List<SqlNode> own, SqlValidatorCatalogReader catalog) {
    BiPredicate<SqlNode, SqlNode> has =
        (tables, name) -> columnsOf(tables, catalog).anyMatch(name.toString()::equalsIgnoreCase);
    return join.getCondition() instanceof SqlNodeList names
        && names.stream()
            .anyMatch(
                name ->
                    has.test(earlier, name)
                        && own.stream().noneMatch(part -> has.test(part, name)));
  }

  /** Those that can be told before validation. */
  private static Stream<String> columnsOf(SqlNode part, SqlValidatorCatalogReader catalog) {
    if (part instanceof SqlJoin join) {
      return Stream.concat(columnsOf(join.getLeft(), catalog), columnsOf(join.getRight(), catalog));
    } else if (part instanceof SqlIdentifier name) {
      return Stream.ofNullable(catalog.getTable(name.names))
          .flatMap(table -> table.getRowType().getFieldNames().stream());
    } else if (part instanceof SqlSelect select) {
      return select.getSelectList().stream().map(item -> SqlValidatorUtil.alias(item, 0));
    } else if (part instanceof SqlCall call && call.isA(Set.of(SqlKind.AS, SqlKind.ORDER_BY))) {
      return call.getKind() == SqlKind.AS && call.operandCount() > 2
          ? call.getOperandList().stream().skip(2).map(SqlNode::toString)
          : columnsOf(call.operand(0), catalog);
    }
    return Stream.of();
  }

  /** Adds what may read the tables before it. */
  private static void addLaterals(SqlNode part, List<SqlNode> found) {
    SqlNode table = SqlUtil.stripAs(part);
    if (table.isA(Set.of(SqlKind.LATERAL, SqlKind.UNNEST, SqlKind.COLLECTION_TABLE))
        && hasName(table)) {
      found.add(table);
    }
  }

  private static boolean hasName(@Nullable SqlNode node) {
    return node instanceof SqlIdentifier
        || (node instanceof SqlNodeList list && list.stream().anyMatch(CommaJoins::hasName))
        || (node instanceof SqlCall call
            && call.getOperandList().stream().anyMatch(CommaJoins::hasName));
  }

  private static boolean reads(@Nullable SqlNode part, Predicate<String> table) {
    if (part instanceof SqlIdentifier name) {
      return name.names.size() > 1 && table.test(name.names.get(name.names.size() - 2));
    } else if (part instanceof SqlNodeList list) {
      return list.stream().anyMatch(each -> reads(each, table));
    }
    Predicate<String> visible =
        part instanceof SqlSelect query ? table.and(name -> !has(query.getFrom(), name)) : table;
    return part instanceof SqlCall call
        && call.getOperandList().stream().anyMatch(each -> reads(each, visible));
  }

  private static boolean has(@Nullable SqlNode tables, String name) {
    return tables instanceof SqlJoin join
        ? has(join.getLeft(), name) || has(join.getRight(), name)
        : tables != null && name.equalsIgnoreCase(SqlValidatorUtil.alias(tables));
  }
}
