package io.hyperrect.driver.internal.calcitefix;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCallBinding;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.fun.SqlBetweenOperator;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql2rel.SqlRexContext;
import org.jspecify.annotations.Nullable;

/**
 * CHARs compare as if padded to one length. Calcite pads them to their common type, which is a
 * VARCHAR in a type system that keeps results from being padded, as ours does.
 */
public final class CharPadding {
  private CharPadding() {}

  /** The longest of the types if all are CHARs, and else null. */
  public static @Nullable RelDataType common(RelDataTypeFactory factory, List<RelDataType> types) {
    return types.stream().allMatch(type -> type.getSqlTypeName() == SqlTypeName.CHAR)
        ? factory.createTypeWithNullability(
            Collections.max(types, Comparator.comparingInt(RelDataType::getPrecision)),
            types.stream().anyMatch(RelDataType::isNullable))
        : null;
  }

  /** Gives the list of an IN that type. */
  public static void typeList(SqlCallBinding in) {
    if (in.getOperandType(0).getSqlTypeName() == SqlTypeName.CHAR
        && in.operand(1) instanceof SqlNodeList list) {
      SqlValidator validator = in.getValidator();
      RelDataType longest =
          common(
              in.getTypeFactory(),
              list.stream().map(item -> validator.deriveType(in.getScope(), item)).toList());
      if (longest != null) {
        validator.setValidatedNodeType(list, longest);
      }
    }
  }

  /** Converts a BETWEEN on CHARs. Null for any other call. */
  static @Nullable RexNode between(SqlCall call, SqlRexContext context) {
    if (!(call.getOperator() instanceof SqlBetweenOperator between)) {
      return null;
    }
    List<RelDataType> types =
        call.getOperandList().stream()
            .map(context.getValidator()::getValidatedNodeTypeIfKnown)
            .toList();
    RelDataType longest =
        types.stream().anyMatch(Objects::isNull) ? null : common(context.getTypeFactory(), types);
    RexBuilder rexBuilder = context.getRexBuilder();
    return longest == null
        ? null
        : RowPredicates.between(
            rexBuilder,
            between,
            call.getOperandList().stream()
                .map(
                    each ->
                        List.of(
                            RowComparison.cast(
                                rexBuilder, context.convertExpression(each), longest)))
                .toList());
  }
}
