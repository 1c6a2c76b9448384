package io.hyperrect.driver.types;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The middle value, or the mean of the middle two, for generated code. It holds every value. */
public final class Median {
  private double[] values = new double[4];
  private int count;

  public void add(double value) {
    if (count == values.length) {
      values = Arrays.copyOf(values, count + count / 2);
    }
    values[count++] = value;
  }

  public @Nullable Double median() {
    Arrays.sort(values, 0, count);
    return count == 0 ? null : values[(count - 1) / 2] / 2 + values[count / 2] / 2;
  }
}
