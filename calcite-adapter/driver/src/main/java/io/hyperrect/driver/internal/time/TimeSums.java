package io.hyperrect.driver.internal.time;

import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.function.scalar.TimeFunctions;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexWindow;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.jspecify.annotations.Nullable;

/**
 * Computes SUM and AVG of intervals from the sums of their months, days and microseconds, and AVG
 * of dates and timestamps from that of their microseconds.
 */
public final class TimeSums {
  private static final Set<SqlKind> KINDS = EnumSet.of(SqlKind.SUM, SqlKind.AVG);

  /** Makes the SUM or the COUNT of a number, over the rows of the call that is rewritten. */
  private interface Total {
    RexNode of(SqlAggFunction function, RexNode number, RelDataType type);
  }

  /** A function before OVER, which has an aggregate and its clauses. */
  public interface Windowed {
    SqlAggFunction function();

    /** Another aggregate, with the same clauses. */
    SqlAggFunction with(SqlAggFunction aggregate);
  }

  private TimeSums() {}

  /** Whether a call is one of these, which Calcite would refuse. */
  public static boolean isOne(SqlOperator function, RelDataType argument) {
    return KINDS.contains(function.getKind())
        && (argument instanceof IntervalType
            || (function.getKind() == SqlKind.AVG && TimeKind.of(argument).isMoment()));
  }

  /** The type of such a call, and null for any other. */
  static @Nullable RelDataType type(SqlCall call, SqlValidatorScope scope) {
    if (!call.isA(KINDS)
        || call.operandCount() != 1
        || (call.operand(0) instanceof SqlIdentifier name && name.isStar())) {
      return null;
    }
    RelDataType argument = scope.getValidator().deriveType(scope, call.operand(0));
    RelDataTypeFactory types = scope.getValidator().getTypeFactory();
    return isOne(call.getOperator(), argument)
        ? types.getTypeSystem().deriveAvgAggType(types, argument)
        : null;
  }

  static RelNode rewrite(Aggregate aggregate) {
    if (aggregate.getAggCallList().stream()
        .noneMatch(call -> isOne(call.getAggregation(), call.getType()))) {
      return aggregate;
    }
    RexBuilder builder = aggregate.getCluster().getRexBuilder();
    List<RexNode> inputs =
        new ArrayList<>(builder.identityProjects(aggregate.getInput().getRowType()));
    List<RexNode> outputs =
        new ArrayList<>(
            builder.identityProjects(aggregate.getRowType()).subList(0, aggregate.getGroupCount()));
    List<AggregateCall> calls = new ArrayList<>();
    Function<AggregateCall, RexNode> result =
        call -> {
          calls.add(call);
          return new RexInputRef(aggregate.getGroupCount() + calls.size() - 1, call.getType());
        };
    for (AggregateCall call : aggregate.getAggCallList()) {
      Total total =
          (function, number, type) -> {
            inputs.add(
                number.getType().isNullable()
                    ? number
                    : builder.makeAbstractCast(
                        builder.getTypeFactory().createTypeWithNullability(number.getType(), true),
                        number,
                        false));
            return result.apply(like(call, function, inputs.size() - 1, type));
          };
      outputs.add(
          isOne(call.getAggregation(), call.getType())
              ? compute(
                  new TimeSteps(builder),
                  call.getAggregation(),
                  call.isDistinct(),
                  inputs.get(call.getArgList().get(0)),
                  call.getType(),
                  total)
              : result.apply(call));
    }
    RelNode parts =
        LogicalProject.create(
            aggregate.getInput(),
            List.of(),
            inputs,
            Collections.<@Nullable String>nCopies(inputs.size(), null),
            Set.of());
    RelNode sums =
        aggregate.copy(
            aggregate.getTraitSet(),
            parts,
            aggregate.getGroupSet(),
            aggregate.getGroupSets(),
            calls);
    return LogicalProject.create(sums, List.of(), outputs, aggregate.getRowType(), Set.of());
  }

  static RexNode rewrite(RexOver over, RexBuilder builder) {
    if (!(over.getAggOperator() instanceof Windowed written)
        || !isOne(written.function(), over.getType())) {
      return over;
    }
    RexWindow window = over.getWindow();
    Total total =
        (function, number, type) -> {
          List<RexNode> operands = new ArrayList<>(over.getOperands());
          operands.set(0, number);
          return builder.makeOver(
              type,
              written.with(function),
              operands,
              window.partitionKeys,
              window.orderKeys,
              window.getLowerBound(),
              window.getUpperBound(),
              window.getExclude(),
              window.isRows(),
              true,
              false,
              over.isDistinct(),
              false);
        };
    return compute(
        new TimeSteps(builder),
        written.function(),
        over.isDistinct(),
        over.getOperands().get(0),
        over.getType(),
        total);
  }

  private static RexNode compute(
      TimeSteps steps,
      SqlAggFunction function,
      boolean distinct,
      RexNode value,
      RelDataType type,
      Total total) {
    boolean interval = type instanceof IntervalType;
    if (interval && distinct) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED, "SUM and AVG of intervals are not supported with DISTINCT");
    }
    List<RexNode> parts =
        interval
            ? List.of(
                steps.count(TimeFunctions.INTERVAL_MONTHS, value),
                steps.count(TimeFunctions.INTERVAL_DAYS, value),
                steps.count(TimeFunctions.INTERVAL_MICROS, value))
            : List.of(
                steps.count(
                    TimeFunctions.MICROS_BETWEEN, steps.asTimestamp(value), steps.number(0)));
    RelDataType sum = steps.nullable(steps.type(SqlTypeName.DECIMAL), true);
    List<RexNode> totals = new ArrayList<>();
    parts.forEach(part -> totals.add(total.of(SqlStdOperatorTable.SUM, part, sum)));
    TimeFunctions result = TimeFunctions.INTERVAL;
    if (function.getKind() == SqlKind.AVG) {
      totals.add(total.of(SqlStdOperatorTable.COUNT, parts.get(0), steps.type(SqlTypeName.BIGINT)));
      result = interval ? TimeFunctions.INTERVAL_MEAN : TimeFunctions.MEAN;
    }
    return steps.builder().makeCall(type, result.operator(), totals);
  }

  private static AggregateCall like(
      AggregateCall call, SqlAggFunction function, int field, RelDataType type) {
    return AggregateCall.create(
        function,
        call.isDistinct(),
        false,
        false,
        List.of(),
        List.of(field),
        call.filterArg,
        null,
        RelCollations.EMPTY,
        type,
        null);
  }
}
