package io.hyperrect.driver.internal.aggregate;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.driver.internal.parser.GroupsUnit;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.Objects;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlInternalOperator;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlWindow;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.OperandTypes;
import org.apache.calcite.sql.type.ReturnTypes;

/** Gives a window's frame a form that Calcite validates and carries into the plan. */
public final class FrameSyntax {
  /** Stands around an offset of a ROWS frame, and says that it counts groups of peers. */
  public static final SqlOperator GROUPS =
      new SqlInternalOperator(
          "GROUPS",
          SqlKind.OTHER,
          SqlOperator.MDX_PRECEDENCE,
          true,
          ReturnTypes.ARG0,
          null,
          OperandTypes.EXACT_NUMERIC);

  private FrameSyntax() {}

  static void normalize(SqlWindow window) {
    SqlParserPos position = window.getParserPosition();
    if (!window.isAllowPartial()) {
      throw SqlPlace.error(
          position,
          ErrorCode.NOT_SUPPORTED,
          "DISALLOW PARTIAL is not supported. Test COUNT(*) over the same window");
    }
    SqlNode start = window.getLowerBound();
    if (start == null) {
      return;
    }
    SqlNode end =
        Objects.requireNonNullElse(window.getUpperBound(), SqlWindow.createCurrentRow(position));
    window.setUpperBound(end);
    if (window.getOperandList().stream().anyMatch(GroupsUnit.class::isInstance)) {
      boolean hasOffset = start instanceof SqlCall || end instanceof SqlCall;
      window.setRows(SqlLiteral.createBoolean(hasOffset, position));
      window.setLowerBound(inGroups(start));
      window.setUpperBound(inGroups(end));
    }
  }

  /**
   * Calcite orders a RANGE without ORDER BY as its input happens to be sorted. All rows are then
   * peers, so the frame is that of all ROWS.
   */
  static void withoutImplicitOrder(SqlNode node) {
    if (node instanceof SqlWindow window
        && window.getRefName() == null
        && window.getOrderList().isEmpty()
        && window.getLowerBound() == null) {
      SqlParserPos position = window.getParserPosition();
      window.setRows(SqlLiteral.createBoolean(true, position));
      window.setLowerBound(SqlWindow.createUnboundedPreceding(position));
      window.setUpperBound(SqlWindow.createUnboundedFollowing(position));
    }
  }

  private static SqlNode inGroups(SqlNode bound) {
    if (bound instanceof SqlCall side) {
      SqlNode offset = side.operand(0);
      side.setOperand(0, GROUPS.createCall(offset.getParserPosition(), offset));
    }
    return bound;
  }
}
