package io.hyperrect.driver.internal.run;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The statements that have started and not ended: of one connection, or of a whole server. */
public final class RunningQueries {
  private final AtomicLong ids = new AtomicLong();
  private final ConcurrentNavigableMap<Long, Entry> running = new ConcurrentSkipListMap<>();
  private final Listener listener;

  /** Is told of each statement, on the thread that starts or ends it. */
  public interface Listener {
    default void started(Entry query) {}

    /** The failure is null if it gave all its rows, or all that its reader wanted. */
    default void ended(Entry query, @Nullable HyperrectException failure) {}
  }

  /** Queries of which nobody is told. */
  public RunningQueries() {
    this(new Listener() {});
  }

  public RunningQueries(Listener listener) {
    this.listener = listener;
  }

  /** Lists a run until its entry is ended. */
  public Entry start(String client, String sql, StatementRun run) {
    Entry entry = new Entry(client, sql, run);
    run.listIn(this);
    running.put(entry.id, entry);
    listener.started(entry);
    return entry;
  }

  /** Oldest first. */
  public List<Entry> list() {
    return List.copyOf(running.values());
  }

  /** Stops a statement, whose reader then gets an error. */
  public void kill(long id) {
    Entry entry = running.get(id);
    if (entry == null) {
      throw new HyperrectException(
          ErrorCode.INVALID_QUERY,
          "Query " + id + " is not running. SHOW QUERIES lists those that are.");
    }
    entry.end(new HyperrectException(ErrorCode.CANCELLED, "The query was killed"));
    entry.run.stop();
  }

  /** One run of a statement. */
  public final class Entry {
    private final long id = ids.incrementAndGet();
    private final Instant started = Instant.now();
    private final long startedNanos = System.nanoTime();
    private final String client;
    private final String sql;
    private final StatementRun run;

    private Entry(String client, String sql, StatementRun run) {
      this.client = client;
      this.sql = sql;
      this.run = run;
    }

    public long id() {
      return id;
    }

    /** Who sent it to a server; empty elsewhere. */
    public String client() {
      return client;
    }

    public String sql() {
      return sql;
    }

    public StatementRun run() {
      return run;
    }

    public Instant started() {
      return started;
    }

    public double seconds() {
      return (System.nanoTime() - startedNanos) / 1e9;
    }

    /** Takes it off the list. Only the first call counts. */
    public void end(@Nullable HyperrectException failure) {
      if (running.remove(id) != null) {
        listener.ended(this, failure);
      }
    }
  }
}
