package io.hyperrect.driver.internal.time;

import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.function.scalar.ScalarFunction;
import io.hyperrect.engine.function.scalar.TimeFunctions;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlLibraryOperators;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * Mends what Calcite has converted by itself. Its differences of timestamps become ours. Its other
 * functions on timestamps, and a user's, are given milliseconds and are taken to return them.
 */
final class MillisecondCalls {
  private static final Pattern ON_TIMES =
      Pattern.compile("TIME|DATE|DAY|MONTH|TO_CHAR|UNIX|JSON|^FLOOR$|^CEIL|^EXTRACT$");

  private final TimeSteps steps;
  private final TimeArithmetic arithmetic;

  MillisecondCalls(TimeSteps steps) {
    this.steps = steps;
    this.arithmetic = new TimeArithmetic(steps);
  }

  /** Mending an expression twice changes nothing. */
  RexNode mend(RexNode node) {
    if (node.getClass() != RexCall.class || isMended((RexCall) node)) {
      return node;
    }
    RexCall call = (RexCall) node;
    List<RexNode> operands = call.getOperands().stream().map(this::mend).toList();
    if (!operands.equals(call.getOperands())) {
      call = call.clone(call.getType(), operands);
    }
    RexNode own = arithmetic(call);
    if (own != null) {
      return own;
    } else if (call.getOperator().getName().matches("LAST_DAY|FLOOR|CEIL")
        && TimeKind.of(operands.get(0)) == TimeKind.DATE
        && !TimeFunctions.DATE_PLUS_DAYS.isCalledBy(operands.get(0))) {
      // Adding nothing refuses an infinite date, which Calcite would take for a far one.
      List<RexNode> finite = new ArrayList<>(operands);
      finite.set(
          0,
          steps.call(
              TimeFunctions.DATE_PLUS_DAYS,
              steps.type(SqlTypeName.DATE),
              operands.get(0),
              steps.number(0)));
      return call.clone(call.getType(), finite);
    } else if (!Timestamps.isTimestamp(call.getType())
        && operands.stream().map(RexNode::getType).noneMatch(Timestamps::isTimestamp)) {
      return call;
    } else if (countsMillis(call)) {
      return bridge(call);
    }
    return TimeSteps.isJavaTimestamp(call.getType())
        ? call
        : call.clone(call.getType(), operands.stream().map(steps::inMicros).toList());
  }

  private static boolean isMended(RexCall call) {
    return (call.getOperator() instanceof ScalarFunction
            && call.getOperator().getName().startsWith("$"))
        || call.getOperands().stream()
            .anyMatch(
                operand ->
                    Timestamps.isTimestamp(operand.getType())
                        && TimeFunctions.TO_MILLIS.isCalledBy(operand));
  }

  private @Nullable RexNode arithmetic(RexCall call) {
    List<RexNode> operands = call.getOperands();
    if (!call.isA(SqlKind.MINUS)
        || operands.size() != 2
        || !TimeKind.of(operands.get(0)).isMoment()) {
      return null;

    } else if (operands.stream().map(RexNode::getType).noneMatch(Timestamps::isTimestamp)) {
      return null;
    } else if (TimeKind.of(call) == TimeKind.MILLIS) {
      RexNode micros = arithmetic.microsBetween(operands.get(0), operands.get(1));
      return steps.call(
          TimeFunctions.QUOTIENT, call.getType(), micros, steps.number(Timestamps.MILLISECOND));
    }
    return bridge(call.clone(call.getType(), operands.stream().map(steps::asTimestamp).toList()));
  }

  private static boolean countsMillis(RexCall call) {
    if (call.isA(SqlKind.CAST) || call.isA(SqlKind.SAFE_CAST)) {
      TimeKind from = TimeKind.of(call.getOperands().get(0));
      return from != TimeKind.NULL && from != TimeKind.of(call);
    }
    return ScalarFunction.isUsers(call)
        || (!(call.getOperator() instanceof ScalarFunction)
            && ON_TIMES.matcher(call.getOperator().getName()).find());
  }

  private RexNode bridge(RexCall call) {
    if (call.getOperator().equals(SqlLibraryOperators.UNIX_MICROS)
        || call.getOperator().equals(SqlLibraryOperators.TIMESTAMP_MICROS)) {
      return steps.call(
          TimeFunctions.PLUS_MICROS, call.getType(), call.getOperands().get(0), steps.number(0));
    }
    List<RexNode> operands = new ArrayList<>();
    for (RexNode operand : call.getOperands()) {
      if (Timestamps.isTimestamp(operand.getType())
          && !TimeSteps.isJavaTimestamp(operand.getType())) {
        RexNode time =
            call.isA(SqlKind.CEIL)
                ? steps.call(
                    TimeFunctions.PLUS_MICROS,
                    operand.getType(),
                    operand,
                    steps.number(Timestamps.MILLISECOND - 1))
                : operand;
        // In UTC an instant is a plain timestamp, which Calcite does not move to the JVM's zone.
        RelDataType plain =
            steps.nullable(
                steps.builder().getTypeFactory().createSqlType(SqlTypeName.TIMESTAMP, 3),
                time.getType().isNullable());
        operands.add(
            steps.builder().makeCall(plain, TimeFunctions.TO_MILLIS.operator(), List.of(time)));
      } else {
        operands.add(operand);
      }
    }
    RelDataType type = call.getType();
    if (!Timestamps.isTimestamp(type)) {
      return call.clone(type, operands);
    }
    RelDataType plain = steps.nullable(steps.type(SqlTypeName.TIMESTAMP), type.isNullable());
    return steps
        .builder()
        .makeCall(type, TimeFunctions.FROM_MILLIS.operator(), List.of(call.clone(plain, operands)));
  }
}
