package io.hyperrect.internal.rex;

import java.util.function.Predicate;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.SqlCallBinding;
import org.apache.calcite.sql.SqlFunctionCategory;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlOperandCountRange;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlOperatorBinding;
import org.apache.calcite.sql.type.OperandTypes;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlOperandCountRanges;
import org.apache.calcite.sql.type.SqlOperandTypeChecker;
import org.apache.calcite.sql.type.SqlReturnTypeInference;
import org.apache.calcite.sql.type.SqlSingleOperandTypeChecker;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeTransforms;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Optionality;
import org.jspecify.annotations.Nullable;

/** The signature in SQL of an aggregate that Calcite lacks, or would compute wrongly. */
public final class AggregateFunction extends SqlAggFunction {
  private static final SqlSingleOperandTypeChecker INTERPOLABLE =
      new TypeTest("NUMERIC, DATETIME or INTERVAL", type -> isNumeric(type) || isTemporal(type));
  private static final SqlSingleOperandTypeChecker SHARES =
      new TypeTest("SHARES", type -> isNumeric(type) || isNumeric(type.getComponentType()));

  private final AggregateKind aggregate;

  public AggregateFunction(String name, AggregateKind aggregate) {
    super(
        name,
        null,
        SqlKind.OTHER_FUNCTION,
        result(aggregate).andThen(SqlTypeTransforms.FORCE_NULLABLE),
        null,
        operands(aggregate),
        SqlFunctionCategory.SYSTEM,
        false,
        false,
        aggregate.isHolistic() ? Optionality.OPTIONAL : Optionality.IGNORED);
    this.aggregate = aggregate;
  }

  public AggregateKind aggregate() {
    return aggregate;
  }

  private static SqlReturnTypeInference result(AggregateKind aggregate) {
    return switch (aggregate) {
      case ARG_MIN, ARG_MAX, MODE, FIRST -> ReturnTypes.ARG0;
      case MEDIAN, QUANTILE_CONT -> call -> forEachShare(call, interpolated(call));
      case QUANTILE_DISC -> call -> forEachShare(call, call.getOperandType(0));
      case STRING_AGG ->
          call ->
              call.getTypeFactory()
                  .createSqlType(
                      SqlTypeUtil.isBinary(call.getOperandType(0))
                          ? SqlTypeName.VARBINARY
                          : SqlTypeName.VARCHAR);
      case ARRAY_AGG -> ReturnTypes.TO_ARRAY;
      default -> ReturnTypes.DOUBLE;
    };
  }

  private static SqlOperandTypeChecker operands(AggregateKind aggregate) {
    return switch (aggregate) {
      case ARG_MIN, ARG_MAX -> OperandTypes.ANY_ANY;
      case VAR_POP, VAR_SAMP, STDDEV_POP, STDDEV_SAMP -> OperandTypes.NUMERIC;
      case MEDIAN -> INTERPOLABLE;
      case QUANTILE_CONT ->
          OperandTypes.sequence(
              "'QUANTILE_CONT(<NUMERIC, DATETIME or INTERVAL>, <SHARES>)'", INTERPOLABLE, SHARES);
      case QUANTILE_DISC ->
          OperandTypes.sequence("'QUANTILE_DISC(<ANY>, <SHARES>)'", OperandTypes.ANY, SHARES);
      case MODE, FIRST, ARRAY_AGG -> OperandTypes.ANY;
      case STRING_AGG ->
          OperandTypes.CHARACTER
              .or(OperandTypes.family(SqlTypeFamily.CHARACTER, SqlTypeFamily.CHARACTER))
              .or(OperandTypes.BINARY)
              .or(OperandTypes.family(SqlTypeFamily.BINARY, SqlTypeFamily.BINARY));
      default -> OperandTypes.NUMERIC_NUMERIC;
    };
  }

  /** A list of shares gives a list of values. */
  private static RelDataType forEachShare(SqlOperatorBinding call, RelDataType value) {
    RelDataTypeFactory types = call.getTypeFactory();
    return call.getOperandCount() > 1 && SqlTypeUtil.isArray(call.getOperandType(1))
        ? types.createArrayType(types.createTypeWithNullability(value, true), -1)
        : value;
  }

  private static boolean isNumeric(@Nullable RelDataType type) {
    return type != null && (SqlTypeUtil.isNumeric(type) || SqlTypeUtil.isNull(type));
  }

  private static RelDataType interpolated(SqlOperatorBinding call) {
    RelDataType value = call.getOperandType(0);
    if (SqlTypeUtil.isDate(value)) {
      return call.getTypeFactory().createSqlType(SqlTypeName.TIMESTAMP);
    }
    return isTemporal(value) ? value : call.getTypeFactory().createSqlType(SqlTypeName.DOUBLE);
  }

  private static boolean isTemporal(RelDataType type) {
    return SqlTypeUtil.isDatetime(type)
        || SqlTypeUtil.isInterval(type)
        || KeyTypes.isMixedInterval(type);
  }

  /** Admits an operand of a type that no family describes. */
  private record TypeTest(String description, Predicate<RelDataType> test)
      implements SqlSingleOperandTypeChecker {
    @Override
    public boolean checkSingleOperandType(
        SqlCallBinding call, SqlNode operand, int index, boolean throwOnFailure) {
      boolean passes = test.test(SqlTypeUtil.deriveType(call, operand));
      if (!passes && throwOnFailure) {
        throw call.newValidationSignatureError();
      }
      return passes;
    }

    @Override
    public boolean checkOperandTypes(SqlCallBinding call, boolean throwOnFailure) {
      return checkSingleOperandType(call, call.operand(0), 0, throwOnFailure);
    }

    @Override
    public SqlOperandCountRange getOperandCountRange() {
      return SqlOperandCountRanges.of(1);
    }

    @Override
    public String getAllowedSignatures(SqlOperator operator, String name) {
      return "'%s(<%s>)'".formatted(name, description);
    }
  }
}
