package io.hyperrect.engine.schedule;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import org.apache.calcite.rel.type.RelDataType;

/**
 * All rows of an operator, computed and kept on the machines that made them. Its tasks change when
 * the work of one is shared out again.
 */
final class Stage {
  private final List<Task> tasks;
  private final RelDataType rowType;
  private final Kind kind;

  /** How the tasks' rows make up the operator's. */
  enum Kind {
    /** Each has some. */
    SHARED,
    /** Each has some, and their order matters, which is that of the tasks. */
    ORDERED,
    /** Each has all, but for those that its own runtime filters happened to drop. */
    REPLICATED,
    /** Each has all, in the same order. */
    IDENTICAL
  }

  Stage(List<Task> tasks, RelDataType rowType, Kind kind) {
    this.tasks = new ArrayList<>(tasks);
    this.rowType = rowType;
    this.kind = kind;
    tasks.forEach(task -> task.joins(this));
  }

  List<Task> tasks() {
    return List.copyOf(tasks);
  }

  /** Tasks that between them have each row once. */
  List<Task> parts() {
    return isReplicated() ? List.of(tasks.get(0)) : tasks();
  }

  RelDataType rowType() {
    return rowType;
  }

  Kind kind() {
    return kind;
  }

  boolean ordered() {
    return kind == Kind.ORDERED;
  }

  boolean isReplicated() {
    return kind == Kind.REPLICATED || kind == Kind.IDENTICAL;
  }

  long rows() {
    return parts().stream().mapToLong(task -> task.size().rows()).sum();
  }

  /** The memory that the rows take, each counted once. */
  long bytes() {
    return parts().stream().mapToLong(task -> task.size().bytes()).sum();
  }

  /** The memory that the rows take on one machine. */
  long bytesOn(int machine) {
    return tasks.stream()
        .filter(task -> task.machine() == machine)
        .mapToLong(task -> task.size().bytes())
        .sum();
  }

  boolean hasTaskOn(IntPredicate machines) {
    return tasks.stream().mapToInt(Task::machine).anyMatch(machines);
  }

  /** Adds a holder, who must {@linkplain Scheduler#release release} it too. */
  Stage retain() {
    tasks.forEach(task -> task.hold(1));
    return this;
  }

  /** The rows on one machine, as a stage of their own. */
  Stage partOn(int machine) {
    return new Stage(
        tasks.stream().filter(task -> task.machine() == machine).toList(), rowType, kind);
  }

  /** One task's rows, as a stage of their own. */
  Stage part(Task task) {
    return new Stage(List.of(task), rowType, kind);
  }

  void replace(Task task, List<Task> others) {
    int place = tasks.indexOf(task);
    tasks.remove(place);
    tasks.addAll(place, others);
  }
}
