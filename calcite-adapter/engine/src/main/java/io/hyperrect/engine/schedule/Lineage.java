package io.hyperrect.engine.schedule;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Finds the tasks that have to run.
 *
 * <p>A task remembers how its inputs were made. So when a machine is lost, only the tasks whose
 * rows are gone and still wanted are run again. If such a run may give other rows, or send them to
 * other partitions, then all that was made of the earlier rows is made again too.
 */
final class Lineage {
  private final Roster roster;
  private final Consumer<Task> discard;

  /** {@code discard} frees a task's rows. */
  Lineage(Roster roster, Consumer<Task> discard) {
    this.roster = roster;
    this.discard = discard;
  }

  /** The tasks that must run for these to have their rows, and whose inputs are there. */
  List<Task> ready(Supplier<List<Task>> wanted) {
    Set<Task> missing;
    do {
      missing = missing(wanted.get());
    } while (restart(missing));
    Set<Task> all = missing;
    List<Task> ready =
        all.stream().filter(task -> task.producers().noneMatch(all::contains)).toList();
    return ready.stream().filter(Task::isInline).findFirst().map(List::of).orElse(ready);
  }

  private Set<Task> missing(List<Task> wanted) {
    Set<Task> missing = new LinkedHashSet<>();
    Deque<Task> open = new ArrayDeque<>(wanted);
    for (Task task = open.poll(); task != null; task = open.poll()) {
      if (!(task.hasBuffer() && !roster.isLost(task.machine())) && missing.add(task)) {
        task.producers().forEach(open::add);
      }
    }
    return missing;
  }

  /** Readies tasks to run again, and says whether that has changed which others must. */
  private boolean restart(Set<Task> missing) {
    Deque<Transfer> stale = new ArrayDeque<>();
    boolean changed = false;
    for (Task task : missing) {
      if (task.restart()) {
        task.transfers().stream()
            .filter(transfer -> !task.isRepeatable() || transfer.partitioner().usesPositions())
            .forEach(stale::add);
      }
      // A lost replica is not made again while there is another.
      if (roster.isLost(task.machine())
          && task.isIn(stage -> stage.isReplicated() && stage.tasks().size() > 1)) {
        task.replaceBy(List.of());
        changed = true;
      }
    }
    Set<Task> readers = new HashSet<>();
    for (Transfer transfer = stale.poll(); transfer != null; transfer = stale.poll()) {
      for (Task reader : transfer.readers()) {
        if (readers.add(reader)) {
          discard.accept(reader);
          reader.restart();
          stale.addAll(reader.transfers());
        }
      }
    }
    return changed || !readers.isEmpty();
  }
}
