package io.hyperrect.tiling;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * At most one box for each machine, which together {@linkplain Partition partition} the cube.
 *
 * @param strategy the name of the strategy that laid it out
 * @param boxes in the order of the machines; null for one that is not used
 * @param note what a reader should know, such as "tiled as if the sizes were equal", or empty
 */
public record Tiling(String strategy, List<@Nullable Box> boxes, String note) {
  public Tiling {
    boxes = Collections.unmodifiableList(new ArrayList<>(boxes));
  }

  /** A tiling without a note. */
  public Tiling(String strategy, List<@Nullable Box> boxes) {
    this(strategy, boxes, "");
  }

  /** The number of machines, used or not. */
  public int machines() {
    return boxes.size();
  }

  /** A machine's box, or null if it is not used. */
  public @Nullable Box box(int machine) {
    return boxes.get(machine);
  }
}
