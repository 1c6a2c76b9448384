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
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.jspecify.annotations.Nullable;

/** Computes SUM and AVG of intervals from the sums of their months, days and microseconds. */
final class IntervalSums {
  private static final Set<SqlKind> KINDS = EnumSet.of(SqlKind.SUM, SqlKind.AVG);

  private IntervalSums() {}

  /** Whether a call is one of these, which Calcite would refuse. */
  static boolean isOne(SqlCall call, SqlValidatorScope scope) {
    return call.isA(KINDS)
        && call.operandCount() == 1
        && !(call.operand(0) instanceof SqlIdentifier name && name.isStar())
        && scope.getValidator().deriveType(scope, call.operand(0)) instanceof IntervalType;
  }

  static RelNode rewrite(Aggregate aggregate) {
    if (aggregate.getAggCallList().stream().noneMatch(IntervalSums::isOne)) {
      return aggregate;
    }
    RexBuilder builder = aggregate.getCluster().getRexBuilder();
    TimeSteps steps = new TimeSteps(builder);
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
    RelDataType sum = steps.nullable(steps.type(SqlTypeName.DECIMAL), true);
    for (AggregateCall call : aggregate.getAggCallList()) {
      if (!isOne(call)) {
        outputs.add(result.apply(call));
        continue;
      } else if (call.isDistinct()) {
        throw new HyperrectException(
            ErrorCode.NOT_SUPPORTED, "SUM and AVG of intervals are not supported with DISTINCT");
      }
      List<RexNode> totals = new ArrayList<>();
      for (TimeFunctions part :
          List.of(
              TimeFunctions.INTERVAL_MONTHS,
              TimeFunctions.INTERVAL_DAYS,
              TimeFunctions.INTERVAL_MICROS)) {
        inputs.add(steps.count(part, inputs.get(call.getArgList().get(0))));
        totals.add(result.apply(like(call, SqlStdOperatorTable.SUM, inputs.size() - 1, sum)));
      }
      boolean mean = call.getAggregation().getKind() == SqlKind.AVG;
      if (mean) {
        totals.add(
            result.apply(
                like(
                    call,
                    SqlStdOperatorTable.COUNT,
                    inputs.size() - 1,
                    steps.type(SqlTypeName.BIGINT))));
      }
      outputs.add(
          steps.interval(
              mean ? TimeFunctions.INTERVAL_MEAN : TimeFunctions.INTERVAL,
              totals.toArray(RexNode[]::new)));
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

  private static boolean isOne(AggregateCall call) {
    return KINDS.contains(call.getAggregation().getKind())
        && call.getType() instanceof IntervalType;
  }

  private static AggregateCall like(
      AggregateCall call, SqlAggFunction function, int field, RelDataType type) {
    return AggregateCall.create(
        function,
        false,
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
