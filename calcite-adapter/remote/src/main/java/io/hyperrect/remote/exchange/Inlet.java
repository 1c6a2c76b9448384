package io.hyperrect.remote.exchange;

import io.hyperrect.engine.bitmap.Bitmap;
import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.machine.Task;
import java.util.function.IntFunction;

/** The way to the tasks of one process. Its methods may wait, and any thread may call them. */
public interface Inlet {
  void rows(int task, int atom, Batch rows);

  void bitmap(int task, int atom, Bitmap rows);

  /** Returns once all that was given has arrived. */
  default void flush() {}

  /** The way to this process's own tasks. */
  static Inlet of(IntFunction<Task> tasks) {
    return new Inlet() {
      @Override
      public void rows(int task, int atom, Batch rows) {
        tasks.apply(task).receive(atom, rows);
      }

      @Override
      public void bitmap(int task, int atom, Bitmap rows) {
        tasks.apply(task).receive(atom, rows);
      }
    };
  }
}
