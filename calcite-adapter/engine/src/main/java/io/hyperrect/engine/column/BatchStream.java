package io.hyperrect.engine.column;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Rows that are pulled a batch at a time, by one thread. */
public interface BatchStream extends AutoCloseable {
  /** The next batch, which may have no rows, or null after the last. */
  @Nullable Batch next();

  /** Stops the work behind the stream. Any thread may call it, any number of times. */
  @Override
  default void close() {}

  static BatchStream of(List<Batch> batches) {
    Iterator<Batch> remaining = batches.iterator();
    return () -> remaining.hasNext() ? remaining.next() : null;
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
