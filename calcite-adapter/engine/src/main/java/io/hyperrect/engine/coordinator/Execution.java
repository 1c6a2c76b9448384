package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.memory.Pieces;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.calcite.linq4j.Enumerable;
import org.jspecify.annotations.Nullable;

/** One run of a tree of sources, with its parameters. It belongs to the thread that reads it. */
public final class Execution {
  private final Engine engine;
  private final JoinEnvironment environment;
  private final List<Enumerable<@Nullable Object[]>> enumerables;
  private final @Nullable Consumer<JoinReport> listener;
  private final Map<Source, Integer> readers = new HashMap<>();
  private final Map<Source, List<Batch>> shared = new HashMap<>();

  private Execution(
      Engine engine,
      JoinEnvironment environment,
      List<Enumerable<@Nullable Object[]>> enumerables,
      @Nullable Consumer<JoinReport> listener) {
    this.engine = engine;
    this.environment = environment;
    this.enumerables = enumerables;
    this.listener = listener;
  }

  /**
   * Reads the root's atoms, and starts it.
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
    return execution.open(root);
  }

  /** A source's rows. Those that several readers want are kept until the last has them. */
  BatchStream open(Source source) {
    int laterReaders = readers.merge(source, -1, Integer::sum);
    List<Batch> batches = laterReaders > 0 ? shared.get(source) : shared.remove(source);
    if (batches == null) {
      if (laterReaders == 0) {
        return source.compute(this);
      }
      List<Batch> pieces = source.compute(this).drain();
      batches = pieces.isEmpty() ? pieces : List.of(Batch.concat(pieces));
      shared.put(source, batches);
    }
    return BatchStream.of(batches);
  }

  /** All of a source's rows, which the caller closes. It counts as one {@link #open}. */
  Pieces hold(Source source) {
    return Pieces.of(open(source).drain());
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
}
