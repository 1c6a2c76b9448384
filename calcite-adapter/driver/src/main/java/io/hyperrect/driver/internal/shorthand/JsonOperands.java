package io.hyperrect.driver.internal.shorthand;

import com.google.common.base.Ascii;
import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.driver.internal.time.TimeCoercion;
import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.function.scalar.ScalarFunctions;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.EnumSet;
import java.util.Set;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlDynamicParam;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlValidatorScope;

/** Calcite's functions on JSON take operands of any type, and see only their Java values. */
final class JsonOperands {
  private static final Set<String> READERS =
      Set.of("JSON_VALUE", "JSON_QUERY", "JSON_EXISTS", "JSON_REMOVE");
  private static final Set<String> CHANGERS = Set.of("JSON_SET", "JSON_INSERT", "JSON_REPLACE");
  private static final Set<SqlTypeName> UNTYPED =
      EnumSet.of(SqlTypeName.NULL, SqlTypeName.UNKNOWN, SqlTypeName.ANY);

  private JsonOperands() {}

  /** Refuses a document that is no text, and spells the times that would be written as numbers. */
  static void resolve(SqlCall call, SqlValidatorScope scope) {
    String name = Ascii.toUpperCase(call.getOperator().getName());
    boolean changes = CHANGERS.contains(name);
    if ((changes || READERS.contains(name)) && call.operandCount() > 0) {
      RelDataType type = scope.getValidator().deriveType(scope, call.operand(0));
      if (!SqlTypeUtil.inCharFamily(type) && !UNTYPED.contains(type.getSqlTypeName())) {
        throw SqlPlace.error(
            call.getParserPosition(),
            ErrorCode.INVALID_QUERY,
            name
                + " takes its JSON as text, and this is "
                + type.getSqlTypeName()
                + ". Write to_json(x).");
      }
    }
    if (changes || name.equals("JSON_OBJECT")) {
      spellTimes(call, 2, 2, changes, scope);
    } else if (name.equals("JSON_ARRAY") || call.getKind() == SqlKind.JSON_OBJECTAGG) {
      spellTimes(call, 1, 1, false, scope);
    } else if (call.getKind() == SqlKind.JSON_ARRAYAGG) {
      spellTimes(call, 0, 1, false, scope);
    }
  }

  private static void spellTimes(
      SqlCall call, int first, int step, boolean asText, SqlValidatorScope scope) {
    RelDataTypeFactory types = scope.getValidator().getTypeFactory();
    for (int i = first; i < call.operandCount(); i += step) {
      SqlNode value = call.operand(i);
      if (!(value instanceof SqlDynamicParam)
          && hasTime(scope.getValidator().deriveType(scope, value))) {
        SqlParserPos place = value.getParserPosition();
        call.setOperand(
            i,
            asText
                ? TimeCoercion.cast(
                    value,
                    types.createTypeWithNullability(types.createSqlType(SqlTypeName.VARCHAR), true))
                : SqlStdOperatorTable.JSON_VALUE_EXPRESSION.createCall(
                    place, ScalarFunctions.get("TO_JSON").createCall(place, value)));
      }
    }
  }

  private static boolean hasTime(RelDataType type) {
    RelDataType element = type.getComponentType();
    return element != null
        ? hasTime(element)
        : SqlTypeUtil.isDatetime(type)
            || SqlTypeUtil.isInterval(type)
            || type instanceof IntervalType;
  }
}
