package io.hyperrect.driver.internal.validate;

import io.hyperrect.engine.data.time.Timestamps;
import java.math.RoundingMode;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeSystemImpl;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** Calcite's type system, with results wide enough to be right. */
public final class HyperrectTypeSystem extends RelDataTypeSystemImpl
    implements Timestamps.InMicroseconds {
  public static final HyperrectTypeSystem INSTANCE = new HyperrectTypeSystem();

  /** The digits of a DECIMAL. */
  static final int DIGITS = 38;

  private HyperrectTypeSystem() {}

  @Override
  public int getMaxPrecision(SqlTypeName typeName) {
    return switch (typeName) {
      case DECIMAL -> DIGITS;
      case TIMESTAMP, TIMESTAMP_TZ, TIMESTAMP_WITH_LOCAL_TIME_ZONE -> Timestamps.PRECISION;
      default -> super.getMaxPrecision(typeName);
    };
  }

  @Override
  public int getDefaultPrecision(SqlTypeName typeName) {
    return switch (typeName) {
      case DECIMAL, TIME, TIMESTAMP, TIMESTAMP_TZ, TIMESTAMP_WITH_LOCAL_TIME_ZONE ->
          getMaxPrecision(typeName);
      default ->
          SqlTypeName.INTERVAL_TYPES.contains(typeName)
              ? getMaxPrecision(typeName)
              : super.getDefaultPrecision(typeName);
    };
  }

  @Override
  public int getMaxScale(SqlTypeName typeName) {
    return typeName == SqlTypeName.DECIMAL ? DIGITS : super.getMaxScale(typeName);
  }

  @Override
  public RoundingMode roundingMode() {
    return RoundingMode.HALF_UP;
  }

  /** Keeps CASE, VALUES and UNION from padding the shorter of two string literals. */
  @Override
  public boolean shouldConvertRaggedUnionTypesToVarying() {
    return true;
  }

  @Override
  public RelDataType deriveSumType(RelDataTypeFactory factory, RelDataType argument) {
    RelDataType sum =
        switch (argument.getSqlTypeName()) {
          case TINYINT, SMALLINT, INTEGER -> factory.createSqlType(SqlTypeName.BIGINT);
          case BIGINT -> factory.createSqlType(SqlTypeName.DECIMAL, DIGITS, 0);
          case REAL -> factory.createSqlType(SqlTypeName.DOUBLE);
          default -> super.deriveSumType(factory, argument);
        };
    return factory.createTypeWithNullability(sum, argument.isNullable());
  }

  @Override
  public RelDataType deriveAvgAggType(RelDataTypeFactory factory, RelDataType argument) {
    if (SqlTypeUtil.isDate(argument) || Timestamps.isTimestamp(argument)) {
      SqlTypeName name =
          SqlTypeUtil.isDate(argument) ? SqlTypeName.TIMESTAMP : argument.getSqlTypeName();
      return factory.createTypeWithNullability(
          factory.createSqlType(name, Timestamps.PRECISION), true);
    }
    return SqlTypeUtil.isNumeric(argument) ? doubleType(factory, argument.isNullable()) : argument;
  }

  @Override
  public RelDataType deriveCovarType(RelDataTypeFactory factory, RelDataType x, RelDataType y) {
    return doubleType(factory, x.isNullable() || y.isNullable());
  }

  /** Calcite divides decimals to 16 digits, whatever the type promises; DOUBLE promises no more. */
  @Override
  public @Nullable RelDataType deriveDecimalDivideType(
      RelDataTypeFactory factory, RelDataType dividend, RelDataType divisor) {
    return super.deriveDecimalDivideType(factory, dividend, divisor) == null
        ? null
        : doubleType(factory, false);
  }

  private static RelDataType doubleType(RelDataTypeFactory factory, boolean nullable) {
    return factory.createTypeWithNullability(factory.createSqlType(SqlTypeName.DOUBLE), nullable);
  }
}
