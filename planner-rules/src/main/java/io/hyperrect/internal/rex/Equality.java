package io.hyperrect.internal.rex;

import java.util.List;
import org.apache.calcite.jdbc.JavaTypeFactoryImpl;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/**
 * A condition that equates two expressions whose values share a canonical form.
 *
 * <p>A cast that loses nothing is stripped, so INTEGER and BIGINT columns meet in one variable. Any
 * other cast stays and makes a different expression. That keeps equality transitive: two BIGINTs
 * that equal one DOUBLE are equal as DOUBLEs, and need not be equal themselves.
 *
 * @param sufficient whether equal canonical forms imply the condition. They do not for rows and
 *     arrays, where a NULL inside has rules of its own; the condition is then checked as well.
 */
public record Equality(RexNode left, RexNode right, boolean matchesNull, boolean sufficient) {
  public static @Nullable Equality of(RexNode condition, RexBuilder rexBuilder) {
    if (!(condition instanceof RexCall original)) {
      return null;
    }
    RexCall call = RelOptUtil.collapseExpandedIsNotDistinctFromExpr(original, rexBuilder);
    if (call.isA(SqlKind.IS_TRUE)) {
      return of(call.getOperands().get(0), rexBuilder);
    }
    boolean matchesNull = call.isA(SqlKind.IS_NOT_DISTINCT_FROM);
    if (!matchesNull && !call.isA(SqlKind.EQUALS)) {
      return null;
    }
    RexNode left = withSqlType(call.getOperands().get(0), rexBuilder);
    RexNode right = withSqlType(call.getOperands().get(1), rexBuilder);
    RelDataTypeFactory types = rexBuilder.getTypeFactory();
    if (KeyTypes.isCompositeKey(left.getType()) && KeyTypes.isCompositeKey(right.getType())) {
      return SqlTypeUtil.equalSansNullability(types, left.getType(), right.getType())
          ? new Equality(left, right, true, false)
          : null;
    }
    if (!KeyTypes.isScalarKey(left.getType()) || !KeyTypes.isScalarKey(right.getType())) {
      return null;
    }
    if (!KeyTypes.shareForm(left.getType(), right.getType())) {
      RelDataType common = types.leastRestrictive(List.of(left.getType(), right.getType()));
      if (common == null || !SqlTypeUtil.isApproximateNumeric(common)) {
        return null;
      }
      left = rexBuilder.ensureType(common, left, true);
      right = rexBuilder.ensureType(common, right, true);
    }
    return new Equality(stripCasts(left), stripCasts(right), matchesNull, true);
  }

  /** The condition that two members of one variable are equal, in a type that holds both. */
  public static RexNode condition(
      RexNode left, RexNode right, boolean matchesNull, RexBuilder rexBuilder) {
    RelDataType common =
        SqlTypeUtil.isNumeric(left.getType())
            ? rexBuilder.getTypeFactory().leastRestrictive(List.of(left.getType(), right.getType()))
            : null;
    return rexBuilder.makeCall(
        matchesNull ? SqlStdOperatorTable.IS_NOT_DISTINCT_FROM : SqlStdOperatorTable.EQUALS,
        common == null ? left : rexBuilder.ensureType(common, left, true),
        common == null ? right : rexBuilder.ensureType(common, right, true));
  }

  public Equality reversed() {
    return new Equality(right, left, matchesNull, sufficient);
  }

  private static RexNode withSqlType(RexNode operand, RexBuilder rexBuilder) {
    RelDataType type = operand.getType();
    if (!KeyTypes.takesSqlType(type)
        || !(SqlTypeUtil.isDatetime(type) || SqlTypeUtil.isString(type))) {
      return operand;
    }
    return rexBuilder.makeAbstractCast(
        JavaTypeFactoryImpl.toSql(rexBuilder.getTypeFactory(), type), operand, false);
  }

  private static RexNode stripCasts(RexNode expression) {
    if (!expression.isA(SqlKind.CAST) || ((RexCall) expression).getOperands().size() != 1) {
      return expression;
    }
    RexNode operand = ((RexCall) expression).getOperands().get(0);
    RelDataType from = operand.getType();
    RelDataType to = expression.getType();
    if (!KeyTypes.isScalarKey(from)) {
      return expression;
    }
    boolean keepsValue =
        SqlTypeUtil.equalSansNullability(from, to)
            || (KeyTypes.isSignedExact(from)
                && KeyTypes.isSignedExact(to)
                && RexUtil.isLosslessCast(from, to))
            || (SqlTypeUtil.inCharFamily(from)
                && to.getSqlTypeName() == SqlTypeName.VARCHAR
                && SqlTypeUtil.comparePrecision(from.getPrecision(), to.getPrecision()) <= 0);
    return keepsValue ? stripCasts(operand) : expression;
  }
}
