package io.hyperrect.driver.internal.parser;

import io.hyperrect.engine.function.scalar.ScalarFunctions;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlBasicTypeNameSpec;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlDataTypeSpec;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql2rel.SqlRexContext;
import org.jspecify.annotations.Nullable;

/**
 * The type in {@code x::text}, which spells truth values and doubles as PostgreSQL does. {@code
 * CAST} has the standard's TRUE and 0E0.
 */
public final class TextCast extends SqlBasicTypeNameSpec {
  private TextCast(SqlBasicTypeNameSpec text) {
    super(SqlTypeName.VARCHAR, text.getPrecision(), text.getCharSetName(), text.getParserPos());
  }

  static SqlNode mark(SqlNode type) {
    return type instanceof SqlDataTypeSpec spec
            && spec.getTypeNameSpec() instanceof SqlBasicTypeNameSpec basic
            && basic.getTypeName().toString().equals(SqlTypeName.VARCHAR.name())
        ? new SqlDataTypeSpec(new TextCast(basic), type.getParserPosition())
        : type;
  }

  /** What such a cast is converted to, or null to leave the call to Calcite. */
  public static @Nullable RexNode convert(SqlRexContext context, SqlCall call) {
    if (call.getKind() != SqlKind.CAST
        || !(call.operand(1) instanceof SqlDataTypeSpec type
            && type.getTypeNameSpec() instanceof TextCast)) {
      return null;
    }
    RelDataType from = context.getValidator().getValidatedNodeTypeIfKnown(call.operand(0));
    if (from == null || !(SqlTypeUtil.isBoolean(from) || SqlTypeUtil.isApproximateNumeric(from))) {
      return null;
    }
    RexBuilder builder = context.getRexBuilder();
    RexNode text =
        builder.makeCall(ScalarFunctions.get("$SPELL"), context.convertExpression(call.operand(0)));
    return builder.ensureType(
        type.deriveType(context.getValidator(), text.getType().isNullable()), text, false);
  }
}
