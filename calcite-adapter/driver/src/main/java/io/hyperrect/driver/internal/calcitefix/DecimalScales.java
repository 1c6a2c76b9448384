package io.hyperrect.driver.internal.calcitefix;

import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeFactoryImpl.JavaType;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;

/**
 * Where whole and fractional digits do not both fit a DECIMAL, Calcite rounds the fraction away,
 * silently. Keeping it turns that into an overflow error, for values that really are too long.
 */
public final class DecimalScales {
  private DecimalScales() {}

  /** The common type of some types, with the largest of their scales. */
  public static RelDataType keep(
      RelDataTypeFactory factory, RelDataType common, List<RelDataType> types) {
    if (!SqlTypeUtil.isDecimal(common)) {
      return common;
    }
    for (RelDataType type : types) {
      // A host's BigDecimal field may have any scale, and a cast to its type rounds nothing.
      if (type instanceof JavaType && SqlTypeUtil.isDecimal(type)) {
        return type;
      }
    }
    int scale =
        types.stream()
            .filter(SqlTypeUtil::isDecimal)
            .mapToInt(RelDataType::getScale)
            .max()
            .orElse(0);
    return scale <= common.getScale()
        ? common
        : factory.createTypeWithNullability(
            factory.createSqlType(SqlTypeName.DECIMAL, common.getPrecision(), scale),
            common.isNullable());
  }
}
