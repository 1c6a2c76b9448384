package io.hyperrect.engine.schedule;

import io.hyperrect.engine.machine.Fragment;
import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.machine.Message;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.calcite.rel.type.RelDataType;

/**
 * One attempt to bring some tasks their inputs. Each input gets a new buffer, and all are dropped
 * if the attempt fails, so no task can get a row twice.
 */
final class Shipment {
  private final Scheduler scheduler;
  private final Roster roster;
  private final List<Message.Target> buffers = new ArrayList<>();
  private final Map<Integer, List<Message.Route>> routes = new TreeMap<>();
  private final List<Relay> relays = new ArrayList<>();
  private final List<Fragment> fragments = new ArrayList<>();
  private final Map<Integer, Long> busyNanos = new ConcurrentHashMap<>();

  /**
   * No worker can call this process, so it leaves such rows in a buffer of its own, to be fetched.
   */
  private record Relay(Message.Target from, Message.Target to, int stream, RelDataType rowType) {}

  /** Lays it out. Nothing is sent until its {@link #calls} are made. */
  Shipment(Scheduler scheduler, List<Task> tasks) {
    this.scheduler = scheduler;
    this.roster = scheduler.roster();
    Map<Transfer, Map<Integer, Message.Target>> targets = new LinkedHashMap<>();
    for (Task task : tasks) {
      Map<Integer, Integer> inputs = new HashMap<>();
      for (Feed feed : task.branch().feeds()) {
        Message.Target target = newBuffer(task.machine());
        feed.aimAt(target);
        inputs.put(feed.input(), target.buffer());
        targets
            .computeIfAbsent(feed.transfer(), unused -> new HashMap<>())
            .put(feed.partition(), target);
      }
      fragments.add(new Fragment(task.branch().root(), inputs));
    }
    targets.forEach(this::route);
  }

  /** The tasks' fragments, which can run once all calls have ended. */
  List<Fragment> fragments() {
    return fragments;
  }

  /** One for each sender. Any thread may make them. */
  List<Lanes.Call> calls() {
    return routes.entrySet().stream()
        .map(own -> new Lanes.Call(own.getKey(), () -> send(own.getKey(), own.getValue())))
        .toList();
  }

  /** For each worker, how long rows were on their way to it. */
  Map<Integer, Long> busyNanos() {
    return busyNanos;
  }

  /** Drops what has arrived, and what still will. */
  void abandon() {
    scheduler.drop(buffers);
  }

  private void route(Transfer transfer, Map<Integer, Message.Target> targets) {
    Stage source = transfer.source();
    List<Task> senders = source.tasks();
    if (!source.isReplicated()) {
      for (int place = 0; place < senders.size(); place++) {
        route(transfer, senders.get(place), senders.size() == 1 ? -1 : place, targets);
      }
      return;
    }
    // Each machine takes its rows from its own replica, unless those disagree on their positions.
    boolean alike =
        source.kind() == Stage.Kind.IDENTICAL || !transfer.partitioner().usesPositions();
    Map<Task, Map<Integer, Message.Target>> bySender = new LinkedHashMap<>();
    targets.forEach(
        (partition, target) ->
            bySender
                .computeIfAbsent(
                    senders.stream()
                        .filter(sender -> alike && sender.machine() == target.machine())
                        .findFirst()
                        .orElse(senders.get(0)),
                    unused -> new HashMap<>())
                .put(partition, target));
    bySender.forEach((sender, own) -> route(transfer, sender, -1, own));
  }

  private void route(
      Transfer transfer, Task sender, int place, Map<Integer, Message.Target> targets) {
    if (sender.size().rows() == 0) {
      return;
    }
    Map<Integer, Message.Target> reachable = new HashMap<>(targets);
    if (roster.isWorker(sender.machine())) {
      reachable.replaceAll(
          (partition, target) ->
              roster.isWorker(target.machine()) ? target : relay(sender, target, transfer));
    }
    routes
        .computeIfAbsent(sender.machine(), unused -> new ArrayList<>())
        .add(
            new Message.Route(
                sender.buffer(),
                place,
                transfer.source().kind() == Stage.Kind.IDENTICAL,
                transfer.partitioner(),
                reachable));
  }

  private Message.Target relay(Task sender, Message.Target target, Transfer transfer) {
    Message.Target own = newBuffer(sender.machine());
    relays.add(new Relay(own, target, scheduler.newNumber(), transfer.rowType()));
    return own;
  }

  private void send(int number, List<Message.Route> own) {
    Machine sender = roster.machine(number);
    sender
        .call(new Message.Send(own))
        .busyNanos()
        .forEach((receiver, nanos) -> busyNanos.merge(receiver, nanos, Math::max));
    for (Relay relay : relays) {
      if (relay.from.machine() == number) {
        sender.stream(relay.stream, Fragment.reading(relay.from.buffer(), relay.rowType)).stream()
            .forEach(
                rows ->
                    roster
                        .machine(relay.to.machine())
                        .call(
                            new Message.Deliver(
                                List.of(new Message.Parcel(relay.to.buffer(), rows, null)))));
      }
    }
  }

  private Message.Target newBuffer(int machine) {
    Message.Target target = new Message.Target(machine, scheduler.newNumber());
    buffers.add(target);
    return target;
  }
}
