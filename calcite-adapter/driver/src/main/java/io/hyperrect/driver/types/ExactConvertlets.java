package io.hyperrect.driver.types;

import java.util.List;
import java.util.Map;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql2rel.SqlRexConvertlet;
import org.apache.calcite.sql2rel.SqlRexConvertletTable;
import org.apache.calcite.sql2rel.StandardConvertletTable;
import org.jspecify.annotations.Nullable;

/** Converts SQL expressions as Calcite does, except that integer arithmetic never wraps around. */
public final class ExactConvertlets implements SqlRexConvertletTable {
  private static final Map<SqlKind, SqlOperator> CHECKED =
      Map.of(
          SqlKind.PLUS, SqlStdOperatorTable.CHECKED_PLUS,
          SqlKind.MINUS, SqlStdOperatorTable.CHECKED_MINUS,
          SqlKind.TIMES, SqlStdOperatorTable.CHECKED_MULTIPLY,
          SqlKind.DIVIDE, SqlStdOperatorTable.CHECKED_DIVIDE,
          SqlKind.MINUS_PREFIX, SqlStdOperatorTable.CHECKED_UNARY_MINUS);

  @Override
  public @Nullable SqlRexConvertlet get(SqlCall call) {
    SqlRexConvertlet standard = StandardConvertletTable.INSTANCE.get(call);
    if (standard == null
        || !(CHECKED.containsKey(call.getKind()) || call.getKind() == SqlKind.SUM)) {
      return standard;
    }
    return (context, same) -> {
      RexNode converted = standard.convertCall(context, same);
      return converted instanceof RexCall result
          ? exact(context.getRexBuilder(), result)
          : converted;
    };
  }

  private static RexNode exact(RexBuilder builder, RexCall call) {
    if (!call.getOperands().stream().map(RexNode::getType).allMatch(SqlTypeUtil::isIntType)) {
      return call;
    }
    if (call.getKind() == SqlKind.SUM && SqlTypeUtil.isDecimal(call.getType())) {
      // Only a SUM over a window comes here, and Calcite adds only decimals to a decimal.
      RexNode argument = call.getOperands().get(0);
      RelDataType decimal = builder.getTypeFactory().decimalOf(argument.getType());
      return call.clone(call.getType(), List.of(builder.makeCast(decimal, argument, true, false)));
    }
    SqlOperator checked = CHECKED.get(call.getKind());
    return checked != null && SqlTypeUtil.isIntType(call.getType())
        ? builder.makeCall(call.getParserPosition(), call.getType(), checked, call.getOperands())
        : call;
  }
}
