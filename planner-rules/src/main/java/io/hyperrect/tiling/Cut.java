package io.hyperrect.tiling;

/**
 * A tree of cuts that is easy to build and to change. A box is divided in proportion to the volumes
 * of its parts. {@link CutTree} is the same tree in arrays, with volumes that move.
 */
sealed interface Cut {
  /** The share of the cube. */
  double volume();

  /** The number of machines. */
  int size();

  /** One machine's box. */
  record Leaf(int machine, double volume) implements Cut {
    @Override
    public int size() {
      return 1;
    }
  }

  /** Two parts, side by side along a dimension. */
  record Split(int dimension, Cut first, Cut second, double volume, int size) implements Cut {
    Split(int dimension, Cut first, Cut second) {
      this(
          dimension, first, second, first.volume() + second.volume(), first.size() + second.size());
    }
  }
}
