package io.hyperrect.engine.memory;

import com.google.common.collect.MapMaker;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.atomic.LongAdder;

/**
 * A number of bytes that concurrent queries share. Memory is taken from it through a {@link
 * Reservation}, before it is allocated.
 *
 * <p>Three things happen when it runs short, in this order: a join waits for running joins, rows
 * that are only being kept move to disk or are dropped, and the work is cut to fit what is left.
 */
public final class Budget {
  /** The least limit. */
  public static final long MIN_BYTES = 1 << 16;

  /** What the heap holds besides the budget, however small it is: classes, plans and buffers. */
  private static final long BASE_BYTES = 40L << 20;

  /** Read once, since some collectors report a size that changes as they work. */
  private static final long HEAP_BYTES = Runtime.getRuntime().maxMemory();

  private static final double DEFAULT_SHARE = 2.0 / 3;
  private static final double LARGEST_SHARE = 0.8;
  private static final int GUARANTEES = 16;

  /** A smaller column is charged to each holder, which is cheaper than finding out who has it. */
  private static final long TRACKED_BYTES = 1 << 15;

  private static final ConcurrentMap<Long, Budget> SHARED = new MapMaker().weakValues().makeMap();

  /**
   * What the budget has seen since it was made.
   *
   * @param usedBytes reserved now
   * @param openFiles spill files that exist now
   * @param subBoxes how many parts of boxes were joined, of boxes that did not fit
   */
  public record Usage(
      long usedBytes,
      long peakBytes,
      long writtenBytes,
      long readBytes,
      long openFiles,
      long subBoxes) {}

  /** The price of one batch: the large columns, which are paid for once, and the rest. */
  record Charge(List<Column> tracked, List<Long> trackedBytes, long otherBytes) {
    static Charge of(Batch batch) {
      List<Column> tracked = new ArrayList<>(0);
      List<Long> trackedBytes = new ArrayList<>(0);
      long other = 0;
      for (Column column : batch.columns()) {
        long bytes = HeapSize.of(column);
        if (bytes < TRACKED_BYTES) {
          other += bytes;
        } else if (!tracked.contains(column)) {
          tracked.add(column);
          trackedBytes.add(bytes);
        }
      }
      return new Charge(tracked, trackedBytes, other);
    }

    long bytes() {
      long bytes = otherBytes;
      for (long each : trackedBytes) {
        bytes += each;
      }
      return bytes;
    }
  }

  final LongAdder writtenBytes = new LongAdder();
  final LongAdder readBytes = new LongAdder();
  final LongAdder openFiles = new LongAdder();
  private final LongAdder subBoxes = new LongAdder();

  private final long limit;
  private final IdentityHashMap<Column, Integer> holders = new IdentityHashMap<>();
  private final Set<Reclaimable> reclaimables = new LinkedHashSet<>();
  private final Set<Reservation> running = new LinkedHashSet<>();
  private final List<Runnable> waiting = new ArrayList<>();
  private long used;
  private long peak;
  private volatile Faults faults = Faults.NONE;

  /** A budget that nobody else uses. */
  public Budget(long limit) {
    this.limit = limit;
  }

  /** The process's budget for those who name no size. */
  public static Budget standard() {
    return shared(shareOfHeap(DEFAULT_SHARE));
  }

  /** The process's budget of this size, or of as much as the heap can give. */
  public static Budget shared(long bytes) {
    return SHARED.computeIfAbsent(Math.min(bytes, shareOfHeap(LARGEST_SHARE)), Budget::new);
  }

  private static long shareOfHeap(double share) {
    return (long) (share * Math.max(HEAP_BYTES / 4, HEAP_BYTES - BASE_BYTES));
  }

  public long limit() {
    return limit;
  }

  /** What an operator may hold even when the budget is spent, so that it can always go on. */
  public long guaranteed() {
    return limit / GUARANTEES;
  }

  /** What is not reserved now. */
  public synchronized long available() {
    return Math.max(0, limit - used);
  }

  public synchronized Usage usage() {
    return new Usage(
        used, peak, writtenBytes.sum(), readBytes.sum(), openFiles.sum(), subBoxes.sum());
  }

  public void countSubBox() {
    subBoxes.increment();
  }

  /** Makes reservations and writes fail on purpose, for tests. */
  public void inject(Faults injected) {
    faults = injected;
  }

  /**
   * Moves kept rows out of memory, the largest first, until so many bytes are available or nothing
   * is left to move.
   *
   * @param spared what must stay
   */
  public void reclaim(long bytes, Collection<?> spared) {
    List<Map.Entry<Reclaimable, Long>> candidates;
    synchronized (this) {
      if (available() >= bytes) {
        return;
      }
      candidates =
          reclaimables.stream()
              .filter(each -> !spared.contains(each))
              .map(each -> Map.entry(each, each.residentBytes()))
              .filter(each -> each.getValue() > 0)
              .sorted(Map.Entry.comparingByValue(Comparator.reverseOrder()))
              .toList();
    }
    for (int i = 0; i < candidates.size() && available() < bytes; i++) {
      candidates.get(i).getKey().reclaim();
    }
  }

  /**
   * Runs the callback once, when a running join ends or pauses, if that brings so many bytes within
   * reach or such joins hold much of the budget. A running join waits for nothing, so this cannot
   * deadlock.
   *
   * @return false if there is nothing to wait for, and the callback will not run
   */
  public synchronized boolean awaitJoin(long bytes, Runnable callback) {
    long held = running.stream().mapToLong(Reservation::bytes).sum();
    if (held == 0 || (available() + held < bytes && held < limit / 4)) {
      return false;
    }
    waiting.add(callback);
    return true;
  }

  Faults faults() {
    return faults;
  }

  synchronized void register(Reclaimable reclaimable) {
    reclaimables.add(reclaimable);
  }

  synchronized void unregister(Reclaimable reclaimable) {
    reclaimables.remove(reclaimable);
  }

  /** Takes the bytes, or with a negative number gives them back. It may overdraw. */
  synchronized void take(long bytes) {
    used += bytes;
    peak = Math.max(peak, used);
  }

  /** What taking the charge would add. */
  synchronized long price(Charge charge) {
    long bytes = charge.otherBytes();
    for (int i = 0; i < charge.tracked().size(); i++) {
      bytes += holders.containsKey(charge.tracked().get(i)) ? 0 : charge.trackedBytes().get(i);
    }
    return bytes;
  }

  synchronized void take(Charge charge) {
    take(price(charge));
    charge.tracked().forEach(column -> holders.merge(column, 1, Integer::sum));
    charge.tracked().forEach(column -> column.paid(true));
  }

  synchronized void giveBack(Charge charge) {
    charge.tracked().forEach(c -> holders.computeIfPresent(c, (key, n) -> n > 1 ? n - 1 : null));
    charge.tracked().forEach(column -> column.paid(false));
    take(-price(charge));
  }

  synchronized void startJoin(Reservation reservation) {
    running.add(reservation);
  }

  void stopJoin(Reservation reservation) {
    List<Runnable> woken;
    synchronized (this) {
      if (!running.remove(reservation)) {
        return;
      }
      woken = List.copyOf(waiting);
      waiting.clear();
    }
    woken.forEach(Runnable::run);
  }
}
