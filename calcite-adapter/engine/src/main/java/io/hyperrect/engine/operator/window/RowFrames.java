package io.hyperrect.engine.operator.window;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.function.aggregate.Approximation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.util.List;
import java.util.function.IntBinaryOperator;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.runtime.SqlFunctions;
import org.jspecify.annotations.Nullable;

/**
 * The frames of some rows, as positions.
 *
 * @param outer from the frame's start to its end
 * @param hole what EXCLUDE takes out of that
 * @param self what it leaves in the hole: the row itself, for TIES
 */
record RowFrames(Stretches outer, @Nullable Stretches hole, @Nullable Stretches self) {
  /** The frames of a call. {@code order} is the operator's. */
  static RowFrames of(WindowCall call, RelCollation order, CurrentRows rows) {
    WindowFrame frame = call.frame();
    int[] from = bound(call, frame.start(), 0, order, rows);
    int[] to = bound(call, frame.end(), 1, order, rows).clone();
    for (int i = 0; i < to.length; i++) {
      to[i] = Math.max(from[i], to[i]);
    }
    Stretches outer = new Stretches(from, to);
    return switch (frame.exclusion()) {
      case NO_OTHERS -> new RowFrames(outer, null, null);
      case CURRENT_ROW -> new RowFrames(outer, rows.selves().within(outer), null);
      case GROUP -> new RowFrames(outer, rows.peers(call).within(outer), null);
      case TIES ->
          new RowFrames(outer, rows.peers(call).within(outer), rows.selves().within(outer));
    };
  }

  /** The parts of the frames, in order. */
  List<Stretches> parts() {
    if (hole == null) {
      return List.of(outer);
    }
    Stretches before = new Stretches(outer.from(), hole.from());
    Stretches after = new Stretches(hole.to(), outer.to());
    return self == null ? List.of(before, after) : List.of(before, self, after);
  }

  /** {@code past} is 0 for a frame's first position, and 1 for the one after its last. */
  private static int[] bound(
      WindowCall call, WindowFrame.Bound bound, int past, RelCollation order, CurrentRows rows) {
    WindowFrame.Unit unit = call.frame().unit();
    if (bound.side() == WindowFrame.Side.UNBOUNDED || bound.side() == WindowFrame.Side.CURRENT) {
      Stretches stretches =
          bound.side() == WindowFrame.Side.UNBOUNDED
              ? rows.partitions()
              : unit == WindowFrame.Unit.ROWS ? rows.selves() : rows.peers(call);
      return past == 0 ? stretches.from() : stretches.to();
    }
    int sign = bound.side() == WindowFrame.Side.PRECEDING ? -1 : 1;
    Column values = rows.batch().column(bound.field());
    if (unit == WindowFrame.Unit.RANGE) {
      return range(
          call.frame().keyField(), order.getFieldCollations().get(0), values, sign, past, rows);
    }
    long[] offsets = Numerics.unscaled(values);
    long[] own = unit == WindowFrame.Unit.GROUPS ? rows.peerNumbers(call) : null;
    long[] targets = new long[offsets.length];
    for (int i = 0; i < targets.length; i++) {
      if (offsets[i] < 0 || values.isNull(i)) {
        throw badOffset();
      }
      targets[i] =
          (own == null ? rows.first() + i : own[i])
              + sign * Math.min(offsets[i], Integer.MAX_VALUE)
              + past;
    }
    Stretches partitions = rows.partitions();
    if (own != null) {
      return rows.reader().seek(partitions, rows.counts().peerField(call), targets);
    }
    int[] positions = new int[targets.length];
    for (int i = 0; i < positions.length; i++) {
      positions[i] = (int) Math.max(partitions.from()[i], Math.min(partitions.to()[i], targets[i]));
    }
    return positions;
  }

  private static int[] range(
      int keyField, RelFieldCollation order, Column limits, int sign, int past, CurrentRows rows) {
    Column keys = rows.batch().column(keyField);
    IntBinaryOperator own = comparator(keys, limits, order);
    for (int i = 0; i < rows.count(); i++) {
      if (keys.isNull(i) != limits.isNull(i) || sign * own.applyAsInt(i, i) > 0) {
        throw badOffset();
      }
    }
    return rows.reader()
        .seek(
            rows.partitions(),
            batch -> {
              IntBinaryOperator comparator = comparator(batch.column(keyField), limits, order);
              return (row, search) -> comparator.applyAsInt(row, search) < past;
            });
  }

  /** Compares a row of one column of numbers or times with a row of another, in the key's order. */
  private static IntBinaryOperator comparator(Column left, Column right, RelFieldCollation order) {
    int sign = order.direction.isDescending() ? -1 : 1;
    IntBinaryOperator values = comparator(left, right, sign);
    if (left.nulls() == null && right.nulls() == null) {
      return values;
    }
    int nullSign = order.nullDirection == RelFieldCollation.NullDirection.FIRST ? -1 : 1;
    return (a, b) ->
        left.isNull(a) || right.isNull(b)
            ? nullSign * Boolean.compare(left.isNull(a), right.isNull(b))
            : values.applyAsInt(a, b);
  }

  private static IntBinaryOperator comparator(Column left, Column right, int sign) {
    if (left instanceof DoubleColumn || right instanceof DoubleColumn) {
      double[] lefts = Approximation.of(left);
      double[] rights = Approximation.of(right);
      // Adding zero makes -0.0 equal to 0.0.
      return (a, b) -> sign * Double.compare(lefts[a] + 0.0, rights[b] + 0.0);
    }
    int scale = Math.max(Numerics.scale(left), Numerics.scale(right));
    long[] lefts = Numerics.atScale(left, scale);
    long[] rights = Numerics.atScale(right, scale);
    return lefts != null && rights != null
        ? (a, b) -> sign * Long.compare(lefts[a], rights[b])
        : (a, b) -> sign * decimal(left, a).compareTo(decimal(right, b));
  }

  private static BigDecimal decimal(Column column, int row) {
    return SqlFunctions.toBigDecimal(requireNonNull(column.get(row)));
  }

  private static HyperrectException badOffset() {
    return new HyperrectException(
        ErrorCode.INVALID_VALUE,
        "The offset before PRECEDING or FOLLOWING must not be negative or NULL");
  }
}
