package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Numerics;
import java.util.Arrays;

/** Numbers of any type as doubles, for the aggregates whose result is one. */
public final class Approximation {
  private Approximation() {}

  /** The nearest double to each row's value. Not to be written to. */
  public static double[] of(Column column) {
    double[] values = Numerics.doubles(column);
    if (values == null) {
      values = new double[column.size()];
      Arrays.setAll(values, row -> column.get(row) instanceof Number n ? n.doubleValue() : 0);
    }
    return values;
  }
}
