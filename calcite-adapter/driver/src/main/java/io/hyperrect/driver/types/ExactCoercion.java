package io.hyperrect.driver.types;

import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.implicit.TypeCoercionImpl;
import org.jspecify.annotations.Nullable;

/** Calcite's implicit casts, except that comparing two decimals rounds neither. */
final class ExactCoercion extends TypeCoercionImpl {
  ExactCoercion(RelDataTypeFactory typeFactory, SqlValidator validator) {
    super(typeFactory, validator);
  }

  @Override
  public @Nullable RelDataType commonTypeForBinaryComparison(
      @Nullable RelDataType left, @Nullable RelDataType right) {
    return keepScale(super.commonTypeForBinaryComparison(left, right), left, right);
  }

  @Override
  public @Nullable RelDataType getWiderTypeForDecimal(
      @Nullable RelDataType left, @Nullable RelDataType right) {
    return keepScale(super.getWiderTypeForDecimal(left, right), left, right);
  }

  private @Nullable RelDataType keepScale(
      @Nullable RelDataType common, @Nullable RelDataType left, @Nullable RelDataType right) {
    return common == null || left == null || right == null
        ? common
        : HyperrectTypeFactory.keepScale(factory, common, List.of(left, right));
  }
}
