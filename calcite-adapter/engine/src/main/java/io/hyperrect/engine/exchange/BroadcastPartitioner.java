package io.hyperrect.engine.exchange;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.exchange.routing.AtomRouter;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Every row goes to every partition.
 *
 * @param columns those to send, or null for all
 */
public record BroadcastPartitioner(int partitions, @Nullable List<Integer> columns)
    implements Partitioner {
  @Override
  public Sender open(AtomRouter.Destination destination) {
    return (rows, piece, offset) -> {
      Batch sent = columns == null ? rows : rows.project(columns);
      for (int partition = 0; partition < partitions; partition++) {
        destination.rows(partition, sent);
      }
    };
  }
}
