package io.hyperrect.engine.function.scalar;

import static org.apache.calcite.sql.type.SqlTypeFamily.ANY;
import static org.apache.calcite.sql.type.SqlTypeFamily.ARRAY;
import static org.apache.calcite.sql.type.SqlTypeFamily.CHARACTER;

import io.hyperrect.engine.data.key.ValueOrder;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperatorBinding;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** {@code x = ANY(list)} and its kin. ALL is the negation of ANY with the opposite comparison. */
public final class Quantifiers {
  /** Takes the value, the list, and the name of the comparison's {@link SqlKind}. */
  public static final ScalarFunction SOME =
      ScalarFunction.named("$SOME", ANY, ANY, CHARACTER)
          .returns(Quantifiers::resultType)
          .nullable()
          .macro(Quantifiers::expand);

  private static final ScalarFunction LIST_SOME =
      ScalarFunction.named("$LIST_SOME", ARRAY, ANY, CHARACTER).takesNull().body(Quantifiers::some);

  private Quantifiers() {}

  static List<ScalarFunction> all() {
    return List.of(SOME, LIST_SOME);
  }

  private static RelDataType resultType(SqlOperatorBinding call) {
    RelDataType list = NestedAccess.listType(call, 1);
    RelDataTypeFactory types = call.getTypeFactory();
    if (!SqlTypeUtil.isCollection(list)
        && !SqlTypeUtil.isComparable(call.getOperandType(0), list)) {
      throw NestedAccess.invalid(call, "ANY and ALL take a list or a query, and not " + list);
    }
    return types.createSqlType(SqlTypeName.BOOLEAN);
  }

  private static RexNode expand(RexBuilder builder, RexCall call) {
    RexNode value = call.getOperands().get(0);
    RexNode kind = call.getOperands().get(2);
    RelDataType element = SqlTypeUtil.inCharFamily(value.getType()) ? null : value.getType();
    RexNode list = NestedAccess.asList(builder, call.getOperands().get(1), element);
    if (!SqlTypeUtil.isCollection(list.getType())) {
      // In standard SQL the parentheses hold a list of one value.
      list = builder.makeCall(SqlStdOperatorTable.ARRAY_VALUE_CONSTRUCTOR, list);
    }
    return Elements.comparable(
        builder, (RexCall) builder.makeCall(call.getType(), LIST_SOME, List.of(list, value, kind)));
  }

  private static @Nullable Boolean some(Arguments arguments) {
    Object value = arguments.orNull(1);
    if (!(arguments.orNull(0) instanceof List<?> list)) {
      return null;
    }
    SqlKind kind = SqlKind.valueOf(arguments.text(2));
    boolean unknown = false;
    for (Object element : list) {
      if (value == null || element == null) {
        unknown = true;
      } else if (holds(kind, ValueOrder.compare(value, element))) {
        return true;
      }
    }
    return unknown ? null : false;
  }

  private static boolean holds(SqlKind comparison, int order) {
    return switch (comparison) {
      case EQUALS -> order == 0;
      case NOT_EQUALS -> order != 0;
      case LESS_THAN -> order < 0;
      case LESS_THAN_OR_EQUAL -> order <= 0;
      case GREATER_THAN -> order > 0;
      default -> order >= 0;
    };
  }
}
