package io.hyperrect.internal.rex;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.function.IntUnaryOperator;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeUtil;

/** Which aggregate calls run on columns as they are. */
public final class AggregateCalls {
  private AggregateCalls() {}

  /** Whether each machine can compute the call for its own rows, with a state that merges. */
  public static boolean supports(AggregateCall call, RelDataType input) {
    AggregateKind kind = AggregateKind.of(call.getAggregation());
    return kind != null
        && !kind.isHolistic()
        && (!call.isDistinct() || kind.ignoresDuplicates())
        && call.rexList.isEmpty()
        && call.distinctKeys == null
        && call.getCollation().getKeys().isEmpty()
        && accepts(kind, SqlTypeUtil.projectTypes(input, call.getArgList()), call.getType());
  }

  /** Whether the engine computes the call where it has all rows of a group, and can sort them. */
  public static boolean supportsSorted(AggregateCall call, RelDataType input) {
    AggregateKind kind = AggregateKind.of(call.getAggregation());
    if (kind == null || !call.rexList.isEmpty() || call.distinctKeys != null) {
      return false;
    }
    boolean sortsArguments =
        (call.isDistinct() && !kind.ignoresDuplicates())
            || (kind.isHolistic() && !kind.isListing());
    return accepts(kind, SqlTypeUtil.projectTypes(input, call.getArgList()), call.getType())
        && KeyTypes.areOrdered(call.getCollation().getKeys(), input)
        && (!sortsArguments || KeyTypes.areOrdered(call.getArgList(), input));
  }

  /** Whether it is {@link #supports supported}, and follows from its results for finer groups. */
  public static boolean rollsUp(AggregateCall call, RelDataType input) {
    return supports(call, input) && kindOf(call).rollsUp();
  }

  /** The kind of a call that has one. */
  public static AggregateKind kindOf(AggregateCall call) {
    return requireNonNull(AggregateKind.of(call.getAggregation()));
  }

  /** Whether the engine computes an aggregate for arguments of these types. */
  public static boolean accepts(
      AggregateKind kind, List<RelDataType> arguments, RelDataType result) {
    if (kind == AggregateKind.COUNT) {
      return true;
    }
    RelDataType first = arguments.get(0);
    return switch (kind) {
      case SUM, SUM0 ->
          (KeyTypes.isSignedExact(first) && KeyTypes.isSignedExact(result))
              || (SqlTypeUtil.isApproximateNumeric(first)
                  && SqlTypeUtil.isApproximateNumeric(result))
              || (SqlTypeUtil.isInterval(first) && SqlTypeUtil.isInterval(result));
      case MIN, MAX ->
          KeyTypes.isOrdered(first) && first.getSqlTypeName() == result.getSqlTypeName();
      case ANY_VALUE, SINGLE_VALUE -> !KeyTypes.needsSqlType(first);
      case BIT_AND, BIT_OR, BIT_XOR ->
          KeyTypes.isSignedExact(first) && !SqlTypeUtil.isDecimal(first);
      case ARG_MIN, ARG_MAX ->
          !KeyTypes.needsSqlType(first) && KeyTypes.isOrdered(arguments.get(1));
      default -> true;
    };
  }

  /** A call without DISTINCT or an order. Its filter is a field, or -1. */
  public static AggregateCall create(
      AggregateKind kind, List<Integer> arguments, int filter, RelDataType type) {
    return AggregateCall.create(
        kind.function(),
        false,
        false,
        false,
        List.of(),
        arguments,
        filter,
        null,
        RelCollations.EMPTY,
        type,
        null);
  }

  /** The call with its arguments, and then its filter, at other positions. */
  public static AggregateCall renumber(AggregateCall call, IntUnaryOperator position) {
    return call.withArgList(call.getArgList().stream().map(position::applyAsInt).toList())
        .withFilter(call.hasFilter() ? position.applyAsInt(call.filterArg) : -1);
  }
}
