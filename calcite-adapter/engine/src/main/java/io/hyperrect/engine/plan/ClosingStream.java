package io.hyperrect.engine.plan;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A stream that closes itself after its last batch, and when it fails. */
public abstract class ClosingStream implements BatchStream {
  private final AtomicBoolean closed = new AtomicBoolean();
  private boolean ended;

  /** The next batch, or null after the last. */
  protected abstract @Nullable Batch read();

  /** Runs once, on any thread. */
  protected abstract void release();

  @Override
  public final @Nullable Batch next() {
    if (ended) {
      return null;
    }
    ended = true;
    try {
      Batch batch = read();
      // What was closed under its reader may have ended early, and that must not pass for an
      // answer.
      if (closed.get()) {
        throw new HyperrectException(ErrorCode.CANCELLED, "The result was closed");
      }
      ended = batch == null;
      return batch;
    } finally {
      if (ended) {
        close();
      }
    }
  }

  @Override
  public final void close() {
    if (!closed.getAndSet(true)) {
      release();
    }
  }
}
