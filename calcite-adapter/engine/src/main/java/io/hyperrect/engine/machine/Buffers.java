package io.hyperrect.engine.machine;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.bitmap.Bitmap;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.memory.Meter;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Threads;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** A machine's numbered buffers of rows. Any thread may use them. */
final class Buffers {
  private final Workspace workspace;
  private final boolean measured;
  private final Map<Integer, Pieces> open = new HashMap<>();
  private final BitSet dropped = new BitSet();
  private final Map<Integer, BufferMetrics> received = new ConcurrentHashMap<>();
  private final Map<Integer, Meter> meters = new HashMap<>();

  /** With {@code measured}, received bytes are counted, which takes a pass over every text. */
  Buffers(Workspace workspace, boolean measured) {
    this.workspace = workspace;
    this.measured = measured;
  }

  void receive(Message.Parcel parcel, boolean overLink) {
    Bitmap bitmap = parcel.bitmap();
    if (find(parcel.buffer()) instanceof Store store) {
      Batch rows = bitmap == null ? requireNonNull(parcel.rows()) : bitmap.toBatch();
      store.add(rows);
      if (measured) {
        count(
            parcel.buffer(),
            rows,
            overLink,
            bitmap == null ? 0 : bitmap.bytesAsRows() - bitmap.bytes());
      }
    }
  }

  /**
   * Makes some rows of this process all that a buffer has. Nothing is copied, so a join indexes
   * once the atoms that are given the same rows.
   */
  void share(int number, Pieces rows, boolean overLink, Threads threads) {
    put(number, rows.retain());
    if (measured) {
      rows.replay(threads, (batch, piece, offset) -> count(number, batch, overLink, 0));
    }
  }

  /** Takes over the caller's ownership of some rows. */
  void put(int number, Pieces rows) {
    synchronized (this) {
      if (!dropped.get(number)) {
        open.put(number, rows);
        return;
      }
    }
    rows.close();
    throw stopped();
  }

  /** A buffer's rows, which stay its own. One that nothing has reached is empty. */
  Pieces get(int number) {
    Pieces rows = find(number);
    if (rows == null) {
      throw stopped();
    }
    return rows;
  }

  /** Removes a buffer, and makes the caller the owner of its rows. */
  synchronized Pieces take(int number) {
    Pieces rows = get(number);
    dropped.set(number);
    open.remove(number);
    return rows;
  }

  void drop(int number) {
    Pieces rows;
    synchronized (this) {
      dropped.set(number);
      rows = open.remove(number);
    }
    if (rows != null) {
      rows.close();
    }
  }

  synchronized boolean isDropped(int number) {
    return dropped.get(number);
  }

  synchronized Map<Integer, BufferMetrics> metrics() {
    Map<Integer, BufferMetrics> all = new HashMap<>(received);
    meters.forEach(
        (number, meter) ->
            all.merge(
                number,
                new BufferMetrics(0, 0, 0, 0, meter.peakBytes(), meter.spilledBytes()),
                BufferMetrics::plus));
    return all;
  }

  static HyperrectException stopped() {
    return new HyperrectException(ErrorCode.CANCELLED, "The query was stopped");
  }

  private void count(int number, Batch rows, boolean overLink, long saved) {
    long bytes = rows.bytes() - saved;
    received.merge(
        number,
        new BufferMetrics(rows.rowCount(), bytes, overLink ? bytes : 0, saved, 0, 0),
        BufferMetrics::plus);
  }

  private synchronized @Nullable Pieces find(int number) {
    return dropped.get(number)
        ? null
        : open.computeIfAbsent(
            number,
            unused ->
                measured
                    ? workspace.store(meters.computeIfAbsent(number, same -> new Meter()))
                    : workspace.store());
  }
}
