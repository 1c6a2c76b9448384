package io.hyperrect.tiling;

import java.util.List;

/** Boxes that cover a cube: one alone, or a stack of shelves that cover one dimension fewer. */
sealed interface Shelf {
  /**
   * Clips the cover to a partition. Each stack shrinks to the height 1, so no box grows.
   *
   * @param volume the share of the whole cube that this shelf stands for
   */
  Cut clip(double volume);

  /** One machine's box. */
  record Single(int machine) implements Shelf {
    @Override
    public Cut clip(double volume) {
      return new Cut.Leaf(machine, volume);
    }
  }

  /** A shelf in a stack. None of its boxes is shorter than its thickness. */
  record Layer(Shelf shelf, double thickness) {}

  /** Layers along one dimension, whose thicknesses add up to a height of at least 1. */
  record Stack(int dimension, List<Layer> layers, double height) implements Shelf {
    @Override
    public Cut clip(double volume) {
      return clip(0, layers.size(), volume / height);
    }

    private Cut clip(int from, int to, double scale) {
      if (to - from == 1) {
        return layers.get(from).shelf().clip(scale * layers.get(from).thickness());
      }
      int middle = (from + to) >>> 1;
      return new Cut.Split(dimension, clip(from, middle, scale), clip(middle, to, scale));
    }
  }
}
