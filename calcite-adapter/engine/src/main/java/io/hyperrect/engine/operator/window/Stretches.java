package io.hyperrect.engine.operator.window;

/**
 * For each of some rows, the positions from {@code from[i]} up to, and without, {@code to[i]}. No
 * stretch ends before it starts.
 */
record Stretches(int[] from, int[] to) {
  int count() {
    return from.length;
  }

  boolean isEmpty(int i) {
    return from[i] == to[i];
  }

  /** The part of each stretch that lies in the other's. */
  Stretches within(Stretches other) {
    Stretches both = new Stretches(new int[count()], new int[count()]);
    for (int i = 0; i < from.length; i++) {
      both.from[i] = Math.min(other.to[i], Math.max(from[i], other.from[i]));
      both.to[i] = Math.max(both.from[i], Math.min(to[i], other.to[i]));
    }
    return both;
  }
}
