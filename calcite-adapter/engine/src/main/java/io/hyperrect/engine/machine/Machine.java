package io.hyperrect.engine.machine;

import io.hyperrect.engine.data.column.BatchStream;
import java.util.Iterator;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * One machine's part in one query. It holds numbered buffers of rows, and does what messages tell
 * it. A local and a remote one differ only in how the messages travel.
 */
public interface Machine extends AutoCloseable {
  /**
   * Carries out a message, and waits for the reply. Any number of threads may call at once.
   *
   * @throws MachineLostException if this machine, or one that it had to reach, is gone
   */
  <R extends Record> R call(Message<R> message);

  /** A fragment's rows, as they are computed. Dropping the number stops them. */
  default BatchStream stream(int number, Fragment fragment) {
    Iterator<Message.Page> pages =
        Stream.iterate(
                call(new Message.Fetch(number, fragment)),
                Objects::nonNull,
                page -> page.last() ? null : call(new Message.Fetch(number, null)))
            .iterator();
    return BatchStream.concat(() -> pages, (Message.Page page) -> BatchStream.of(page.batches()));
  }

  /** Stops all work and frees all rows. It does not wait. */
  @Override
  void close();
}
