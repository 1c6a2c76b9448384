package io.hyperrect.engine.memory;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The memory and the spill file of one query or task. Closing it frees whatever it still has, so no
 * path of failure can leak.
 */
public final class Workspace implements AutoCloseable {
  private final Budget budget;
  private final boolean forced;
  private final SpillFile file;
  private final Set<Store> stores = new LinkedHashSet<>();
  private final List<Reservation> reservations = new ArrayList<>();
  private boolean closed;

  /** With {@code forced}, everything spills however small it is. */
  public Workspace(Memory memory, boolean forced) {
    this.budget = memory.budget();
    this.forced = forced;
    this.file = new SpillFile(memory);
  }

  public Budget budget() {
    return budget;
  }

  /** Whether everything is to spill, however small it is. */
  public boolean isForced() {
    return forced;
  }

  /** An empty store. */
  public synchronized Store store() {
    checkOpen();
    Store store = new Store(this, file);
    stores.add(store);
    budget.register(store);
    return store;
  }

  /** An empty reservation. */
  public synchronized Reservation reservation() {
    checkOpen();
    Reservation reservation = new Reservation(budget);
    reservations.add(reservation);
    return reservation;
  }

  /**
   * Frees the reservations and gives up the stores. One that a task of another workspace has
   * retained goes too, so close a workspace only when those tasks are no longer wanted.
   */
  @Override
  public void close() {
    List<Store> open;
    List<Reservation> reserved;
    synchronized (this) {
      closed = true;
      open = List.copyOf(stores);
      reserved = List.copyOf(reservations);
    }
    open.forEach(Store::free);
    file.close();
    reserved.forEach(Reservation::close);
  }

  synchronized void forget(Store store) {
    stores.remove(store);
    budget.unregister(store);
  }

  static HyperrectException stopped() {
    return new HyperrectException(ErrorCode.CANCELLED, "The query was stopped");
  }

  private void checkOpen() {
    if (closed) {
      throw stopped();
    }
  }
}
