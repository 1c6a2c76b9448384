package io.hyperrect.driver.types;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.List;
import java.util.Locale;
import org.apache.calcite.avatica.util.TimeUnitRange;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlFunction;
import org.apache.calcite.sql.SqlFunctionCategory;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.OperandTypes;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeUtil;

/** PostgreSQL's {@code DATE_TRUNC('month', t)}, which is {@code FLOOR(t TO MONTH)}. */
final class DateTrunc extends SqlFunction {
  private static final List<String> DATE_UNITS = List.of("year", "quarter", "month", "day");
  private static final List<String> TIME_UNITS = List.of("hour", "minute", "second");

  DateTrunc() {
    super(
        "DATE_TRUNC",
        SqlKind.OTHER_FUNCTION,
        ReturnTypes.ARG1_NULLABLE,
        null,
        OperandTypes.family(SqlTypeFamily.CHARACTER, SqlTypeFamily.DATETIME),
        SqlFunctionCategory.TIMEDATE);
  }

  static RexNode toFloor(RexBuilder builder, RexCall call) {
    RexNode moment = call.getOperands().get(1);
    String unit =
        call.getOperands().get(0) instanceof RexLiteral literal
            ? String.valueOf(literal.getValueAs(String.class)).toLowerCase(Locale.ROOT)
            : "";
    if (!DATE_UNITS.contains(unit) && !TIME_UNITS.contains(unit)) {
      throw new HyperrectException(
          ErrorCode.INVALID_QUERY,
          "The unit of DATE_TRUNC must be a literal: %s, %s"
              .formatted(String.join(", ", DATE_UNITS), String.join(", ", TIME_UNITS)));
    }
    if (SqlTypeUtil.isDate(moment.getType()) && (unit.equals("day") || TIME_UNITS.contains(unit))) {
      return moment;
    }
    RexNode flag = builder.makeFlag(TimeUnitRange.valueOf(unit.toUpperCase(Locale.ROOT)));
    return builder.makeCall(call.getType(), SqlStdOperatorTable.FLOOR, List.of(moment, flag));
  }
}
