package io.hyperrect.driver.types;

import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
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
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql2rel.SqlRexConvertlet;
import org.apache.calcite.sql2rel.SqlRexConvertletTable;
import org.apache.calcite.sql2rel.StandardConvertletTable;
import org.jspecify.annotations.Nullable;

/** Converts SQL expressions as Calcite does, except that integer arithmetic never wraps around. */
public final class ExactConvertlets implements SqlRexConvertletTable {
  private static final Map<SqlKind, SqlOperator> CHECKED =
      Map.of(
          SqlKind.PLUS, SqlStdOperatorTable.CHECKED_PLUS,
          SqlKind.MINUS, SqlStdOperatorTable.CHECKED_MINUS,
          SqlKind.TIMES, SqlStdOperatorTable.CHECKED_MULTIPLY,
          SqlKind.DIVIDE, SqlStdOperatorTable.CHECKED_DIVIDE,
          SqlKind.MINUS_PREFIX, SqlStdOperatorTable.CHECKED_UNARY_MINUS);

  private final BiConsumer<SqlCall, RexCall> listener;

  /** Tells the listener of each call that is converted, and of what Calcite made of it. */
  public ExactConvertlets(BiConsumer<SqlCall, RexCall> listener) {
    this.listener = listener;
  }

  @Override
  public @Nullable SqlRexConvertlet get(SqlCall call) {
    SqlRexConvertlet standard = StandardConvertletTable.INSTANCE.get(call);
    if (standard == null || call.getKind() == SqlKind.AS) {
      return standard;
    }
    return (context, same) -> {
      RexNode converted = standard.convertCall(context, same);
      if (converted instanceof RexCall result) {
        listener.accept(same, result);
        return exact(context.getRexBuilder(), result);
      }
      return converted;
    };
  }

  private static RexNode exact(RexBuilder builder, RexCall call) {
    if (call.isA(SqlKind.CAST) || call.isA(SqlKind.SAFE_CAST)) {
      return rounding(builder, call);
    }
    if (call.isA(SqlKind.CASE)) {
      return call.clone(
          call.getType(),
          call.getOperands().stream().map(each -> keepingNull(builder, each)).toList());
    }
    if (call.getOperator() instanceof DateTrunc) {
      return DateTrunc.toFloor(builder, call);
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
    if (call.getKind() == SqlKind.SUM && SqlTypeUtil.isDecimal(call.getType())) {
      // Only a SUM over a window comes here, and Calcite adds only decimals to a decimal.
      return call.clone(call.getType(), List.of(decimal(builder, first)));
    }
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
    RelDataTypeFactory factory = builder.getTypeFactory();
    RelDataType bigint =
        factory.createTypeWithNullability(
            factory.createSqlType(SqlTypeName.BIGINT), cast.getType().isNullable());
    return cast.clone(cast.getType(), List.of(cast.clone(bigint, List.of(value))));
  }

  private static RexNode decimal(RexBuilder builder, RexNode integer) {
    RelDataType decimal = builder.getTypeFactory().decimalOf(integer.getType());
    return builder.makeCast(decimal, integer, true, false);
  }
}
