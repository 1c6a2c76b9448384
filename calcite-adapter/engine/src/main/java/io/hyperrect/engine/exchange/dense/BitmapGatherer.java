package io.hyperrect.engine.exchange.dense;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.bitmap.Bitmap;
import io.hyperrect.engine.data.bitmap.BitmapGrid;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.tiling.Box;
import org.jspecify.annotations.Nullable;

/**
 * Collects one sender's rows of a dense atom. One piece would fill a bitmap only thinly, so boxes
 * are cut out when all are in. Any number of threads may add.
 */
public final class BitmapGatherer {
  private final JoinSpec spec;
  private final int atom;
  private final DenseInputs dense;
  private final BitmapGrid grid;
  private @Nullable Bitmap bitmap;
  private @Nullable BitmapGrid occupied;

  public BitmapGatherer(JoinSpec spec, int atom, DenseInputs dense) {
    this.spec = spec;
    this.atom = atom;
    this.dense = dense;
    this.grid = requireNonNull(dense.grids().get(atom));
  }

  /** Takes the rows, and gives back those that repeat another, which a bitmap cannot hold. */
  public Batch add(Batch rows) {
    BitmapGrid around = BitmapGrid.around(rows);
    if (around == null || !grid.union(around).equals(grid)) {
      throw new HyperrectException(
          ErrorCode.SOURCE_FAILED, "An input of the join changed while it was being read");
    }
    int[] cells = grid.cellsOf(rows);
    Selection repeated;
    synchronized (this) {
      bitmap = bitmap == null ? new Bitmap(grid) : bitmap;
      occupied = occupied == null ? around : occupied.union(around);
      repeated = bitmap.add(cells);
    }
    return rows.gather(repeated.rows(), repeated.count());
  }

  /** The rows that meet a box, or null if none can. */
  public synchronized @Nullable Bitmap cut(Box box) {
    BitmapGrid cells = occupied == null ? null : dense.cellsIn(spec, atom, box, occupied);
    return cells == null || bitmap == null ? null : bitmap.cut(cells);
  }
}
