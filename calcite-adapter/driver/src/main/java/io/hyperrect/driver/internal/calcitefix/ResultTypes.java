package io.hyperrect.driver.internal.calcitefix;

import java.math.BigDecimal;
import java.util.Map;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeFactoryImpl.JavaType;
import org.apache.calcite.sql.SqlBasicFunction;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlOperatorBinding;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeTransform;
import org.apache.calcite.sql.type.SqlTypeTransforms;
import org.apache.calcite.sql.type.SqlTypeUtil;

/**
 * Mends the types of Calcite's functions. It declares some never NULL that can be, and so drops
 * tests of them, and it leaves a rounded decimal the digits that were rounded away.
 */
public final class ResultTypes {
  private static final Map<String, SqlTypeTransform> MENDED =
      Map.of(
          "LPAD",
          SqlTypeTransforms.TO_NULLABLE,
          "RPAD",
          SqlTypeTransforms.TO_NULLABLE,
          "DAYNAME",
          SqlTypeTransforms.TO_NULLABLE,
          "MONTHNAME",
          SqlTypeTransforms.TO_NULLABLE,
          "ROUND",
          ResultTypes::rounded,
          "SIGN",
          ResultTypes::rounded,
          "TRUNC",
          ResultTypes::rounded,
          "TRUNCATE",
          ResultTypes::rounded);

  private ResultTypes() {}

  /** An operator that equals the given one, and has the right type. */
  public static SqlOperator mend(SqlOperator operator) {
    SqlTypeTransform mend = MENDED.get(operator.getName());
    return mend != null && operator instanceof SqlBasicFunction function
        ? function.withReturnTypeInference(function.getReturnTypeInference().andThen(mend))
        : operator;
  }

  private static RelDataType rounded(SqlOperatorBinding call, RelDataType type) {
    BigDecimal digits =
        call.getOperandCount() == 1
            ? BigDecimal.ZERO
            : call.isOperandLiteral(1, false) && SqlTypeUtil.isIntType(call.getOperandType(1))
                ? call.getOperandLiteralValue(1, BigDecimal.class)
                : null;
    if (digits == null || !SqlTypeUtil.isDecimal(type) || type instanceof JavaType) {
      return type;
    }
    RelDataTypeFactory types = call.getTypeFactory();
    int most = types.getTypeSystem().getMaxPrecision(SqlTypeName.DECIMAL);
    int scale = digits.max(BigDecimal.ZERO).min(BigDecimal.valueOf(most)).intValue();
    // Rounding up may carry into one more digit.
    int precision =
        type.getPrecision() - type.getScale() + scale + (scale < type.getScale() ? 1 : 0);
    return precision > most
        ? type
        : types.createTypeWithNullability(
            types.createSqlType(SqlTypeName.DECIMAL, precision, scale), type.isNullable());
  }
}
