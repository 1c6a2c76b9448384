package io.hyperrect.engine.schedule;

import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Makes calls to several machines at once, a few at a time for each process. */
final class Lanes {
  /** A worker has its next task while the reply to one is on its way. */
  private static final int WORKER_LANES = 2;

  private Lanes() {}

  /** Something that waits for one machine. */
  record Call(int machine, Runnable body) {}

  /** Starts the calls. Each future stands for a lane, which ends at its first failure. */
  static List<CompletableFuture<?>> start(List<Call> calls, Roster roster, Threads threads) {
    Map<Integer, Queue<Call>> byProcess = new TreeMap<>();
    for (Call call : calls) {
      int process = roster.isWorker(call.machine) ? call.machine : Roster.COORDINATOR;
      byProcess.computeIfAbsent(process, unused -> new ConcurrentLinkedQueue<>()).add(call);
    }
    List<CompletableFuture<?>> lanes = new ArrayList<>();
    byProcess.forEach(
        (process, queue) -> {
          int width = roster.isWorker(process) ? WORKER_LANES : threads.size() + 1;
          for (int lane = Math.min(width, queue.size()); lane > 0; lane--) {
            lanes.add(
                Background.run(
                    () -> {
                      for (Call call = queue.poll(); call != null; call = queue.poll()) {
                        call.body.run();
                      }
                    }));
          }
        });
    return lanes;
  }
}
