package io.hyperrect.engine.memory;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import java.lang.ref.Cleaner;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Keeps columns that could be read again from being collected, until the budget wants the room. */
public final class Cache implements Reclaimable {
  private static final Cleaner CLEANER = Cleaner.create();

  private final Reservation reservation;
  private final Set<Column> columns = new HashSet<>();

  private Cache(Budget budget) {
    reservation = new Reservation(budget);
  }

  /** A cache that ends when its owner is collected. */
  public static Cache of(Object owner, Budget budget) {
    Cache cache = new Cache(budget);
    budget.register(cache);
    CLEANER.register(
        owner,
        () -> {
          budget.unregister(cache);
          cache.reclaim();
        });
    return cache;
  }

  /** Keeps and pays for a column that is in memory. */
  public synchronized void keep(Column column) {
    if (columns.add(column)) {
      reservation.hold(new Batch(column.size(), List.of(column)));
    }
  }

  @Override
  public long residentBytes() {
    return reservation.bytes();
  }

  @Override
  public synchronized void reclaim() {
    columns.clear();
    reservation.clear();
  }
}
