package io.hyperrect.engine.schedule;

import io.hyperrect.engine.exchange.BroadcastPartitioner;
import io.hyperrect.engine.exchange.Partitioner;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;

/** An exchange as it was laid out: the rows of a stage, and how they are shared out. */
final class Transfer {
  private final Stage source;
  private final Partitioner partitioner;
  private final List<Task> readers = new ArrayList<>();
  private int unfed;

  /** It holds the stage until all so many partitions have their rows. */
  Transfer(Stage source, Partitioner partitioner, int partitions) {
    this.source = source.retain();
    this.partitioner = partitioner;
    this.unfed = partitions;
  }

  /** The transfer of all rows to one reader. */
  static Transfer whole(Stage source) {
    return new Transfer(source, new BroadcastPartitioner(1, null), 1);
  }

  Stage source() {
    return source;
  }

  Partitioner partitioner() {
    return partitioner;
  }

  RelDataType rowType() {
    return source.rowType();
  }

  /** The tasks that have been given rows. */
  List<Task> readers() {
    return readers;
  }

  /** Notes that a partition has its rows, and says whether it was the last. */
  boolean fed(Task reader) {
    readers.add(reader);
    return --unfed == 0;
  }
}
