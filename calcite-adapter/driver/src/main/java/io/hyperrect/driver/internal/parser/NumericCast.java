package io.hyperrect.driver.internal.parser;

import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCallBinding;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlOperatorBinding;
import org.apache.calcite.sql.SqlSpecialOperator;
import org.apache.calcite.sql.SqlWriter;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.parser.SqlParserUtil;
import org.apache.calcite.sql.type.OperandTypes;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql2rel.SqlRexContext;
import org.apache.calcite.util.Static;

/**
 * {@code x::numeric}, which keeps the fraction as PostgreSQL's does. A DECIMAL has one scale for
 * all its values, so the result's type depends on the operand's.
 */
public final class NumericCast extends SqlSpecialOperator {
  private static final NumericCast INSTANCE = new NumericCast();

  /** The digits of a fraction that are kept of a column of text. */
  private static final int TEXT_SCALE = 12;

  private NumericCast() {
    super("::NUMERIC", SqlKind.OTHER, MDX_PRECEDENCE, true, null, null, OperandTypes.ANY);
  }

  static SqlNode of(SqlParserPos position, SqlNode value) {
    if (value instanceof SqlCharStringLiteral text) {
      String digits = text.getValueAs(String.class).strip();
      if (digits.matches("[-+]?(\\d+\\.?\\d*|\\.\\d+)")) {
        return INSTANCE.createCall(position, SqlParserUtil.parseDecimalLiteral(digits, position));
      }
    }
    return INSTANCE.createCall(position, value);
  }

  /** Calcite would look the operator up by its name. */
  @Override
  public RelDataType deriveType(SqlValidator validator, SqlValidatorScope scope, SqlCall call) {
    return validateOperands(validator, scope, call);
  }

  @Override
  public RelDataType inferReturnType(SqlOperatorBinding call) {
    RelDataTypeFactory types = call.getTypeFactory();
    RelDataType operand = call.getOperandType(0);
    RelDataType result;
    if (SqlTypeUtil.isApproximateNumeric(operand)) {
      result = operand;
    } else if (SqlTypeUtil.isExactNumeric(operand)) {
      result = types.decimalOf(operand);
    } else {
      int digits = types.getTypeSystem().getMaxPrecision(SqlTypeName.DECIMAL);
      result = types.createSqlType(SqlTypeName.DECIMAL, digits, TEXT_SCALE);
    }
    return types.createTypeWithNullability(result, operand.isNullable());
  }

  @Override
  public boolean checkOperandTypes(SqlCallBinding call, boolean throwOnFailure) {
    RelDataType operand = call.getOperandType(0);
    if (SqlTypeUtil.isNumeric(operand)
        || SqlTypeUtil.inCharFamily(operand)
        || SqlTypeUtil.isNull(operand)) {
      return true;
    } else if (throwOnFailure) {
      throw call.newError(Static.RESOURCE.cannotCastValue(operand.toString(), "NUMERIC"));
    }
    return false;
  }

  /** The conversion of a call to a cast. */
  public static RexNode convert(SqlRexContext context, SqlCall call) {
    return context
        .getRexBuilder()
        .makeCast(
            context.getValidator().getValidatedNodeType(call),
            context.convertExpression(call.operand(0)));
  }

  @Override
  public void unparse(SqlWriter writer, SqlCall call, int leftPrecedence, int rightPrecedence) {
    call.operand(0).unparse(writer, leftPrecedence, getLeftPrec());
    writer.keyword(getName());
  }
}
