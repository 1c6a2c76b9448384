package io.hyperrect.driver.types;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.SqlCallBinding;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.implicit.TypeCoercionImpl;
import org.jspecify.annotations.Nullable;

/** Calcite's implicit casts, except that comparing two decimals rounds neither, and CHARs pad. */
final class ExactCoercion extends TypeCoercionImpl {
  ExactCoercion(RelDataTypeFactory typeFactory, SqlValidator validator) {
    super(typeFactory, validator);
  }

  @Override
  public @Nullable RelDataType commonTypeForBinaryComparison(
      @Nullable RelDataType left, @Nullable RelDataType right) {
    if (left != null && right != null && isChar(left) && isChar(right)) {
      // Our type system would make this VARCHAR, which is right for results but pads nothing.
      return factory.createTypeWithNullability(
          left.getPrecision() < right.getPrecision() ? right : left,
          left.isNullable() || right.isNullable());
    }
    return keepScale(super.commonTypeForBinaryComparison(left, right), left, right);
  }

  @Override
  public boolean inOperationCoercion(SqlCallBinding binding) {
    if (isChar(binding.getOperandType(0)) && binding.operand(1) instanceof SqlNodeList list) {
      List<RelDataType> types =
          list.stream().map(item -> validator.deriveType(binding.getScope(), item)).toList();
      RelDataType longest =
          Collections.max(types, Comparator.comparingInt(RelDataType::getPrecision));
      if (types.stream().allMatch(ExactCoercion::isChar)) {
        validator.setValidatedNodeType(
            list,
            factory.createTypeWithNullability(
                longest, types.stream().anyMatch(RelDataType::isNullable)));
      }
    }
    return super.inOperationCoercion(binding);
  }

  private static boolean isChar(RelDataType type) {
    return type.getSqlTypeName() == SqlTypeName.CHAR;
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
