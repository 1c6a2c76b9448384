package io.hyperrect.engine.plan;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.memory.HeapSize;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Shares a stream's rows among the threads. A morsel is a range of a batch, and nothing is copied
 * to make one. Each thread has a state of its own, which it keeps from one morsel to the next.
 *
 * @param <S> a thread's state
 */
public final class Morsels<S> {
  private static final int MORSEL_ROWS = 1 << 15;
  private static final int MORSELS_PER_THREAD = 64;

  /** Work on the rows of a batch from {@code from} up to, and without, {@code to}. */
  @FunctionalInterface
  public interface Work<S> {
    void accept(S state, Batch batch, int from, int to);
  }

  private record Morsel(Batch batch, int from, int to) {}

  private final BatchStream input;
  private final Environment environment;
  private final long waveBytes;
  private final Supplier<S> newState;
  private final Deque<S> idle = new ConcurrentLinkedDeque<>();
  private @Nullable Batch batch;
  private long rowBytes;
  private int position;

  /** A wave takes no more than about {@code waveBytes} of input, or else one morsel. */
  public Morsels(BatchStream input, Environment environment, long waveBytes, Supplier<S> newState) {
    this.input = input;
    this.environment = environment;
    this.waveBytes = waveBytes;
    this.newState = newState;
  }

  /** Does the work on the next morsels, on all threads. Returns false if there were none. */
  public boolean nextWave(Work<S> work) {
    List<Morsel> wave = take();
    environment
        .threads()
        .forEach(
            wave.size(),
            index -> {
              environment.cancellation().check();
              S found = idle.poll();
              S state = found == null ? newState.get() : found;
              Morsel morsel = wave.get(index);
              work.accept(state, morsel.batch, morsel.from, morsel.to);
              idle.push(state);
            });
    return !wave.isEmpty();
  }

  /** Gives up the threads' states. */
  public List<S> takeStates() {
    List<S> states = List.copyOf(idle);
    idle.clear();
    return states;
  }

  private List<Morsel> take() {
    List<Morsel> wave = new ArrayList<>();
    int most = MORSELS_PER_THREAD * environment.threads().size();
    for (long bytes = 0; bytes < waveBytes && wave.size() < most; ) {
      if (batch == null || position == batch.rowCount()) {
        batch = input.next();
        position = 0;
        if (batch == null) {
          break;
        }
        rowBytes = Math.max(1, HeapSize.of(batch) / Math.max(1, batch.rowCount()));
      } else {
        int rows = Math.min(MORSEL_ROWS, batch.rowCount() - position);
        wave.add(new Morsel(batch, position, position + rows));
        position += rows;
        bytes += rowBytes * rows;
      }
    }
    return wave;
  }
}
