package io.hyperrect.engine.expression;

import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** The ranges that follow from a distance, as in {@code ABS(a.t - b.t) < 60}. */
public final class Bands {
  /** Far more than the relative error of the few operations on doubles that a limit takes. */
  private static final double SLACK = 0x1p-48;

  private Bands() {}

  /**
   * The predicates, and for each distance a lower and an upper limit on either of its ends. Those
   * are DOUBLEs, which cannot overflow, and are a little too wide.
   */
  public static List<RexNode> withLimits(List<RexNode> predicates, ExpressionCompiler compiler) {
    List<RexNode> all = new ArrayList<>(predicates);
    for (RexNode predicate : predicates) {
      if (predicate.isA(List.of(SqlKind.LESS_THAN, SqlKind.LESS_THAN_OR_EQUAL))
          && operand(predicate, 0) instanceof RexCall distance
          && signed(distance) instanceof RexCall difference
          && Arithmetic.Operator.of(difference.getKind()) == Arithmetic.Operator.SUBTRACT
          && difference.getOperands().stream().allMatch(Bands::isNumericField)
          && operand(predicate, 1) instanceof RexLiteral literal
          && literal.getValue() instanceof Number width) {
        for (int end = 0; end < 2; end++) {
          addLimits(
              difference.getOperands().get(end),
              difference.getOperands().get(1 - end),
              Math.abs(width.doubleValue()),
              compiler.rexBuilder(),
              all);
        }
      }
    }
    return all;
  }

  /** The x of {@code ABS(x)}, which the driver writes as a CASE for integers; otherwise null. */
  private static @Nullable RexNode signed(RexCall call) {
    if (call.getOperator().equals(SqlStdOperatorTable.ABS)) {
      return operand(call, 0);
    }
    List<RexNode> parts = call.getOperands();
    if (!call.isA(SqlKind.CASE) || parts.size() != 3) {
      return null;
    }
    RexNode value = parts.get(2);
    return parts.get(0).isA(SqlKind.LESS_THAN)
            && operand(parts.get(0), 0).equals(value)
            && operand(parts.get(0), 1) instanceof RexLiteral zero
            && zero.getValue() instanceof Number number
            && number.doubleValue() == 0
            && Arithmetic.isNegation(parts.get(1))
            && operand(parts.get(1), 0).equals(value)
        ? value
        : null;
  }

  private static void addLimits(
      RexNode key, RexNode other, double width, RexBuilder builder, List<RexNode> limits) {
    RelDataType type = builder.getTypeFactory().createSqlType(SqlTypeName.DOUBLE);
    RexNode centre = builder.makeCast(type, other, true, false);
    RexNode slack =
        builder.makeCall(
            SqlStdOperatorTable.MULTIPLY,
            builder.makeCall(SqlStdOperatorTable.ABS, centre),
            builder.makeApproxLiteral(SLACK, type));
    RexNode reach =
        builder.makeCall(
            SqlStdOperatorTable.PLUS, slack, builder.makeApproxLiteral(width * (1 + SLACK), type));
    RexNode lowest = builder.makeCall(SqlStdOperatorTable.MINUS, centre, reach);
    RexNode highest = builder.makeCall(SqlStdOperatorTable.PLUS, centre, reach);
    limits.add(builder.makeCall(SqlStdOperatorTable.GREATER_THAN_OR_EQUAL, key, lowest));
    limits.add(builder.makeCall(SqlStdOperatorTable.LESS_THAN_OR_EQUAL, key, highest));
  }

  /** A limit is computed for rows that other predicates exclude, so it must be unable to fail. */
  private static boolean isNumericField(RexNode end) {
    return Arithmetic.knows(end.getType())
        && (end instanceof RexInputRef
            || (RexUtil.isLosslessCast(end) && operand(end, 0) instanceof RexInputRef));
  }

  private static RexNode operand(RexNode call, int position) {
    RexNode operand = ((RexCall) call).getOperands().get(position);
    return RexUtil.isLosslessCast(operand) ? operand(operand, 0) : operand;
  }
}
