package io.hyperrect.engine.memory;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.memory.Budget.Charge;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Collects batches, and keeps them in memory, without a copy, until the budget wants the room. Rows
 * are added first and read afterwards, each by any number of threads.
 */
public final class Store implements Pieces, Reclaimable {
  private static final int MAX_BLOCK_ROWS = 1 << 15;
  private static final long MAX_BLOCK_BYTES = 1 << 21;
  private static final int BLOCKS_IN_BUDGET = 128;

  /** Kept rows leave this part of the budget to those who compute. */
  private static final int HEADROOM_SHARE = 4;

  private static final int FORCED_BLOCKS = 3;

  private record Attachment(Object value, long bytes) {}

  private final Workspace workspace;
  private final Budget budget;
  private final SpillFile file;
  private final Meter meter;
  private final Reservation reservation;
  private final Reservation unspillable;
  private final long blockBytes;

  /** The last rows, which are in memory and not yet cut into blocks. */
  private final List<Batch> tail = new ArrayList<>();

  private final List<Block> blocks = new ArrayList<>();

  /** The blocks before this one are on disk, or can never be. */
  private int firstResident;

  /** All batches as they were added, until one of them moves. */
  private @Nullable List<Batch> intact = new ArrayList<>();

  /** The blocks from {@link #write}. */
  private final List<Block> loose = new ArrayList<>();

  private final Map<Object, Attachment> attachments = new HashMap<>();
  private final Reservation attached;
  private long rowCount;
  private long bytes;
  private int owners = 1;

  Store(Workspace workspace, SpillFile file, Meter meter) {
    this.meter = meter;
    this.workspace = workspace;
    this.budget = workspace.budget();
    this.file = file;
    this.reservation = new Reservation(budget, meter);
    this.unspillable = new Reservation(budget, meter);
    this.attached = new Reservation(budget, meter);
    this.blockBytes = Math.min(MAX_BLOCK_BYTES, budget.limit() / BLOCKS_IN_BUDGET);
  }

  /** Keeps the rows. If there is no room, the largest stores spill, which may be this one. */
  public void add(Batch batch) {
    if (batch.rowCount() == 0) {
      return;
    }
    Charge charge = Charge.of(batch);
    if (!tryAdd(batch, charge, false)) {
      budget.reclaim(Math.min(budget.limit(), charge.bytes() + headroom()), List.of());
      tryAdd(batch, charge, true);
    }
  }

  /** Keeps all that is left of a stream, and closes that. */
  public Store addAll(BatchStream rows) {
    try (rows) {
      for (Batch batch = rows.next(); batch != null; batch = rows.next()) {
        add(batch);
      }
      return this;
    }
  }

  /** Puts rows straight on disk, and returns their blocks. They are not among {@link #blocks}. */
  public List<Block> write(Batch batch) {
    List<Block> written = cut(batch);
    for (Block block : written) {
      spill(block);
    }
    synchronized (this) {
      checkOpen();
      loose.addAll(written);
    }
    return written;
  }

  /**
   * Makes one batch of all rows if there is room for the copy, so that all who read them share the
   * same columns. It is for the time between adding and reading.
   */
  public synchronized void compact() {
    if (intact == null || intact.size() < 2 || !blocks.isEmpty() || rowCount > MAX_BATCH_ROWS) {
      return;
    }
    try (Reservation copy = new Reservation(budget)) {
      if (copy.tryGrow(bytes)) {
        Batch all = Batch.concat(intact);
        intact = new ArrayList<>(List.of(all));
        tail.clear();
        tail.add(all);
        reservation.clear();
        reservation.hold(all);
      }
    }
  }

  @Override
  public synchronized long rowCount() {
    return rowCount;
  }

  @Override
  public synchronized long bytes() {
    return bytes;
  }

  @Override
  public synchronized @Nullable List<Batch> resident() {
    checkOpen();
    return intact == null ? null : List.copyOf(intact);
  }

  @Override
  public synchronized List<Block> blocks() {
    checkOpen();
    tail.forEach(batch -> blocks.addAll(cut(batch)));
    tail.clear();
    return List.copyOf(blocks);
  }

  @Override
  public synchronized void attach(Object key, Object value, long size) {
    if (intact != null
        && !attachments.containsKey(key)
        && size + headroom() <= budget.available()
        && attached.tryGrow(size)) {
      attachments.put(key, new Attachment(value, size));
    }
  }

  @Override
  public synchronized @Nullable Object detach(Object key) {
    Attachment found = attachments.isEmpty() ? null : attachments.remove(key);
    if (found == null) {
      return null;
    }
    attached.overdraw(-found.bytes);
    return found.value;
  }

  @Override
  public synchronized Pieces retain() {
    checkOpen();
    owners++;
    return this;
  }

  @Override
  public void close() {
    synchronized (this) {
      if (owners != 1) {
        owners = Math.max(0, owners - 1);
        return;
      }
    }
    free();
  }

  @Override
  public long residentBytes() {
    return reservation.bytes() + attached.bytes();
  }

  /** If a write fails, every row is still somewhere. */
  @Override
  public synchronized void reclaim() {
    if (owners == 0 || (tail.isEmpty() && firstResident == blocks.size())) {
      return;
    }
    intact = null;
    attachments.clear();
    attached.clear();
    Collections.reverse(tail);
    try {
      spillBlocks();
      while (!tail.isEmpty()) {
        blocks.addAll(cut(takeRun()));
        spillBlocks();
      }
    } finally {
      Collections.reverse(tail);
    }
    reservation.clear();
  }

  void free() {
    synchronized (this) {
      owners = 0;
      blocks.forEach(Block::free);
      loose.forEach(Block::free);
      blocks.clear();
      loose.clear();
      tail.clear();
      intact = null;
      reservation.close();
      unspillable.close();
      attachments.clear();
      attached.close();
    }
    workspace.forget(this);
  }

  private synchronized boolean tryAdd(Batch batch, Charge charge, boolean always) {
    if (owners == 0) {
      return true;
    }
    boolean held = !workspace.isForced() && reservation.tryHold(charge, headroom());
    if (!held && !always && !workspace.isForced()) {
      return false;
    }
    tail.add(batch);
    if (intact != null) {
      intact.add(batch);
    }
    rowCount += batch.rowCount();
    bytes += charge.bytes();
    // Rows that have outgrown memory once only wait there until they fill a block.
    if (!held || (intact == null && reservation.bytes() >= blockBytes)) {
      reclaim();
    }
    return true;
  }

  private long headroom() {
    return budget.limit() / HEADROOM_SHARE;
  }

  /** Takes a large batch, or about a block of small ones, from the end of the tail. */
  private Batch takeRun() {
    List<Batch> run = new ArrayList<>();
    long runBytes = 0;
    long runRows = 0;
    for (int i = tail.size() - 1; i >= 0; i--) {
      runBytes += HeapSize.of(tail.get(i));
      runRows += tail.get(i).rowCount();
      if (!run.isEmpty() && (runBytes > blockBytes || runRows > MAX_BLOCK_ROWS)) {
        break;
      }
      run.add(tail.get(i));
    }
    Batch rows = Batch.concat(run);
    tail.subList(tail.size() - run.size(), tail.size()).clear();
    return rows;
  }

  private void spillBlocks() {
    for (; firstResident < blocks.size(); firstResident++) {
      spill(blocks.get(firstResident));
    }
  }

  private void spill(Block block) {
    if (block.spill()) {
      meter.spill(block.bytes());
    } else {
      unspillable.overdraw(block.bytes());
    }
  }

  private List<Block> cut(Batch batch) {
    int rows = batch.rowCount();
    double rowBytes = (double) HeapSize.ofCopy(batch) / rows;
    int step = (int) Math.max(1, Math.min(MAX_BLOCK_ROWS, blockBytes / rowBytes));
    if (workspace.isForced()) {
      step = Math.min(step, (rows - 1) / FORCED_BLOCKS + 1);
    }
    List<Block> cut = new ArrayList<>();
    for (long from = 0; from < rows; from += step) {
      int to = (int) Math.min(rows, from + step);
      cut.add(new Block(file, batch, (int) from, to, (long) Math.ceil(rowBytes * (to - from))));
    }
    return cut;
  }

  private void checkOpen() {
    if (owners == 0) {
      throw Workspace.stopped();
    }
  }
}
