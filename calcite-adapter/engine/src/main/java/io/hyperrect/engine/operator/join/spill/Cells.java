package io.hyperrect.engine.operator.join.spill;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Scatter;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.memory.Block;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.plan.Environment;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * How one atom's rows are sorted into cells on disk: a cell for each combination of its keys'
 * buckets. Atoms of a self-join are equal in this form, so their rows are written once.
 *
 * @param axes by ascending column; the last varies fastest in a cell's number
 */
record Cells(List<Block> rows, List<Axis> axes) {
  /** The memory that sorting takes for a row, besides the two copies of the row. */
  private static final int ROW_BYTES = 24;

  /** Longer runs make larger blocks, but gathering from them misses the cache. */
  private static final int MAX_RUN_ROWS = 1 << 19;

  /**
   * A key that is cut.
   *
   * @param dropsNulls whether a row with NULL there matches nothing, and can be left out
   */
  record Axis(int column, Buckets buckets, KeyForm form, boolean dropsNulls) {}

  int count() {
    return axes.stream().mapToInt(axis -> axis.buckets().count()).reduce(1, Math::multiplyExact);
  }

  /** Writes the rows to the store, within so much memory, and returns each cell's blocks. */
  List<List<Block>> write(Store store, long capacity, Environment environment) {
    if (axes.isEmpty()) {
      return List.of(rows);
    }
    List<List<Block>> runs = runs(capacity / environment.threads().size());
    List<List<Block>> cells = Stream.<List<Block>>generate(ArrayList::new).limit(count()).toList();
    environment
        .threads()
        .forEach(
            runs.size(),
            run -> {
              environment.cancellation().check();
              Batch batch = Batch.concat(runs.get(run).stream().map(Block::read).toList());
              Scatter.split(
                  batch,
                  cellOfRow(batch),
                  cells.size(),
                  (part, cell) -> {
                    List<Block> written = store.write(part);
                    synchronized (cells) {
                      cells.get(cell).addAll(written);
                    }
                  });
            });
    return cells;
  }

  private List<List<Block>> runs(long capacity) {
    List<List<Block>> runs = new ArrayList<>();
    long bytes = 0;
    long rowCount = 0;
    for (Block block : rows) {
      long own = 2 * block.bytes() + (long) ROW_BYTES * block.rowCount();
      if (runs.isEmpty() || bytes + own > capacity || rowCount >= MAX_RUN_ROWS) {
        runs.add(new ArrayList<>());
        bytes = 0;
        rowCount = 0;
      }
      runs.get(runs.size() - 1).add(block);
      bytes += own;
      rowCount += block.rowCount();
    }
    return runs;
  }

  private int[] cellOfRow(Batch batch) {
    int[] cells = new int[batch.rowCount()];
    for (Axis axis : axes) {
      int[] buckets = axis.buckets().of(batch.column(axis.column()), axis.form());
      int count = axis.buckets().count();
      for (int row = 0; row < cells.length; row++) {
        cells[row] = cells[row] * count + buckets[row];
      }
    }
    for (Axis axis : axes) {
      boolean[] nulls = axis.dropsNulls() ? batch.column(axis.column()).nulls() : null;
      for (int row = 0; nulls != null && row < cells.length; row++) {
        cells[row] = nulls[row] ? Scatter.NOWHERE : cells[row];
      }
    }
    return cells;
  }
}
