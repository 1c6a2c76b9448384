package io.hyperrect.engine.schedule;

import io.hyperrect.engine.machine.Message;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntSupplier;

/**
 * Lets go of workers that were told to stop. The rows that the query has yet to read move to other
 * workers first, so that nothing is computed twice.
 */
final class HandOver {
  private final Roster roster;
  private final IntSupplier numbers;
  private final Set<Task> finished = new LinkedHashSet<>();

  /** {@code numbers} gives those of new buffers. */
  HandOver(Roster roster, IntSupplier numbers) {
    this.roster = roster;
    this.numbers = numbers;
  }

  /** Takes note of a task that has left rows on its machine. */
  void watch(Task task) {
    finished.add(task);
  }

  /** It is for the time between stages. */
  void run() {
    for (int worker : roster.leaving()) {
      Map<Task, Message.Target> targets = new LinkedHashMap<>();
      for (Task task : finished) {
        if (task.machine() == worker && task.hasBuffer() && task.isAwaited() && canMove(task)) {
          targets.put(task, new Message.Target(roster.heir(), numbers.getAsInt()));
        }
      }
      List<Message.Route> routes = new ArrayList<>();
      targets.forEach((task, target) -> routes.add(Message.Route.whole(task.buffer(), target)));
      roster.machine(worker).call(new Message.Send(routes));
      targets.forEach(
          (task, target) -> {
            task.moveTo(target.machine());
            task.finished(target.buffer(), task.size());
          });
      roster.dismiss(worker);
    }
  }

  /** A link keeps no order, so rows whose positions matter are left to be computed again. */
  private static boolean canMove(Task task) {
    return !task.isIn(stage -> stage.kind() != Stage.Kind.SHARED)
        && task.transfers().stream().noneMatch(each -> each.partitioner().usesPositions());
  }
}
