package io.hyperrect.engine.machine;

import io.hyperrect.engine.bitmap.Bitmap;
import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.runtime.Threads;

/** One box on one machine. */
public interface Task extends TaskHandle {
  /** Delivers some rows of an atom. Any number of senders may call it at once. */
  void receive(int atom, Batch rows);

  /**
   * Delivers a whole atom, of which the task then receives nothing else. A task in this process
   * copies nothing, and indexes once the atoms that are given the same pieces. The caller still
   * closes them.
   */
  default void receiveAll(int atom, Pieces rows, Threads threads) {
    rows.replay(threads, (batch, piece, offset) -> receive(atom, batch));
  }

  /** Delivers some rows of a dense atom, which are charged at the bitmap's size. */
  void receive(int atom, Bitmap rows);

  /** Says that all senders are done. The results go to the task's sink; this does not wait. */
  void start();

  /** An amount of input, and the bytes that bitmaps saved over sending the same rows. */
  record Received(long rows, long bytes, long savedBytes) {}
}
