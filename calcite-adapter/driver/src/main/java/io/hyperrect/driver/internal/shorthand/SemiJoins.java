package io.hyperrect.driver.internal.shorthand;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.driver.internal.parser.Clauses;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.calcite.sql.JoinConditionType;
import org.apache.calcite.sql.JoinType;
import org.apache.calcite.sql.SqlAsofJoin;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.jspecify.annotations.Nullable;

/** Turns SEMI JOIN and ANTI JOIN into tests with EXISTS, before any name is resolved. */
public final class SemiJoins {
  private static final String RIGHT = "$semi";

  private SemiJoins() {}

  /** Moves a query's semi and anti joins into its WHERE. */
  public static void rewrite(SqlSelect select) {
    SqlNode from = select.getFrom();
    if (from instanceof SqlJoin) {
      List<SqlNode> tests = new ArrayList<>();
      select.setFrom(remove(from, tests));
      if (!tests.isEmpty()) {
        Optional.ofNullable(select.getWhere()).ifPresent(tests::add);
        select.setWhere(and(tests));
      }
    }
  }

  /** A part of FROM without its semi and anti joins. Their tests are added to the list. */
  private static SqlNode remove(SqlNode part, List<SqlNode> tests) {
    if (!(part instanceof SqlJoin join)) {
      return part;
    }
    JoinType kind = join.getJoinType();
    if (isTest(join)) {
      SqlNode left = remove(join.getLeft(), tests);
      SqlParserPos position = join.getParserPosition();
      SqlNode exists = SqlStdOperatorTable.EXISTS.createCall(position, matches(join, left));
      tests.add(
          kind == JoinType.LEFT_SEMI_JOIN
              ? exists
              : SqlStdOperatorTable.NOT.createCall(position, exists));
      return left;
    }
    boolean rightIsOptional = kind.generatesNullsOnRight() || join instanceof SqlAsofJoin;
    SqlNode left = join.getLeft();
    SqlNode right = join.getRight();
    join.setLeft(
        kind.generatesNullsOnLeft() || needsOwnScope(left) ? enclose(left) : remove(left, tests));
    join.setRight(rightIsOptional || needsOwnScope(right) ? enclose(right) : remove(right, tests));
    return join;
  }

  /** Whether a part is one table with tests whose plain names the other tables might have too. */
  private static boolean needsOwnScope(SqlNode part) {
    boolean plain = false;
    SqlNode rest = part;
    while (rest instanceof SqlJoin join && isTest(join)) {
      plain |= join.getConditionType() == JoinConditionType.ON && hasPlainName(join.getCondition());
      rest = join.getLeft();
    }
    return plain && SqlValidatorUtil.alias(rest) != null;
  }

  private static boolean isTest(SqlJoin join) {
    return join.getJoinType() == JoinType.LEFT_SEMI_JOIN
        || join.getJoinType() == JoinType.LEFT_ANTI_JOIN;
  }

  private static boolean hasPlainName(@Nullable SqlNode node) {
    if (node instanceof SqlIdentifier name) {
      return name.isSimple();
    }
    return node instanceof SqlNodeList list
        ? list.stream().anyMatch(SemiJoins::hasPlainName)
        : node instanceof SqlCall call
            && call.getOperandList().stream().anyMatch(SemiJoins::hasPlainName);
  }

  /** A part whose rows must be tested before it is joined, as a sub-query of the same name. */
  private static SqlNode enclose(SqlNode part) {
    List<SqlNode> tests = new ArrayList<>();
    SqlNode rest = remove(part, tests);
    if (tests.isEmpty()) {
      return rest;
    }
    String name = SqlValidatorUtil.alias(rest);
    if (name == null) {
      throw SqlPlace.error(
          part.getParserPosition(),
          ErrorCode.NOT_SUPPORTED,
          "Not supported: a SEMI or ANTI JOIN of several tables within an outer join. Put it in a sub-query.");
    }
    return SqlValidatorUtil.addAlias(
        Clauses.select(List.of(SqlIdentifier.star(part.getParserPosition())), rest, and(tests)),
        name);
  }

  /** The query for the right side's rows that match. */
  private static SqlNode matches(SqlJoin join, SqlNode left) {
    SqlParserPos position = join.getParserPosition();
    SqlNode condition = join.getCondition();
    List<SqlNode> one = List.of(SqlLiteral.createBoolean(true, position));
    if (condition == null) {
      throw SqlPlace.error(
          position, ErrorCode.INVALID_QUERY, "A SEMI or ANTI JOIN needs ON or USING.");
    }
    if (!(condition instanceof SqlNodeList columns)) {
      return query(one, join.getRight(), condition);
    }
    // The right side's columns get other names, so that the plain ones mean the left side's.
    String table = SqlValidatorUtil.alias(left);
    List<SqlNode> keys = new ArrayList<>();
    List<SqlNode> equalities = new ArrayList<>();
    for (SqlNode column : columns) {
      String name = ((SqlIdentifier) column).getSimple();
      SqlParserPos place = column.getParserPosition();
      keys.add(SqlValidatorUtil.addAlias(column, RIGHT + name));
      equalities.add(
          SqlStdOperatorTable.EQUALS.createCall(
              place,
              new SqlIdentifier(table == null ? List.of(name) : List.of(table, name), place),
              new SqlIdentifier(List.of(RIGHT, RIGHT + name), place)));
    }
    return query(
        one, SqlValidatorUtil.addAlias(query(keys, join.getRight(), null), RIGHT), and(equalities));
  }

  private static SqlNode query(List<SqlNode> items, SqlNode from, @Nullable SqlNode where) {
    SqlSelect select = Clauses.select(items, from, where);
    rewrite(select);
    return select;
  }

  private static SqlNode and(List<SqlNode> terms) {
    return terms.stream()
        .reduce((a, b) -> SqlStdOperatorTable.AND.createCall(a.getParserPosition(), a, b))
        .orElseThrow();
  }
}
