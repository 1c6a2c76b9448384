package io.hyperrect.engine.schedule;

import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.machine.Message;
import io.hyperrect.engine.operator.scan.StreamOperator;
import io.hyperrect.engine.plan.Operator;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A fragment through all attempts at it: where it runs, and the buffer that has its rows. */
final class Task {
  private static final int NO_BUFFER = -1;

  private final List<Stage> stages = new ArrayList<>();
  private final boolean compacts;
  private final List<Transfer> transfers = new ArrayList<>();
  private Branch branch;
  private int machine;
  private int buffer = NO_BUFFER;
  private Message.Size size = new Message.Size(0, 0);
  private int holders = 1;
  private int spareHolders;
  private boolean hasRun;
  private boolean wasFed;

  /** With {@code compacts}, its rows are made one batch. */
  Task(Branch branch, boolean compacts) {
    this.branch = branch;
    this.compacts = compacts;
    machine = branch.machine();
  }

  Branch branch() {
    return branch;
  }

  boolean compacts() {
    return compacts;
  }

  int machine() {
    return machine;
  }

  void moveTo(int other) {
    machine = other;
    buffer = NO_BUFFER;
  }

  /** Notes that its rows are part of a stage. */
  void joins(Stage stage) {
    stages.add(stage);
  }

  /** Whether it is part of some stage that passes a test. */
  boolean isIn(Predicate<Stage> test) {
    return stages.stream().anyMatch(test);
  }

  /** Lets others take its place wherever its rows are wanted. It may be one of them. */
  void replaceBy(List<Task> others) {
    for (Task other : others) {
      if (!other.equals(this)) {
        other.stages.addAll(stages);
        other.transfers.addAll(transfers);
        other.holders = holders;
        other.spareHolders = spareHolders;
      }
    }
    stages.forEach(stage -> stage.replace(this, others));
    if (!others.contains(this)) {
      stages.clear();
      for (int place = 0; place < branch.feeds().size(); place++) {
        int own = place;
        branch
            .feeds()
            .get(own)
            .replaceBy(others.stream().map(other -> other.branch.feeds().get(own)).toList());
      }
    }
  }

  /** Takes some splits out of its scan. */
  void giveUp(List<Split> splits) {
    Set<Split> gone = Set.copyOf(splits);
    branch =
        branch.withSplits(branch.splits().stream().filter(each -> !gone.contains(each)).toList());
  }

  /** The tasks whose rows it reads. */
  Stream<Task> producers() {
    return branch.feeds().stream().flatMap(feed -> feed.transfer().source().tasks().stream());
  }

  /** The transfers of its rows that may have to be made again. */
  List<Transfer> transfers() {
    return transfers;
  }

  /** Whether it reads rows from outside any fragment, which only the query's own thread may. */
  boolean isInline() {
    return branch.has(StreamOperator.class::isInstance);
  }

  boolean isRepeatable() {
    return !branch.has(
        operation -> operation instanceof Operator operator && !operator.isRepeatable());
  }

  boolean hasBuffer() {
    return buffer != NO_BUFFER;
  }

  int buffer() {
    return buffer;
  }

  /** Of its last run. */
  Message.Size size() {
    return size;
  }

  void finished(int number, Message.Size found) {
    buffer = number;
    size = found;
    hasRun = true;
  }

  void forgetBuffer() {
    buffer = NO_BUFFER;
  }

  /** Notes that it will run again, and says whether anyone may have rows of an earlier run. */
  boolean restart() {
    boolean before = hasRun;
    hasRun = false;
    return before;
  }

  /** Notes that its inputs have arrived, and says whether this is the first time. */
  boolean markFed() {
    boolean first = !wasFed;
    wasFed = true;
    return first;
  }

  /** Changes the number of those who want its rows, and returns it. */
  int hold(int change) {
    holders += change;
    return holders;
  }

  /** Notes that one holder has had its rows, and wants them again only if a worker is lost. */
  void holdAsSpare() {
    spareHolders++;
  }

  /** Whether someone has yet to read its rows. */
  boolean isAwaited() {
    return holders > spareHolders;
  }
}
