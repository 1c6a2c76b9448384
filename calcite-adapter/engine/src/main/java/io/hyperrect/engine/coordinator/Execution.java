package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.runtime.Optimization;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.apache.calcite.linq4j.Enumerable;
import org.jspecify.annotations.Nullable;

/** One run of a tree of sources, with its parameters. It belongs to the thread that reads it. */
public final class Execution {
  private static final int QUEUES_IN_BUDGET = 32;

  private final Engine engine;
  private final JoinEnvironment environment;
  private final List<Enumerable<@Nullable Object[]>> enumerables;
  private final @Nullable Consumer<JoinReport> listener;
  private final Map<Source, Integer> readers = new HashMap<>();
  private final Map<Source, Pieces> shared = new HashMap<>();
  private final Set<BatchStream> running = ConcurrentHashMap.newKeySet();
  private final Workspace workspace;

  private Execution(
      Engine engine,
      JoinEnvironment environment,
      List<Enumerable<@Nullable Object[]>> enumerables,
      @Nullable Consumer<JoinReport> listener) {
    this.engine = engine;
    this.environment = environment;
    this.enumerables = enumerables;
    this.listener = listener;
    this.workspace =
        new Workspace(engine.options().memory(), !environment.uses(Optimization.IN_MEMORY));
  }

  /**
   * Reads the root's atoms, and starts it. Its memory and files are freed when the stream ends,
   * fails or is closed.
   *
   * @param enumerables the rows of each {@link EnumerableSource}
   * @param listener hears of each join when it ends; without one, joins measure less
   */
  public static BatchStream start(
      Source root,
      Engine engine,
      JoinEnvironment environment,
      List<Enumerable<@Nullable Object[]>> enumerables,
      @Nullable Consumer<JoinReport> listener) {
    Execution execution = new Execution(engine, environment, enumerables, listener);
    execution.countReaders(root);
    try {
      return execution.new Result(execution.open(root));
    } catch (RuntimeException | Error failure) {
      execution.end();
      throw failure;
    }
  }

  /** A source's rows. Those that several readers want are kept until the last has them. */
  BatchStream open(Source source) {
    if (hasOneReader(source)) {
      return source.compute(this);
    }
    return hold(source).stream();
  }

  /** All of a source's rows, which the caller closes. It counts as one {@link #open}. */
  Pieces hold(Source source) {
    int laterReaders = readers.merge(source, -1, Integer::sum);
    Pieces rows = shared.remove(source);
    if (rows == null) {
      Store store = hold(source.compute(this));
      if (laterReaders > 0) {
        store.compact();
      }
      rows = store;
    }
    if (laterReaders > 0) {
      shared.put(source, rows.retain());
    }
    return rows;
  }

  /** All of a stream's rows, which the caller closes. */
  Store hold(BatchStream rows) {
    try (rows) {
      Store store = workspace.store();
      for (Batch batch = rows.next(); batch != null; batch = rows.next()) {
        store.add(batch);
      }
      return store;
    }
  }

  /** Whether a source is still to be computed, and for one reader alone. */
  boolean hasOneReader(Source source) {
    return readers.getOrDefault(source, 0) == 1 && !shared.containsKey(source);
  }

  /** The query's memory and spill file. */
  Workspace workspace() {
    return workspace;
  }

  /** Where so many tasks put their results. */
  ResultQueue resultQueue(int taskCount) {
    long bytes = workspace.budget().limit() / QUEUES_IN_BUDGET;
    return new ResultQueue(taskCount, bytes, environment.cancellation());
  }

  /** Makes sure that a stream with work behind it is closed, whatever becomes of its reader. */
  void closeAtEnd(BatchStream stream) {
    running.add(stream);
  }

  /** Says that a stream has been closed. */
  void forget(BatchStream stream) {
    running.remove(stream);
  }

  Engine engine() {
    return engine;
  }

  JoinEnvironment environment() {
    return environment;
  }

  Enumerable<@Nullable Object[]> enumerable(int index) {
    return enumerables.get(index);
  }

  @Nullable Consumer<JoinReport> listener() {
    return listener;
  }

  private void countReaders(Source source) {
    if (readers.merge(source, 1, Integer::sum) == 1) {
      source.inputs().forEach(this::countReaders);
    }
  }

  private void end() {
    try {
      running.forEach(BatchStream::close);
    } finally {
      workspace.close();
    }
  }

  /** The root's rows, with whose end the execution ends. */
  private final class Result extends ClosingStream {
    private final BatchStream rows;

    Result(BatchStream rows) {
      this.rows = rows;
    }

    @Override
    @Nullable Batch read() {
      return rows.next();
    }

    @Override
    void release() {
      // The joins stop first, since the reader may be waiting for one inside the stream.
      try (rows) {
        end();
      }
    }
  }
}
