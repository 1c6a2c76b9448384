package io.hyperrect.driver.internal.calcitefix;

import static java.util.Objects.requireNonNullElse;

import io.hyperrect.engine.function.scalar.ScalarFunctions;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlUserDefinedFunction;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql2rel.SqlRexContext;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** Mends the calls that Calcite would let wrap around, round wrongly, or lose a NULL. */
public final class ExactCalls {
  private static final Map<SqlKind, SqlOperator> CHECKED =
      Map.of(
          SqlKind.PLUS, SqlStdOperatorTable.CHECKED_PLUS,
          SqlKind.MINUS, SqlStdOperatorTable.CHECKED_MINUS,
          SqlKind.TIMES, SqlStdOperatorTable.CHECKED_MULTIPLY,
          SqlKind.DIVIDE, SqlStdOperatorTable.CHECKED_DIVIDE,
          SqlKind.MINUS_PREFIX, SqlStdOperatorTable.CHECKED_UNARY_MINUS);

  /** These have no code for a NULL without a type. */
  private static final Set<String> NEED_TYPES =
      Set.of("ABS", "SIGN", "ROUND", "TRUNC", "TRUNCATE", "SUBSTR");

  /** These take any exact number for a place or a count, and have code only for an INTEGER. */
  private static final Set<String> NEED_INTEGERS =
      Set.of(
          "CHR",
          "CHAR",
          "POSITION",
          "REGEXP_EXTRACT",
          "REGEXP_INSTR",
          "REPEAT",
          "SPACE",
          "SPLIT_PART",
          "SUBSTRING");

  private ExactCalls() {}

  /** The NULL that a call gives because an operand is one, or null if it must be converted. */
  public static @Nullable RexNode ofNull(SqlRexContext context, SqlCall call) {
    SqlValidator validator = context.getValidator();
    return isAmong(NEED_TYPES, call.getOperator())
            && call.getOperandList().stream()
                .anyMatch(
                    each ->
                        SqlUtil.isNullLiteral(each, true)
                            || SqlTypeUtil.isNull(
                                requireNonNullElse(
                                    validator.getValidatedNodeTypeIfKnown(each),
                                    validator.getUnknownType())))
        ? context.getRexBuilder().makeNullLiteral(validator.getValidatedNodeType(call))
        : null;
  }

  /** What takes the place of a call that has just been converted, which most often is itself. */
  public static RexNode mend(RexBuilder builder, RexCall call) {
    if (call.isA(SqlKind.CAST) || call.isA(SqlKind.SAFE_CAST)) {
      return cutsText(call) ? cutting(builder, call) : rounding(builder, call);
    }
    if (escapesByNull(call)) {
      return builder.makeNullLiteral(call.getType());
    }
    if (call.isA(SqlKind.LIKE)) {
      return escapingByBackslash(builder, call);
    } else if (call.isA(SqlKind.NOT)
        && call.getOperands().get(0) instanceof RexCall test
        && test.isA(SqlKind.LIKE)) {
      return call.clone(call.getType(), List.of(escapingByBackslash(builder, test)));
    }
    if (isAmong(NEED_INTEGERS, call.getOperator())) {
      return call.clone(
          call.getType(),
          call.getOperands().stream().map(each -> narrowed(builder, call, each)).toList());
    }
    if (call.isA(SqlKind.CASE)) {
      return call.clone(
          call.getType(),
          call.getOperands().stream().map(each -> keepingNull(builder, each)).toList());
    }

    if (call.isA(SqlKind.DIVIDE)
        && SqlTypeUtil.isApproximateNumeric(call.getType())
        && call.getOperands().stream()
            .map(RexNode::getType)
            .allMatch(SqlTypeUtil::isExactNumeric)) {
      return quotient(builder, call);
    }
    if (call.getOperands().isEmpty()
        || !call.getOperands().stream().map(RexNode::getType).allMatch(SqlTypeUtil::isIntType)) {
      return call;
    }
    RexNode first = call.getOperands().get(0);

    if (call.getOperator().equals(SqlStdOperatorTable.ABS) && RexUtil.isDeterministic(first)) {
      RexNode zero = builder.makeZeroLiteral(first.getType());
      return builder.makeCall(
          call.getType(),
          SqlStdOperatorTable.CASE,
          List.of(
              builder.makeCall(SqlStdOperatorTable.LESS_THAN, first, zero),
              builder.makeCall(SqlStdOperatorTable.CHECKED_UNARY_MINUS, first),
              first));
    }
    if (call.getOperator().equals(SqlStdOperatorTable.ROUND) && call.getOperands().size() == 2) {
      RexNode rounded =
          builder.makeCall(call.getOperator(), decimal(builder, first), call.getOperands().get(1));
      return builder.makeCast(call.getType(), rounded);
    }
    if (call.isA(SqlKind.BITXOR) && call.getType().getSqlTypeName() != SqlTypeName.BIGINT) {
      // Its code is for BIGINT alone.
      RelDataType bigint = bigint(builder, call.getType());
      List<RexNode> wide =
          call.getOperands().stream().map(each -> builder.makeCast(bigint, each)).toList();
      return builder.makeCast(call.getType(), call.clone(bigint, wide));
    }
    SqlOperator checked = CHECKED.get(call.getKind());
    return checked != null && SqlTypeUtil.isIntType(call.getType())
        ? builder.makeCall(call.getParserPosition(), call.getType(), checked, call.getOperands())
        : call;
  }

  /**
   * Calcite casts the x of {@code COALESCE(x, 1)} to NOT NULL. Later it takes a comparison of that
   * cast to rule out NULL, drops the test that guards it, and reads the NULL as 0.
   */
  private static RexNode keepingNull(RexBuilder builder, RexNode branch) {
    if (!branch.isA(SqlKind.CAST) || branch.getType().isNullable()) {
      return branch;
    }
    RexCall cast = (RexCall) branch;
    RexNode value = keepingNull(builder, cast.getOperands().get(0));
    if (!value.getType().isNullable()) {
      return branch;
    }
    RelDataType type = builder.getTypeFactory().createTypeWithNullability(cast.getType(), true);
    return type.equals(value.getType()) ? value : cast.clone(type, List.of(value));
  }

  /**
   * Divides decimals as DOUBLEs, so that a quotient has the same last digit wherever it is
   * computed. Calcite's own division rounds to 16 digits first, and is left only to refuse a zero.
   */
  private static RexNode quotient(RexBuilder builder, RexCall division) {
    RexNode divisor = division.getOperands().get(1);
    RexNode approximate =
        division.clone(
            division.getType(),
            division.getOperands().stream()
                .map(operand -> builder.makeCast(division.getType(), operand, true, false))
                .toList());
    if (divisor instanceof RexLiteral literal
        && literal.getValue() instanceof BigDecimal value
        && value.signum() != 0) {
      return approximate;
    }
    RexNode isZero =
        builder.makeCall(
            SqlStdOperatorTable.EQUALS, divisor, builder.makeZeroLiteral(divisor.getType()));
    return builder.makeCall(
        division.getType(), SqlStdOperatorTable.CASE, List.of(isZero, division, approximate));
  }

  /** Calcite rounds a DOUBLE that becomes a BIGINT, but cuts one that becomes an INTEGER. */
  private static RexNode rounding(RexBuilder builder, RexCall cast) {
    RexNode value = cast.getOperands().get(0);
    if (!SqlTypeUtil.isApproximateNumeric(value.getType())
        || !SqlTypeUtil.isIntType(cast.getType())
        || cast.getType().getSqlTypeName() == SqlTypeName.BIGINT) {
      return cast;
    }
    return cast.clone(
        cast.getType(), List.of(cast.clone(bigint(builder, cast.getType()), List.of(value))));
  }

  private static RelDataType bigint(RexBuilder builder, RelDataType narrow) {
    RelDataTypeFactory factory = builder.getTypeFactory();
    return factory.createTypeWithNullability(
        factory.createSqlType(SqlTypeName.BIGINT), narrow.isNullable());
  }

  private static RexNode decimal(RexBuilder builder, RexNode integer) {
    RelDataType decimal = builder.getTypeFactory().decimalOf(integer.getType());
    return builder.makeCast(decimal, integer, true, false);
  }

  /** The simplifier fails on {@code ESCAPE NULL}. */
  private static boolean escapesByNull(RexCall call) {
    if (call.isA(SqlKind.NOT)) {
      return call.getOperands().get(0) instanceof RexCall test && escapesByNull(test);
    }
    return call.isA(SqlKind.LIKE) && RexUtil.isNullLiteral(Util.last(call.getOperands()), true);
  }

  /**
   * The simplifier merges and reorders a pattern's wildcards, even if one of them is the escape.
   */
  private static RexCall escapingByBackslash(RexBuilder builder, RexCall like) {
    List<RexNode> operands = like.getOperands();
    String escape = operands.size() == 3 ? textOf(operands.get(2)) : null;
    String pattern = textOf(operands.get(1));
    if (pattern == null || escape == null || !Set.of("%", "_").contains(escape)) {
      return like;
    }
    StringBuilder respelled = new StringBuilder();
    boolean escaped = false;
    for (int i = 0; i < pattern.length(); i++) {
      char c = pattern.charAt(i);
      escaped = !escaped && c == escape.charAt(0);
      respelled.append(escaped ? "\\" : c == '\\' ? "\\\\" : String.valueOf(c));
    }
    return like.clone(
        like.getType(),
        List.of(
            operands.get(0), builder.makeLiteral(respelled.toString()), builder.makeLiteral("\\")));
  }

  private static @Nullable String textOf(RexNode node) {
    return node instanceof RexLiteral literal && SqlTypeUtil.isCharacter(node.getType())
        ? literal.getValueAs(String.class)
        : null;
  }

  private static boolean isAmong(Set<String> names, SqlOperator operator) {
    return names.contains(operator.getName()) && !(operator instanceof SqlUserDefinedFunction);
  }

  private static RexNode narrowed(RexBuilder builder, RexCall call, RexNode operand) {
    SqlTypeName widest =
        call.getOperator().equals(SqlStdOperatorTable.SUBSTRING)
            ? SqlTypeName.BIGINT
            : SqlTypeName.INTEGER;
    RelDataType type = operand.getType();
    RelDataTypeFactory factory = builder.getTypeFactory();
    return SqlTypeUtil.isDecimal(type) || type.getSqlTypeName() == SqlTypeName.BIGINT
        ? builder.ensureType(
            factory.createTypeWithNullability(factory.createSqlType(widest), type.isNullable()),
            operand,
            false)
        : operand;
  }

  private static boolean cutsText(RexCall cast) {
    RelDataType from = cast.getOperands().get(0).getType();
    return cast.getOperands().size() == 1
        && from.getSqlTypeName() == SqlTypeName.VARCHAR
        && from.getPrecision() == RelDataType.PRECISION_NOT_SPECIFIED
        && cast.getType().getSqlTypeName() == SqlTypeName.VARCHAR
        && cast.getType().getPrecision() != RelDataType.PRECISION_NOT_SPECIFIED;
  }

  /** Calcite takes text of any length to fit any VARCHAR(n), and so may drop the cast. */
  private static RexNode cutting(RexBuilder builder, RexCall cast) {
    return builder.makeCall(
        cast.getType(),
        ScalarFunctions.get("$LEFT"),
        List.of(
            cast.getOperands().get(0),
            builder.makeExactLiteral(BigDecimal.valueOf(cast.getType().getPrecision()))));
  }
}
