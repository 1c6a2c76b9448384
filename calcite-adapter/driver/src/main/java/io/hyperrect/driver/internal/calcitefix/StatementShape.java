package io.hyperrect.driver.internal.calcitefix;

import com.google.common.collect.Lists;
import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlSelect;
import org.jspecify.annotations.Nullable;

/** Keeps a statement's tree shallow and small enough for Calcite's recursive passes. */
public final class StatementShape {
  /** A shorter chain keeps its form, so that a key of GROUP BY can still be the start of it. */
  private static final int LONG_CHAIN = 32;

  private static final int MOST_COPIES = 200_000;
  private static final int MOST_OPERATIONS = 300_000;
  private static final int MOST_SETS = 1 << 14;

  /** How many nodes each node stands for, where one that is shared counts for each use. */
  private final IdentityHashMap<SqlNode, Long> sizes = new IdentityHashMap<>();

  /**
   * Turns a long chain of AND, OR, UNION or UNION ALL into a balanced tree. The parser makes it as
   * deep as it is long. Its last term stays on top, since that may be the step of a recursion.
   */
  public static void balance(SqlCall top) {
    if (!top.isA(EnumSet.of(SqlKind.AND, SqlKind.OR, SqlKind.UNION))) {
      return;
    }
    List<SqlNode> terms = new ArrayList<>();
    SqlNode rest = top.operand(0);
    while (rest instanceof SqlCall link
        && link.getOperator().equals(top.getOperator())
        && link.operandCount() == 2) {
      terms.add(link.operand(1));
      rest = link.operand(0);
    }
    terms.add(rest);
    if (terms.size() > LONG_CHAIN) {
      top.setOperand(0, tree(top.getOperator(), Lists.reverse(terms)));
    }
  }

  /** A CUBE doubles their number with each key, and Calcite lists them all. */
  public static void limitGroupingSets(SqlSelect select) {
    SqlNodeList keys = select.getGroup();
    if (keys != null && setsOf(keys) > MOST_SETS) {
      throw SqlPlace.error(
          keys.getParserPosition(),
          ErrorCode.LIMIT_EXCEEDED,
          "GROUP BY stands for over "
              + MOST_SETS
              + " grouping sets. List those that you need in GROUPING SETS.");
    }
  }

  private static double setsOf(SqlNode key) {
    List<SqlNode> parts =
        key instanceof SqlCall call
            ? call.getOperandList()
            : key instanceof SqlNodeList list ? list : List.of();
    return switch (key.getKind()) {
      case CUBE -> Math.pow(2, parts.size());
      case ROLLUP -> parts.size() + 1;
      case GROUPING_SETS -> parts.stream().mapToDouble(StatementShape::setsOf).sum();
      case OTHER, ROW, GROUP_BY_DISTINCT ->
          parts.stream()
              .filter(Objects::nonNull)
              .mapToDouble(StatementShape::setsOf)
              .reduce(1, (a, b) -> a * b);
      default -> 1;
    };
  }

  /**
   * Calcite writes COALESCE, NULLIF and {@code CASE x WHEN} with copies of an operand, which
   * nesting multiplies.
   */
  public void limitCopies(SqlNode node) {
    if (sizeOf(node) - sizes.size() > MOST_COPIES) {
      throw SqlPlace.error(
          node.getParserPosition(),
          ErrorCode.LIMIT_EXCEEDED,
          "The expression stands for over "
              + MOST_COPIES
              + " operations. Nest COALESCE, NULLIF and CASE less deeply.");
    }
  }

  /** So do ABS, BETWEEN, GREATEST and others, once they are converted. */
  static void limitCopies(SqlNode written, RexNode converted) {
    if (converted.nodeCount() > MOST_OPERATIONS) {
      throw SqlPlace.error(
          written.getParserPosition(),
          ErrorCode.LIMIT_EXCEEDED,
          "The expression stands for over "
              + MOST_OPERATIONS
              + " operations. Compute a part of it in a sub-query.");
    }
  }

  private long sizeOf(@Nullable SqlNode node) {
    Long known = sizes.get(node);
    if (node == null || known != null) {
      return known == null ? 0 : known;
    }
    long size = 1;
    for (SqlNode part :
        node instanceof SqlCall call
            ? call.getOperandList()
            : node instanceof SqlNodeList list ? list : List.<SqlNode>of()) {
      size += sizeOf(part);
    }
    sizes.put(node, size);
    return size;
  }

  private static SqlNode tree(SqlOperator operator, List<SqlNode> terms) {
    int half = terms.size() / 2;
    return half == 0
        ? terms.get(0)
        : operator.createCall(
            terms.get(0).getParserPosition(),
            tree(operator, terms.subList(0, half)),
            tree(operator, terms.subList(half, terms.size())));
  }
}
