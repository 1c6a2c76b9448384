package io.hyperrect.engine.aggregate;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.ColumnBuilder;
import io.hyperrect.engine.column.Encoding;
import io.hyperrect.engine.column.Selection;
import io.hyperrect.engine.runtime.Counts;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** The running result of one aggregate call, for every group. */
abstract class Accumulator {
  private final AggregateCall call;
  private int capacity;

  Accumulator(AggregateCall call) {
    this.call = call;
  }

  static Accumulator of(AggregateCall call) {
    return switch (call.getAggregation().getKind()) {
      case COUNT -> new CountAccumulator(call);
      case SUM, SUM0 ->
          SqlTypeUtil.isApproximateNumeric(call.getType())
              ? new DoubleSumAccumulator(call)
              : new ExactSumAccumulator(call);
      default -> {
        Encoding encoding = ColumnBuilder.encodingOf(call.getType());
        if (encoding != Encoding.OBJECT) {
          yield new PrimitiveExtremeAccumulator(call, encoding);
        }
        yield SqlTypeUtil.isDecimal(call.getType())
            ? new DecimalExtremeAccumulator(call)
            : new ObjectExtremeAccumulator(call);
      }
    };
  }

  /** Adds rows whose argument is not NULL. */
  abstract void add(Contribution rows);

  /** Adds rows in which the call finds its argument and its filter. */
  final void addRows(Batch input, int[] groups, long @Nullable [] weights) {
    int count = input.rowCount();
    Column argument = call.getArgList().isEmpty() ? null : input.column(call.getArgList().get(0));
    addValues(
        new Contribution(groups, argument, weights, count),
        call.hasFilter() ? Selection.all(count).whereTrue(input.column(call.filterArg)) : null);
  }

  /** Adds what {@link #state} gave, each as often as its weight says. */
  void addPartials(Column partials, int[] groups, long @Nullable [] weights) {
    addValues(new Contribution(groups, partials, weights, partials.size()), null);
  }

  private void addValues(Contribution all, @Nullable Selection filter) {
    Selection rows = filter;
    Column argument = all.argument();
    if (argument != null && argument.nulls() != null) {
      rows = (rows == null ? Selection.all(all.count()) : rows).withoutNulls(argument);
    }
    add(rows == null ? all : all.select(rows));
  }

  /** The partial result of each group. */
  abstract Column state(int groupCount);

  /** Turns complete partial results into values of the call's type. */
  Column finish(Column state) {
    return state;
  }

  /** Makes the arrays this long. */
  abstract void resize(int newCapacity);

  final void reserve(int groupCount) {
    if (groupCount > capacity) {
      capacity = Math.max(groupCount, capacity + capacity / 2);
      resize(capacity);
    }
  }

  final RelDataType type() {
    return call.getType();
  }

  final boolean is(SqlKind kind) {
    return call.getAggregation().getKind() == kind;
  }

  /** Which groups' results are NULL: those that saw no value, unless the call gives 0 for them. */
  final boolean @Nullable [] nulls(boolean[] seen, int groupCount) {
    boolean[] nulls = new boolean[groupCount];
    boolean any = false;
    for (int group = 0; group < groupCount; group++) {
      nulls[group] = !seen[group];
      any |= nulls[group];
    }
    return any && !is(SqlKind.SUM0) ? nulls : null;
  }

  final HyperrectException overflow() {
    return new HyperrectException(
        ErrorCode.NUMERIC_OVERFLOW,
        "Numeric overflow: %s is out of range for %s"
            .formatted(is(SqlKind.COUNT) ? "COUNT" : "SUM", type()));
  }

  /** A row's weight, which must be known exactly for a sum. */
  final long exactWeight(Contribution rows, int row) {
    long weight = rows.weight(row);
    if (weight == Counts.TOO_MANY) {
      throw new HyperrectException(
          ErrorCode.NUMERIC_OVERFLOW, "Numeric overflow: SUM over 2^63 or more rows");
    }
    return weight;
  }
}
