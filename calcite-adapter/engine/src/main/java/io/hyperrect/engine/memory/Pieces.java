package io.hyperrect.engine.memory;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.runtime.Threads;
import java.util.List;

/**
 * Rows that were read once and can be replayed, from memory or from disk. A row keeps its piece and
 * its offset from one replay to the next. Any thread may call any method.
 */
public interface Pieces extends AutoCloseable {
  long rowCount();

  /**
   * Shows each row once, in batches of bounded size, in any order and on several threads at once.
   */
  void replay(Threads threads, Visitor visitor);

  /** Adds an owner, who must close the pieces too. */
  Pieces retain();

  /** Gives up one ownership. The rows are freed with the last, and at the end of the query. */
  @Override
  void close();

  /** Pieces that stay in memory, outside any budget. */
  static Pieces of(List<Batch> batches) {
    return new Pieces() {
      @Override
      public long rowCount() {
        return batches.stream().mapToLong(Batch::rowCount).sum();
      }

      @Override
      public void replay(Threads threads, Visitor visitor) {
        threads.forEach(
            batches.size(),
            piece ->
                threads.forRanges(
                    batches.get(piece).rowCount(),
                    (from, to) -> visitor.visit(batches.get(piece).slice(from, to), piece, from)));
      }

      @Override
      public List<Batch> readAll() {
        return batches;
      }

      @Override
      public Pieces retain() {
        return this;
      }

      @Override
      public void close() {}
    };
  }

  /** All rows at once, without a copy if they are in memory. The caller answers for the room. */
  List<Batch> readAll();

  /** Takes some rows of one piece, of which the first is at the offset. */
  @FunctionalInterface
  interface Visitor {
    void visit(Batch rows, int piece, int offset);
  }
}
