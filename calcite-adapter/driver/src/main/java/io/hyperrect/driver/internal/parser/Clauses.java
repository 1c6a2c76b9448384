package io.hyperrect.driver.internal.parser;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.engine.runtime.ErrorCode;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BinaryOperator;
import org.apache.calcite.sql.JoinType;
import org.apache.calcite.sql.SqlAsofJoin;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlNumericLiteral;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlSelectKeyword;
import org.apache.calcite.sql.SqlSpecialOperator;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.jspecify.annotations.Nullable;

/** The parser's actions for the clauses that Calcite lacks, and the marks they leave in a query. */
public final class Clauses {
  /** Stands in QUALIFY for DISTINCT ON, until the names in the keys and the order are known. */
  public static final SqlOperator DISTINCT_ON =
      new SqlSpecialOperator("DISTINCT ON", SqlKind.OTHER);

  /** A star, and a list of the columns that it leaves out. */
  public static final SqlOperator EXCLUDE = new SqlSpecialOperator("EXCLUDE", SqlKind.OTHER);

  /** A star, and a list of the items that stand in for columns of their names. */
  public static final SqlOperator REPLACE = new SqlSpecialOperator("REPLACE", SqlKind.OTHER);

  private Clauses() {}

  /** Whether a key is the ALL of GROUP BY ALL or ORDER BY ALL. */
  public static boolean isAll(SqlNode key) {
    return key instanceof SqlLiteral literal && literal.getValue() == SqlSelectKeyword.ALL;
  }

  /** Whether an item is a star, with or without EXCLUDE. */
  static boolean isStar(SqlNode item) {
    return item instanceof SqlCall call
        ? call.getOperator().equals(EXCLUDE)
        : item instanceof SqlIdentifier name && name.isStar();
  }

  static SqlNode all(SqlParserPos position) {
    return SqlSelectKeyword.ALL.symbol(position);
  }

  /** Names the columns that are only cast with {@code ::}, and adds the keys of DISTINCT ON. */
  static void complete(SqlSelect select, @Nullable SqlNodeList keys) {
    select.getSelectList().replaceAll(Shorthands::named);
    if (keys == null) {
      return;
    } else if (select.getQualify() != null) {
      throw SqlPlace.error(
          keys.getParserPosition(),
          ErrorCode.NOT_SUPPORTED,
          "Not supported: DISTINCT ON with QUALIFY. Put one of them in a sub-query.");
    }
    select.setQualify(DISTINCT_ON.createCall(keys.getParserPosition(), keys.getList()));
  }

  /** Whether a join that needs a condition is followed by another join instead. */
  static boolean awaitsCondition(SqlLiteral natural, SqlLiteral kind, Token next) {
    JoinType type = kind.getValueAs(JoinType.class);
    if ((type == JoinType.ASOF || type == JoinType.LEFT_ASOF)
        && !TokenKinds.ASOF_CONDITIONS.get(next.kind)) {
      throw SqlPlace.error(
          kind.getParserPosition(),
          ErrorCode.SYNTAX_ERROR,
          "Syntax error: an ASOF JOIN needs ON, as in ON a.k = b.k AND a.t >= b.t.");
    }
    return !natural.booleanValue() && type != JoinType.CROSS && TokenKinds.JOINS.get(next.kind);
  }

  /** A join whose ON has the inequality, which Calcite wants apart. */
  static SqlNode asofJoin(
      SqlNode left,
      SqlLiteral natural,
      SqlLiteral kind,
      SqlNode right,
      SqlLiteral on,
      SqlNode condition) {
    List<SqlNode> terms = new ArrayList<>();
    addTerms(condition, terms);
    List<SqlNode> inequalities =
        terms.stream().filter(term -> term.isA(SqlKind.ORDER_COMPARISON)).toList();
    if (inequalities.size() != 1) {
      throw SqlPlace.error(
          condition.getParserPosition(),
          ErrorCode.INVALID_QUERY,
          "The condition of an ASOF JOIN must have exactly one of <, <=, > and >=.");
    }
    terms.removeAll(inequalities);
    SqlNode keys =
        terms.stream()
            .reduce(
                (a, b) -> SqlStdOperatorTable.AND.createCall(condition.getParserPosition(), a, b))
            .orElseGet(() -> SqlLiteral.createBoolean(true, condition.getParserPosition()));
    return new SqlAsofJoin(
        kind.getParserPosition(), left, natural, kind, right, on, keys, inequalities.get(0));
  }

  private static void addTerms(SqlNode condition, List<SqlNode> terms) {
    if (condition instanceof SqlCall and && and.getKind() == SqlKind.AND) {
      and.getOperandList().forEach(term -> addTerms(term, terms));
    } else {
      terms.add(condition);
    }
  }

  /** A part of FROM in a form that can have an alias. */
  static SqlNode asTable(SqlNode part) {
    return part instanceof SqlJoin
        ? select(List.of(SqlIdentifier.star(part.getParserPosition())), part, null)
        : part;
  }

  /** {@code SELECT items FROM from WHERE where}. */
  public static SqlSelect select(List<SqlNode> items, SqlNode from, @Nullable SqlNode where) {
    SqlParserPos position = from.getParserPosition();
    return new SqlSelect(
        position,
        null,
        new SqlNodeList(items, position),
        from,
        where,
        null,
        null,
        null,
        null,
        null,
        null,
        null,
        null);
  }

  /** Numbers the rows of a function in FROM, which must be one that gives a list. */
  static SqlNode withOrdinality(SqlCall table) {
    return SqlStdOperatorTable.UNNEST_WITH_ORDINALITY.createCall(
        table.getParserPosition(), table.getOperandList());
  }

  /** The operand of LIMIT or OFFSET: a whole number if it is constant, and null for none. */
  static @Nullable SqlNode rowCount(SqlNode count) {
    if (SqlUtil.isNullLiteral(count, true)) {
      return null;
    }
    Optional<BigDecimal> value = constant(count);
    if (value.isEmpty()) {
      return count;
    } else if (value.get().signum() < 0) {
      throw SqlPlace.error(
          count.getParserPosition(),
          ErrorCode.SYNTAX_ERROR,
          "LIMIT and OFFSET cannot be negative.");
    }
    return SqlLiteral.createExactNumeric(
        value.get().setScale(0, RoundingMode.HALF_UP).toPlainString(), count.getParserPosition());
  }

  private static Optional<BigDecimal> constant(SqlNode node) {
    if (node instanceof SqlNumericLiteral number) {
      return Optional.of(number.getValueAs(BigDecimal.class));
    }
    BinaryOperator<BigDecimal> operation =
        switch (node.getKind()) {
          case PLUS -> BigDecimal::add;
          case MINUS -> BigDecimal::subtract;
          case TIMES -> BigDecimal::multiply;
          default -> null;
        };
    return operation != null && node instanceof SqlCall call
        ? constant(call.operand(0))
            .flatMap(left -> constant(call.operand(1)).map(right -> operation.apply(left, right)))
        : Optional.empty();
  }
}
