package io.hyperrect.engine.format;

import com.google.common.collect.Iterables;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads several splits at a time, each on its own thread, and gives their rows in order. */
public final class ReadAhead implements BatchStream {
  /** How much of a split is read ahead. The rest of a long one waits for its turn. */
  private static final long SPLIT_BYTES = 8 << 20;

  private final List<BatchStream> streams = new ArrayList<>();
  private final Deque<Deque<Batch>> ahead = new ArrayDeque<>();
  private int current;

  private ReadAhead(List<Split> splits, Function<Split, BatchStream> open, Threads threads) {
    try {
      splits.forEach(split -> streams.add(open.apply(split)));
      ahead.addAll(threads.map(streams.size(), split -> start(streams.get(split))));
    } catch (RuntimeException | Error failure) {
      close();
      throw failure;
    }
  }

  /** The rows of all splits, of which about so many bytes are in memory at a time. */
  public static BatchStream of(
      Iterable<Split> splits, Function<Split, BatchStream> open, Threads threads, long bytes) {
    int width = (int) Math.max(1, Math.min(threads.size(), bytes / SPLIT_BYTES));
    return width == 1
        ? BatchStream.concat(splits, open)
        : BatchStream.concat(
            Iterables.partition(splits, width), wave -> new ReadAhead(wave, open, threads));
  }

  /** The first batches. Unless they fill the allowance, the stream has no more. */
  private static Deque<Batch> start(BatchStream stream) {
    Deque<Batch> batches = new ArrayDeque<>();
    for (long bytes = 0; bytes < SPLIT_BYTES; ) {
      Batch batch = stream.next();
      if (batch == null) {
        break;
      }
      batches.add(batch);
      bytes += HeapSize.of(batch);
    }
    return batches;
  }

  @Override
  public @Nullable Batch next() {
    for (; !ahead.isEmpty(); ahead.remove()) {
      Batch batch =
          ahead.element().isEmpty() ? streams.get(current).next() : ahead.element().remove();
      if (batch != null) {
        return batch;
      }
      current++;
    }
    return null;
  }

  @Override
  public void close() {
    streams.forEach(BatchStream::close);
  }
}
