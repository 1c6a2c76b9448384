package io.hyperrect.engine.memory;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The last few things that a query's operators have made of columns on one machine, for a later
 * operator that needs the same. They go when the budget wants the room, and with the query.
 */
public final class QueryCache implements Reclaimable {
  private static final int MOST_ENTRIES = 4;

  /** An entry leaves so many times its own size available. */
  private static final int SPARE_FACTOR = 8;

  private record Entry(Object value, Reservation reservation) {}

  private final Budget budget;
  private final Map<Object, Entry> entries = new LinkedHashMap<>();
  private volatile long bytes;
  private boolean closed;

  QueryCache(Budget budget) {
    this.budget = budget;
  }

  public synchronized @Nullable Object get(Object key) {
    Entry entry = entries.get(key);
    return entry == null ? null : entry.value;
  }

  /** Keeps a value of some size, if there is room to spare, and pays for the columns in its key. */
  public synchronized void put(Object key, Set<Column> columns, Object value, long size) {
    long all = size + columns.stream().mapToLong(HeapSize::of).sum();
    if (closed || entries.containsKey(key) || SPARE_FACTOR * all > budget.available()) {
      return;
    }
    if (entries.size() == MOST_ENTRIES) {
      requireNonNull(entries.remove(entries.keySet().iterator().next())).reservation.close();
    }
    Reservation reservation = new Reservation(budget);
    reservation.overdraw(size);
    columns.forEach(column -> reservation.hold(new Batch(column.size(), List.of(column))));
    entries.put(key, new Entry(value, reservation));
    bytes = entries.values().stream().mapToLong(entry -> entry.reservation.bytes()).sum();
    budget.register(this);
  }

  @Override
  public long residentBytes() {
    return bytes;
  }

  @Override
  public synchronized void reclaim() {
    entries.values().forEach(entry -> entry.reservation.close());
    entries.clear();
    bytes = 0;
    budget.unregister(this);
  }

  synchronized void close() {
    closed = true;
    reclaim();
  }
}
