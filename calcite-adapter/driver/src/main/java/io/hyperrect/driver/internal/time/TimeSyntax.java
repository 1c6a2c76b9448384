package io.hyperrect.driver.internal.time;

import static java.util.Objects.requireNonNullElseGet;

import com.google.common.base.Ascii;
import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.apache.calcite.avatica.util.TimeUnit;
import org.apache.calcite.sql.SqlBasicTypeNameSpec;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlDataTypeSpec;
import org.apache.calcite.sql.SqlIntervalQualifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlMonotonicity;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.util.NlsString;

/** Writes calls on times in a form that Calcite's validator takes. Types are not known yet. */
public final class TimeSyntax {
  private static final List<String> INTERVAL_PARTS =
      List.of("years", "months", "weeks", "days", "hours", "mins", "secs");

  private TimeSyntax() {}

  /** The call in such a form, which most often is itself. */
  public static SqlCall rewrite(SqlCall call) {
    SqlParserPos place = call.getParserPosition();
    if (call.getKind() == SqlKind.EXTRACT) {
      return extract(call);
    } else if (call.getOperator().equals(SqlStdOperatorTable.LAST_DAY)
        && call.operandCount() == 1) {
      // Calcite takes a time before 1970 to lie in the next day.
      call.setOperand(
          0,
          SqlStdOperatorTable.CAST.createCall(
              place,
              call.operand(0),
              new SqlDataTypeSpec(
                  new SqlBasicTypeNameSpec(SqlTypeName.DATE, SqlParserPos.ZERO),
                  SqlParserPos.ZERO)));
    } else if (call.getKind() == SqlKind.TIMES || call.getKind() == SqlKind.DIVIDE) {
      hideTexts(call, call.operandCount());
    } else if (call.getOperator() instanceof TimeFunction
        && call.getOperandList().stream()
            .anyMatch(each -> each.getKind() == SqlKind.ARGUMENT_ASSIGNMENT)) {
      return byPosition(call);
    }
    return call;
  }

  private static SqlCall extract(SqlCall call) {
    SqlParserPos place = call.getParserPosition();
    if (call.operand(0) instanceof SqlIntervalQualifier unit
        && unit.timeFrameName == null
        && unit.getUnit() == TimeUnit.NANOSECOND) {
      SqlNode micros =
          ExtractFunction.INSTANCE.createCall(
              place, new SqlIntervalQualifier(TimeUnit.MICROSECOND, null, place), call.operand(1));
      return SqlStdOperatorTable.MULTIPLY.createCall(
          place, micros, SqlLiteral.createExactNumeric("1000", place));
    }
    return TimeCalls.unit(call, 0).isPresent()
        ? ExtractFunction.INSTANCE.createCall(place, call.getOperandList())
        : call;
  }

  /** {@code make_interval(days => 3)}. */
  private static SqlCall byPosition(SqlCall call) {
    SqlParserPos place = call.getParserPosition();
    List<SqlNode> parts = new ArrayList<>(Collections.nCopies(INTERVAL_PARTS.size(), null));
    for (int i = 0; i < call.operandCount(); i++) {
      SqlNode value = call.operand(i);
      int index = i;
      if (value instanceof SqlCall named && named.getKind() == SqlKind.ARGUMENT_ASSIGNMENT) {
        index = INTERVAL_PARTS.indexOf(Ascii.toLowerCase(named.operand(1).toString()));
        value = named.operand(0);
      }
      if (!call.getOperator().getName().equals("MAKE_INTERVAL")
          || index < 0
          || index >= parts.size()
          || parts.set(index, value) != null) {
        throw SqlPlace.error(
            place,
            ErrorCode.INVALID_QUERY,
            "Of the functions on times, only MAKE_INTERVAL has named arguments, each once: "
                + String.join(", ", INTERVAL_PARTS));
      }
    }
    parts.replaceAll(
        part -> requireNonNullElseGet(part, () -> SqlLiteral.createExactNumeric("0", place)));
    return call.getOperator().createCall(place, parts);
  }

  /**
   * To see whether a product keeps an order, Calcite reads the literal within a cast as a number.
   */
  private static void hideTexts(SqlCall call, int operands) {
    for (int i = 0; i < operands; i++) {
      if (call.operand(i) instanceof SqlCharStringLiteral text) {
        call.setOperand(
            i, new OpaqueText(text.getValueAs(NlsString.class), text.getParserPosition()));
      } else if (call.operand(i) instanceof SqlCall cast && cast.getKind() == SqlKind.CAST) {
        hideTexts(cast, 1);
      }
    }
  }

  /** A text that does not say that it is constant. */
  private static final class OpaqueText extends SqlCharStringLiteral {
    OpaqueText(NlsString text, SqlParserPos place) {
      super(text, place);
    }

    @Override
    public SqlMonotonicity getMonotonicity(SqlValidatorScope scope) {
      return SqlMonotonicity.NOT_MONOTONIC;
    }

    @Override
    public SqlCharStringLiteral clone(SqlParserPos place) {
      return new OpaqueText(getValueAs(NlsString.class), place);
    }
  }
}
