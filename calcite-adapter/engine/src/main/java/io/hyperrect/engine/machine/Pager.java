package io.hyperrect.engine.machine;

import io.hyperrect.engine.data.codec.BatchCodec;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * Cuts a stream into replies that are neither too large for a link nor too small to be worth one.
 */
final class Pager {
  private static final long PAGE_BYTES = 1 << 19;

  /** Rows wait no longer than about this for more to fill their page. */
  private static final long WAIT_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

  private final BatchStream rows;

  Pager(BatchStream stream) {
    rows = stream.flatMap(batch -> BatchStream.of(BatchCodec.split(batch, PAGE_BYTES)));
  }

  synchronized Message.Page next() {
    List<Batch> batches = new ArrayList<>();
    long first = 0;
    for (long bytes = 0;
        bytes < PAGE_BYTES / 2 && (batches.isEmpty() || System.nanoTime() - first < WAIT_NANOS); ) {
      Batch batch = rows.next();
      if (batch == null) {
        return new Message.Page(batches, true);
      } else if (batch.rowCount() > 0) {
        first = batches.isEmpty() ? System.nanoTime() : first;
        batches.add(batch);
        bytes += batch.bytes();
      }
    }
    return new Message.Page(batches, false);
  }
}
