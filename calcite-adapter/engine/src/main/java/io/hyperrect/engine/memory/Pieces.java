package io.hyperrect.engine.memory;

import com.google.common.collect.Iterators;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.runtime.Threads;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Rows that were read once and can be replayed, from memory or from disk. A row keeps its piece and
 * its offset from one replay to the next. Any thread may call any method.
 */
public interface Pieces extends AutoCloseable {
  /** The most rows that are ever made into one batch. */
  int MAX_BATCH_ROWS = 1 << 30;

  long rowCount();

  /** The memory that all rows take, or took before they spilled. */
  long bytes();

  /** The batches as they were added, without a copy; null if some have left memory. */
  @Nullable List<Batch> resident();

  /** All rows in order, in runs of bounded size. Each call gives the same blocks. */
  List<Block> blocks();

  /**
   * Shows each row once, in batches of bounded size, in any order and on several threads at once.
   */
  default void replay(Threads threads, Visitor visitor) {
    List<Block> blocks = blocks();
    threads.forEach(blocks.size(), piece -> visitor.visit(blocks.get(piece).read(), piece, 0));
  }

  /** The rows in order, without a copy if they are in memory. The stream takes an ownership. */
  default BatchStream stream() {
    List<Batch> batches = resident();
    Iterator<Batch> remaining =
        batches == null
            ? Iterators.transform(blocks().iterator(), Block::read)
            : batches.iterator();
    AtomicBoolean closed = new AtomicBoolean();
    return new BatchStream() {
      @Override
      public @Nullable Batch next() {
        return remaining.hasNext() ? remaining.next() : null;
      }

      @Override
      public void close() {
        if (!closed.getAndSet(true)) {
          Pieces.this.close();
        }
      }
    };
  }

  /**
   * Keeps something that was made of the rows for a later reader, if there is room. It goes when
   * the rows leave memory.
   */
  default void attach(Object key, Object value, long bytes) {}

  /** Takes back what was {@linkplain #attach attached}, which the caller then pays for. */
  default @Nullable Object detach(Object key) {
    return null;
  }

  /** Adds an owner, who must close the pieces too. */
  Pieces retain();

  /** Gives up one ownership. The rows are freed with the last, and at the end of the query. */
  @Override
  void close();

  /** Takes some rows of one piece, of which the first is at the offset. */
  @FunctionalInterface
  interface Visitor {
    void visit(Batch rows, int piece, int offset);
  }
}
