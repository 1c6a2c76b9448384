package io.hyperrect.engine.data.column;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Rows that are pulled a batch at a time, by one thread. */
public interface BatchStream extends AutoCloseable {
  /** The next batch, which may have no rows, or null after the last. */
  @Nullable Batch next();

  /** Stops the work behind the stream. Any thread may call it, any number of times. */
  @Override
  default void close() {}

  /**
   * For partial states, whether no group is in two rows, so that they need no merging. It is known
   * once the first batch has been read.
   */
  default boolean hasDistinctGroups() {
    return false;
  }

  static BatchStream of(List<Batch> batches) {
    Iterator<Batch> remaining = batches.iterator();
    return () -> remaining.hasNext() ? remaining.next() : null;
  }

  /** The batches of each source in turn. A source is opened only once it is reached. */
  static <T> BatchStream concat(Iterable<T> sources, Function<T, BatchStream> open) {
    Iterator<T> remaining = sources.iterator();
    return new BatchStream() {
      private BatchStream current = () -> null;
      private volatile boolean closed;

      @Override
      public synchronized @Nullable Batch next() {
        Batch batch = closed ? null : current.next();
        while (batch == null && !closed && remaining.hasNext()) {
          current.close();
          current = open.apply(remaining.next());
          batch = current.next();
        }
        return batch;
      }

      @Override
      public void close() {
        closed = true;
        synchronized (this) {
          current.close();
        }
      }
    };
  }

  /** What is left, lazily. Closing the result closes this. */
  default Stream<Batch> stream() {
    return Stream.generate(this::next).takeWhile(Objects::nonNull).onClose(this::close);
  }

  /** Reads what is left, and closes the stream. */
  default List<Batch> drain() {
    try (BatchStream stream = this) {
      List<Batch> batches = new ArrayList<>();
      for (Batch batch = stream.next(); batch != null; batch = stream.next()) {
        batches.add(batch);
      }
      return batches;
    }
  }

  /** The batches of each stream that a function makes of a batch. They are not closed. */
  default BatchStream flatMap(Function<Batch, BatchStream> function) {
    BatchStream input = this;
    return new BatchStream() {
      private BatchStream current = () -> null;

      @Override
      public @Nullable Batch next() {
        Batch batch = current.next();
        while (batch == null) {
          current = () -> null;
          Batch outer = input.next();
          if (outer == null) {
            return null;
          }
          current = function.apply(outer);
          batch = current.next();
        }
        return batch;
      }

      @Override
      public void close() {
        input.close();
      }
    };
  }

  /** The stream of what a function makes of each batch. */
  default BatchStream map(UnaryOperator<Batch> function) {
    BatchStream input = this;
    return new BatchStream() {
      @Override
      public @Nullable Batch next() {
        Batch batch = input.next();
        return batch == null ? null : function.apply(batch);
      }

      @Override
      public void close() {
        input.close();
      }
    };
  }
}
