package io.hyperrect.tiling;

import io.hyperrect.internal.model.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * A part of the cube that is not empty: in each dimension the hash values from {@code low} up to,
 * but not including, {@code high}. Whole numbers, so no row is lost or doubled at an edge.
 */
public final class Box {
  /** The number of hash values in each dimension. */
  public static final int SPACE = 1 << 30;

  private final int[] low;
  private final int[] high;

  private Box(int[] low, int[] high) {
    if (low.length != high.length) {
      throw new IllegalArgumentException("a box's corners must have the same dimensions");
    }
    for (int dimension = 0; dimension < low.length; dimension++) {
      if (low[dimension] < 0 || low[dimension] >= high[dimension] || high[dimension] > SPACE) {
        throw new IllegalArgumentException(
            "[%d, %d) in dimension %d is empty or outside the cube"
                .formatted(low[dimension], high[dimension], dimension));
      }
    }
    this.low = low;
    this.high = high;
  }

  /** The box with these corners. */
  public static Box of(int[] low, int[] high) {
    return new Box(low.clone(), high.clone());
  }

  /** The whole cube. */
  public static Box whole(int dimensions) {
    int[] high = new int[dimensions];
    Arrays.fill(high, SPACE);
    return new Box(new int[dimensions], high);
  }

  /** This box with another range in one dimension. */
  public Box with(int dimension, int from, int to) {
    int[] newLow = low.clone();
    int[] newHigh = high.clone();
    newLow[dimension] = from;
    newHigh[dimension] = to;
    return new Box(newLow, newHigh);
  }

  /** The number of dimensions of the cube. */
  public int dimensions() {
    return low.length;
  }

  /** The least hash value inside. */
  public int low(int dimension) {
    return low[dimension];
  }

  /** The least hash value beyond. */
  public int high(int dimension) {
    return high[dimension];
  }

  /** The length of a side, as a fraction of the cube's. */
  public double side(int dimension) {
    return (double) (high[dimension] - low[dimension]) / SPACE;
  }

  /** The expected fraction of an atom with these distinct dimensions that meets the box. */
  public double share(List<Integer> dimensions) {
    double share = 1;
    for (int dimension : dimensions) {
      share *= side(dimension);
    }
    return share;
  }

  /** The box's fraction of the cube. */
  public double volume() {
    double volume = 1;
    for (int dimension = 0; dimension < low.length; dimension++) {
      volume *= side(dimension);
    }
    return volume;
  }

  /** The cut dimensions under the given names, as in {@code x[0,0.5) z[0.25,1)}, or "whole". */
  public String describe(List<String> names) {
    StringJoiner text = new StringJoiner(" ").setEmptyValue("whole");
    for (int dimension = 0; dimension < low.length; dimension++) {
      if (side(dimension) < 1) {
        text.add(names.get(dimension) + range(dimension));
      }
    }
    return text.toString();
  }

  private String range(int dimension) {
    int digits = Math.max(4, 2 - (int) Math.log10(side(dimension)));
    return "[%s,%s)"
        .formatted(
            Numbers.format((double) low[dimension] / SPACE, digits),
            Numbers.format((double) high[dimension] / SPACE, digits));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Box box && Arrays.equals(low, box.low) && Arrays.equals(high, box.high);
  }

  @Override
  public int hashCode() {
    return 31 * Arrays.hashCode(low) + Arrays.hashCode(high);
  }

  @Override
  public String toString() {
    StringJoiner text = new StringJoiner(" x ");
    for (int dimension = 0; dimension < low.length; dimension++) {
      text.add(range(dimension));
    }
    return text.toString();
  }
}
