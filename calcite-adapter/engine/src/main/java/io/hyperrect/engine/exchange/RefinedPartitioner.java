package io.hyperrect.engine.exchange;

import io.hyperrect.engine.data.bitmap.Bitmap;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.exchange.routing.AtomRouter;

/** Shares out again the rows of one partition of another partitioner. */
public record RefinedPartitioner(Partitioner coarse, int partition, Partitioner fine)
    implements Partitioner {
  @Override
  public Sender open(AtomRouter.Destination destination) {
    Sender second = fine.open(destination);
    return coarse.open(
        new AtomRouter.Destination() {
          @Override
          public void rows(int task, Batch rows) {
            if (task == partition) {
              second.visit(rows, 0, 0);
            }
          }

          @Override
          public void bitmap(int task, Bitmap rows) {
            if (task == partition) {
              second.visit(rows.toBatch(), 0, 0);
            }
          }
        });
  }

  /** The second goes by values alone. */
  @Override
  public boolean usesPositions() {
    return coarse.usesPositions();
  }
}
