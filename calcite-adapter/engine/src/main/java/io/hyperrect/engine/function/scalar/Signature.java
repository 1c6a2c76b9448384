package io.hyperrect.engine.function.scalar;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.SqlCallBinding;
import org.apache.calcite.sql.SqlOperandCountRange;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.type.OperandTypes;
import org.apache.calcite.sql.type.SqlOperandCountRanges;
import org.apache.calcite.sql.type.SqlOperandMetadata;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;

/**
 * The families of a function's arguments, of which the last may be optional or repeat. Calcite
 * casts an argument of another family where it would for a function of its own.
 */
record Signature(List<SqlTypeFamily> families, int required, boolean repeats)
    implements SqlOperandMetadata {
  @Override
  public boolean checkOperandTypes(SqlCallBinding call, boolean throwOnFailure) {
    return getOperandCountRange().isValidCount(call.getOperandCount())
        && OperandTypes.family(
                IntStream.range(0, call.getOperandCount())
                    .mapToObj(
                        i ->
                            isTextForList(i, call.getOperandType(i))
                                ? SqlTypeFamily.ANY
                                : family(i))
                    .toList())
            .checkOperandTypes(call, throwOnFailure);
  }

  @Override
  public SqlOperandCountRange getOperandCountRange() {
    return SqlOperandCountRanges.between(required, repeats ? -1 : families.size());
  }

  @Override
  public String getAllowedSignatures(SqlOperator operator, String name) {
    return IntStream.rangeClosed(required, families.size())
        .mapToObj(count -> SqlUtil.getAliasedSignature(operator, name, families.subList(0, count)))
        .collect(Collectors.joining("\n"));
  }

  @Override
  public List<RelDataType> paramTypes(RelDataTypeFactory types) {
    return families.stream().map(family -> typeOf(family, types)).toList();
  }

  @Override
  public List<String> paramNames() {
    return IntStream.range(0, families.size()).mapToObj(i -> "ARG" + i).toList();
  }

  /** Gives types to the arguments that have none: NULL and parameters. */
  void inferTypes(SqlCallBinding call, RelDataType result, RelDataType[] inferred) {
    for (int i = 0; i < inferred.length; i++) {
      RelDataType known = call.getValidator().deriveType(call.getScope(), call.operand(i));
      boolean untyped =
          known.equals(call.getValidator().getUnknownType()) || SqlTypeUtil.isNull(known);
      inferred[i] = untyped ? typeOf(family(i), call.getTypeFactory()) : known;
    }
  }

  /** Whether an argument is text that has to be read as a list. */
  boolean isTextForList(int index, RelDataType type) {
    return family(index) == SqlTypeFamily.ARRAY && SqlTypeUtil.inCharFamily(type);
  }

  private SqlTypeFamily family(int index) {
    return families.isEmpty()
        ? SqlTypeFamily.ANY
        : families.get(Math.min(index, families.size() - 1));
  }

  private static RelDataType typeOf(SqlTypeFamily family, RelDataTypeFactory types) {
    RelDataType text = types.createSqlType(SqlTypeName.VARCHAR);
    return switch (family) {
      case ARRAY -> types.createArrayType(types.createTypeWithNullability(text, true), -1);
      case NUMERIC -> types.createSqlType(SqlTypeName.DOUBLE);
      case ANY -> text;
      default -> requireNonNullElse(family.getDefaultConcreteType(types), text);
    };
  }
}
