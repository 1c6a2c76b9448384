package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.runtime.Counts;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.internal.rex.AggregateCalls;
import io.hyperrect.internal.rex.AggregateKind;
import java.util.List;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/**
 * The running result of one {@link AggregateCalls#supports supported} call, for every group. A
 * group's state is a row of a few columns, so states are stored, sent and merged like any rows.
 */
public abstract class Accumulator {
  private final AggregateCall call;
  private int capacity;

  Accumulator(AggregateCall call) {
    this.call = call;
  }

  /** An accumulator without groups, for a call on columns of the given types. */
  public static Accumulator of(AggregateCall call, List<RelDataType> inputTypes) {
    List<RelDataType> arguments = call.getArgList().stream().map(inputTypes::get).toList();
    Encoding encoding = ColumnBuilder.encodingOf(call.getType());
    return switch (AggregateCalls.kindOf(call)) {
      case COUNT -> new CountAccumulator(call);
      case SUM, SUM0 ->
          SqlTypeUtil.isApproximateNumeric(call.getType())
              ? new DoubleSumAccumulator(call)
              : new ExactSumAccumulator(call);
      case MIN, MAX, ANY_VALUE ->
          encoding == Encoding.OBJECT
              ? new ChoiceAccumulator(call, arguments)
              : new PrimitiveExtremeAccumulator(call, encoding);
      case ARG_MIN, ARG_MAX -> new ChoiceAccumulator(call, arguments);
      case BIT_AND, BIT_OR, BIT_XOR -> new BitwiseAccumulator(call);
      case SINGLE_VALUE -> new SingleValueAccumulator(call);
      case VAR_POP,
          VAR_SAMP,
          STDDEV_POP,
          STDDEV_SAMP,
          COVAR_POP,
          COVAR_SAMP,
          CORR,
          REGR_AVGX,
          REGR_AVGY,
          REGR_INTERCEPT,
          REGR_R2,
          REGR_SLOPE,
          REGR_SXX,
          REGR_SXY,
          REGR_SYY ->
          new MomentsAccumulator(call);
      case MEDIAN, QUANTILE_CONT, QUANTILE_DISC, MODE, STRING_AGG, ARRAY_AGG, FIRST ->
          throw new IllegalArgumentException(call + " has no state of a fixed size");
    };
  }

  /** The number of columns in a call's state. */
  static int stateWidth(AggregateCall call) {
    AggregateKind kind = AggregateCalls.kindOf(call);
    return switch (kind) {
      case SINGLE_VALUE, ARG_MIN, ARG_MAX -> 2;
      default -> kind.rollsUp() ? 1 : MomentsAccumulator.width(call.getArgList().size());
    };
  }

  /** Makes room for so many groups. */
  public final void reserve(int groupCount) {
    if (groupCount > capacity) {
      capacity = Math.max(groupCount, capacity + capacity / 2);
      resize(capacity);
    }
  }

  /** Adds rows in which the call finds its arguments and its filter. */
  public final void addRows(Batch input, int[] groups, long @Nullable [] weights) {
    Contribution rows = new Contribution(groups, input.project(call.getArgList()), weights);
    if (call.hasFilter()) {
      rows = rows.select(Selection.all(rows.count()).whereTrue(input.column(call.filterArg)));
    }
    add(is(AggregateKind.SINGLE_VALUE) ? rows : rows.withoutNulls());
  }

  /** Adds what {@link #state} gave, each row as often as its weight says. */
  public final void addStates(Batch states, int[] groups, long @Nullable [] weights) {
    merge(new Contribution(groups, states, weights));
  }

  /**
   * Adds the state of group {@code sources[i]} to that of {@code targets[i]}, for each {@code i} in
   * turn, so a later pair sees what an earlier one has made.
   */
  public abstract void combine(int[] targets, int[] sources, int count);

  /** The partial result of each group. It does not change when more rows are added. */
  public abstract Batch state(int groupCount);

  /** Turns complete partial results into values of the call's type. */
  public Column finish(Batch state) {
    return state.column(0);
  }

  /** Adds rows of arguments, of which none is NULL. */
  abstract void add(Contribution rows);

  /** Adds rows of states. Most states are as good as a row of arguments. */
  void merge(Contribution states) {
    add(states.withoutNulls());
  }

  /** Makes the arrays this long. */
  abstract void resize(int newCapacity);

  static Batch stateOf(Column... columns) {
    return new Batch(columns[0].size(), List.of(columns));
  }

  final RelDataType type() {
    return call.getType();
  }

  final AggregateKind kind() {
    return AggregateCalls.kindOf(call);
  }

  final boolean is(AggregateKind kind) {
    return kind() == kind;
  }

  /** Which groups' results are NULL: those that saw no value, unless the call gives 0 for them. */
  final boolean @Nullable [] nulls(boolean[] seen, int groupCount) {
    return is(AggregateKind.SUM0) ? null : GroupValues.unseen(seen, groupCount);
  }

  final HyperrectException overflow() {
    return new HyperrectException(
        ErrorCode.NUMERIC_OVERFLOW,
        "Numeric overflow: %s is out of range for %s".formatted(name(), type()));
  }

  /** A row's weight, where the result depends on its exact value. */
  final long exactWeight(Contribution rows, int row) {
    long weight = rows.weight(row);
    if (weight == Counts.TOO_MANY) {
      throw new HyperrectException(
          ErrorCode.NUMERIC_OVERFLOW, "Numeric overflow: " + name() + " over 2^63 or more rows");
    }
    return weight;
  }

  private AggregateKind name() {
    return is(AggregateKind.SUM0) ? AggregateKind.SUM : kind();
  }
}
