package io.hyperrect.tiling;

/**
 * A way to cut the cube into boxes. To add one, implement this in a public class with a constructor
 * without arguments, and list it in {@code META-INF/services/io.hyperrect.tiling.TilingStrategy}.
 * The {@code tiling} setting then selects it by name. It may be called from many threads at once.
 */
public interface TilingStrategy {
  /** The name that selects it. */
  String name();

  /** Boxes that {@linkplain Partition partition} the cube, the same whenever it is asked. */
  Tiling tile(TilingProblem problem);
}
