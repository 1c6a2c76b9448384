package io.hyperrect.driver.internal.validate;

import io.hyperrect.driver.internal.calcitefix.CharPadding;
import io.hyperrect.driver.internal.calcitefix.DecimalScales;
import io.hyperrect.driver.internal.time.TimeCoercion;
import io.hyperrect.driver.internal.time.TimeTypes;
import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.data.type.JsonTextType;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCallBinding;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.fun.SqlQuantifyOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeMappingRule;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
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
    RelDataType time =
        left == null || right == null ? null : TimeTypes.common(List.of(left, right), factory);
    if (time != null) {
      return time;
    }
    RelDataType padded =
        left == null || right == null ? null : CharPadding.common(factory, List.of(left, right));
    return padded != null
        ? padded
        : keepScale(super.commonTypeForBinaryComparison(left, right), left, right);
  }

  @Override
  public boolean inOperationCoercion(SqlCallBinding binding) {
    CharPadding.typeList(binding);
    if (!(binding.getOperator() instanceof SqlQuantifyOperator)
        || !binding.operand(1).isA(SqlKind.QUERY)) {
      return super.inOperationCoercion(binding);
    }
    // ANY and ALL of a query take the casts that IN does.
    return super.inOperationCoercion(
        new SqlCallBinding(validator, binding.getScope(), binding.getCall()) {
          @Override
          public SqlOperator getOperator() {
            return SqlStdOperatorTable.IN;
          }
        });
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
        : DecimalScales.keep(factory, common, List.of(left, right));
  }

  @Override
  protected boolean coerceOperandType(
      @Nullable SqlValidatorScope scope, SqlCall call, int index, RelDataType target) {
    return super.coerceOperandType(scope, call, index, castable(target));
  }

  @Override
  public @Nullable RelDataType getWiderTypeFor(List<RelDataType> types, boolean stringPromotion) {
    RelDataType wider = super.getWiderTypeFor(types, stringPromotion);
    // Calcite's wider list is never NULL.
    return wider == null
        ? null
        : castable(
            factory.createTypeWithNullability(
                wider,
                wider.isNullable()
                    || (SqlTypeUtil.isArray(wider)
                        && types.stream().anyMatch(RelDataType::isNullable))));
  }

  /** A cast cannot spell what JSON text holds. */
  private RelDataType castable(RelDataType type) {
    return type instanceof JsonTextType
        ? factory.createTypeWithNullability(
            factory.createSqlType(SqlTypeName.VARCHAR), type.isNullable())
        : type;
  }

  /** Calcite cannot spell a cast to an interval of ours. */
  @Override
  protected boolean coerceColumnType(
      @Nullable SqlValidatorScope scope, SqlNodeList columns, int index, RelDataType type) {
    if (!(type instanceof IntervalType) || scope == null || index >= columns.size()) {
      return super.coerceColumnType(scope, columns, index, castable(type));
    }
    SqlNode value = SqlUtil.stripAs(columns.get(index));
    if (validator.deriveType(scope, value) instanceof IntervalType) {
      return false;
    }
    SqlNode cast = TimeCoercion.cast(value, type);
    String name = SqlValidatorUtil.alias(columns.get(index));
    columns.set(index, name == null ? cast : SqlValidatorUtil.addAlias(cast, name));
    validator.deriveType(scope, columns.get(index));
    return true;
  }

  /** Within an expression, the converter makes that cast where it is needed. */
  @Override
  protected boolean needToCast(
      SqlValidatorScope scope, SqlNode node, RelDataType type, SqlTypeMappingRule rule) {
    return !(type instanceof IntervalType) && super.needToCast(scope, node, type, rule);
  }
}
