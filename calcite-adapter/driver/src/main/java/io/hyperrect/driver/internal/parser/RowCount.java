package io.hyperrect.driver.internal.parser;

import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlSpecialOperator;
import org.apache.calcite.sql.fun.SqlInternalOperators;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.OperandTypes;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql2rel.SqlRexContext;

/** A LIMIT or an OFFSET that is compared with a row's number. It fails if it is negative. */
public final class RowCount extends SqlSpecialOperator {
  static final RowCount INSTANCE = new RowCount();

  private RowCount() {
    super(
        "$ROW_COUNT",
        SqlKind.OTHER,
        MDX_PRECEDENCE,
        true,
        ReturnTypes.ARG0_FORCE_NULLABLE,
        null,
        OperandTypes.ANY);
  }

  /** Calcite would look the operator up by its name. */
  @Override
  public RelDataType deriveType(SqlValidator validator, SqlValidatorScope scope, SqlCall call) {
    return validateOperands(validator, scope, call);
  }

  /** The conversion of a call, in which NULL means no limit. */
  public static RexNode convert(SqlRexContext context, SqlCall call) {
    return checked(
        context.getRexBuilder(),
        context.convertExpression(call.operand(0)),
        SqlStdOperatorTable.IS_NOT_FALSE);
  }

  /** The count of a sort, as a BIGINT. A parameter may be NULL in spite of its type, and fails. */
  public static RexNode of(RexBuilder builder, RexNode count) {
    RelDataType bigint = builder.getTypeFactory().createSqlType(SqlTypeName.BIGINT);
    if (!(count instanceof RexDynamicParam parameter)) {
      return builder.makeCast(bigint, count);
    }
    RexNode value =
        builder.makeDynamicParam(nullable(builder, count.getType()), parameter.getIndex());
    return checked(
        builder, builder.makeCast(nullable(builder, bigint), value), SqlStdOperatorTable.IS_TRUE);
  }

  private static RexNode checked(RexBuilder builder, RexNode count, SqlOperator test) {
    RelDataType type = nullable(builder, count.getType());
    if (RexLiteral.isNullLiteral(count)) {
      return count;
    }
    RexNode valid =
        builder.makeCall(
            test,
            builder.makeCall(
                SqlStdOperatorTable.GREATER_THAN_OR_EQUAL,
                count,
                builder.makeZeroLiteral(count.getType())));
    RexNode passed =
        builder.makeCall(
            valid.getType(),
            SqlInternalOperators.THROW_UNLESS,
            List.of(
                valid, builder.makeLiteral("LIMIT and OFFSET take a number of rows, from 0 up")));
    return builder.makeCall(
        type, SqlStdOperatorTable.CASE, List.of(passed, count, builder.makeNullLiteral(type)));
  }

  private static RelDataType nullable(RexBuilder builder, RelDataType type) {
    return builder.getTypeFactory().createTypeWithNullability(type, true);
  }
}
