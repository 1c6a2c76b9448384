package io.hyperrect.engine.memory;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The memory and the spill file of one query on one machine, or of one of its operators. Closing it
 * frees whatever it still has, so no path of failure can leak.
 */
public final class Workspace implements AutoCloseable {
  private final Budget budget;
  private final boolean forced;
  private final SpillFile file;
  private final Set<Store> stores = new LinkedHashSet<>();
  private final List<Reservation> reservations = new ArrayList<>();
  private final Set<Workspace> children = new LinkedHashSet<>();
  private final @Nullable Workspace parent;
  private final Meter meter;
  private final QueryCache cache;
  private boolean closed;

  /** With {@code forced}, everything spills however small it is. */
  public Workspace(Memory memory, boolean forced) {
    this(memory.budget(), forced, new SpillFile(memory), null, new Meter());
  }

  private Workspace(
      Budget budget, boolean forced, SpillFile file, @Nullable Workspace parent, Meter meter) {
    this.budget = budget;
    this.forced = forced;
    this.file = file;
    this.parent = parent;
    this.meter = meter;
    this.cache = parent == null ? new QueryCache(budget) : parent.cache;
  }

  /** A part that may be closed earlier, and is with this at the latest. It shares the file. */
  public Workspace child() {
    return child(meter);
  }

  /** The same, with a meter of its own. */
  public synchronized Workspace child(Meter own) {
    checkOpen();
    Workspace child = new Workspace(budget, forced, file, this, own);
    children.add(child);
    return child;
  }

  public Budget budget() {
    return budget;
  }

  /** The cache that all of the query's workspaces on this machine share. */
  public QueryCache cache() {
    return cache;
  }

  /** Whether everything is to spill, however small it is. */
  public boolean isForced() {
    return forced;
  }

  /** An empty store. */
  public Store store() {
    return store(meter);
  }

  /** An empty store that counts on another meter. */
  public synchronized Store store(Meter own) {
    checkOpen();
    Store store = new Store(this, file, own);
    stores.add(store);
    budget.register(store);
    return store;
  }

  /** An empty reservation. */
  public synchronized Reservation reservation() {
    checkOpen();
    Reservation reservation = new Reservation(budget, meter);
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
    List<Workspace> parts;
    synchronized (this) {
      closed = true;
      open = List.copyOf(stores);
      reserved = List.copyOf(reservations);
      parts = List.copyOf(children);
    }
    parts.forEach(Workspace::close);
    open.forEach(Store::free);
    if (parent == null) {
      cache.close();
      file.close();
    } else {
      synchronized (parent) {
        parent.children.remove(this);
      }
    }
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
