package io.hyperrect.remote.coordinator;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.wire.FrameWriter;
import io.hyperrect.engine.wire.ValueCodec;
import java.util.List;
import org.apache.calcite.avatica.util.ByteString;

/** A multiset of rows, compared by their binary form. Any thread may use it. */
final class RowBag {
  /** What a hash table spends on a row, besides its values. */
  private static final int ENTRY_BYTES = 112;

  private final Multiset<ByteString> rows = HashMultiset.create();

  RowBag(List<Batch> batches) {
    for (Batch batch : batches) {
      for (int row = 0; row < batch.rowCount(); row++) {
        rows.add(key(batch, row));
      }
    }
  }

  /** About the memory that a batch would take in a bag. */
  static long bytesFor(Batch batch) {
    return 2 * batch.bytes() + (long) ENTRY_BYTES * batch.rowCount();
  }

  synchronized boolean isEmpty() {
    return rows.isEmpty();
  }

  /** The batch without the rows that are in the bag, which are taken out of that too. */
  synchronized Batch removeFrom(Batch batch) {
    if (rows.isEmpty()) {
      return batch;
    }
    int[] kept = new int[batch.rowCount()];
    int count = 0;
    for (int row = 0; row < kept.length; row++) {
      if (!rows.remove(key(batch, row))) {
        kept[count++] = row;
      }
    }
    return batch.gather(kept, count);
  }

  private static ByteString key(Batch batch, int row) {
    FrameWriter out = new FrameWriter();
    batch.columns().forEach(column -> ValueCodec.write(column.get(row), out));
    return new ByteString(out.finish());
  }
}
