package io.hyperrect.engine.aggregate;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.Encoding;
import io.hyperrect.engine.column.LongColumn;
import io.hyperrect.engine.column.Numerics;
import io.hyperrect.engine.column.Selection;
import org.apache.calcite.rel.core.AggregateCall;
import org.jspecify.annotations.Nullable;

/** MIN or MAX of decimals, which are compared as longs for as long as they come at one scale. */
final class DecimalExtremeAccumulator extends Accumulator {
  private final PrimitiveExtremeAccumulator scaled;
  private final ObjectExtremeAccumulator others;
  private @Nullable Integer scale;
  private boolean mixed;

  DecimalExtremeAccumulator(AggregateCall call) {
    super(call);
    scaled = new PrimitiveExtremeAccumulator(call, Encoding.LONG);
    others = new ObjectExtremeAccumulator(call);
  }

  @Override
  void add(Contribution rows) {
    if (rows.values() instanceof LongColumn longs && (scale == null || scale == longs.scale())) {
      scale = longs.scale();
      scaled.add(rows);
    } else if (rows.count() > 0) {
      mixed = true;
      others.add(rows);
    }
  }

  @Override
  Column state(int groupCount) {
    Column unscaled = scaled.state(groupCount);
    Column decimals =
        LongColumn.decimal(
            scale == null ? 0 : scale, Numerics.unscaled(unscaled), unscaled.nulls());
    if (!mixed) {
      return decimals;
    }
    Selection all = Selection.all(groupCount);
    others.add(
        new Contribution(all.rows(), decimals, null, groupCount)
            .select(all.withoutNulls(decimals)));
    return others.state(groupCount);
  }

  @Override
  void resize(int newCapacity) {
    scaled.resize(newCapacity);
    others.resize(newCapacity);
  }
}
