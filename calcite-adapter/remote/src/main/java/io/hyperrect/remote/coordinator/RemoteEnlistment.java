package io.hyperrect.remote.coordinator;

import com.google.common.net.HostAndPort;
import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.plan.codec.EvaluationContext;
import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.Cluster;
import io.hyperrect.engine.schedule.cost.MachineProfile;
import io.hyperrect.engine.schedule.cost.Paces;
import io.hyperrect.remote.exchange.Heartbeat;
import io.hyperrect.remote.exchange.MessageCodec;
import io.hyperrect.remote.exchange.RemoteMachine;
import io.hyperrect.remote.exchange.SessionSetup;
import io.hyperrect.remote.exchange.WorkerInfo;
import io.hyperrect.remote.grid.Endpoint;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;

/**
 * One query's sessions on the workers. Their heartbeats tell it who stalls, who is to stop, and who
 * has joined the cluster.
 */
final class RemoteEnlistment implements Cluster.Enlistment {
  private final UUID session = UUID.randomUUID();
  private final Cluster.QuerySetup setup;
  private final Cancellation cancellation;
  private final MessageCodec codec;
  private final List<Enlisted> recruits = new CopyOnWriteArrayList<>();
  private final Queue<Member> waiting;
  private final Set<HostAndPort> greeted = ConcurrentHashMap.newKeySet();

  RemoteEnlistment(List<Member> workers, Cluster.QuerySetup setup, Cancellation cancellation) {
    this.setup = setup;
    this.cancellation = cancellation;
    codec = new MessageCodec(setup);
    waiting = new ConcurrentLinkedQueue<>(workers);
    workers.forEach(worker -> greeted.add(worker.info().address()));
  }

  /** It waits for all, since none may be sent rows before its session is open. */
  @Override
  public List<Cluster.Recruit> admit() {
    int known = recruits.size();
    for (Member worker = waiting.poll(); worker != null; worker = waiting.poll()) {
      if (known == 0 || isComparable(worker)) {
        recruits.add(new Enlisted(worker, setup.firstWorker() + recruits.size()));
      }
    }
    List<Enlisted> all = List.copyOf(recruits);
    List<HostAndPort> addresses = all.stream().map(each -> each.worker.info().address()).toList();
    List<CompletableFuture<?>> replies = new ArrayList<>();
    for (Enlisted recruit : known == all.size() ? List.<Enlisted>of() : all) {
      int place = replies.size();
      CompletableFuture<?> reply =
          place < known
              ? recruit.machine.introduce(addresses)
              : recruit.machine.open(
                  new SessionSetup(setup, addresses, place, recruit.worker.endpoint().timeout()),
                  recruit::hear);
      replies.add(reply.handle((done, failure) -> true));
    }
    try {
      Background.awaitAll(replies, cancellation);
    } catch (RuntimeException cancelled) {
      all.forEach(each -> each.machine.close());
      throw cancelled;
    }
    return List.copyOf(all.subList(known, all.size()));
  }

  /** Weights have one unit if all are measured, or all stated. */
  private boolean isComparable(Member newcomer) {
    Predicate<Predicate<WorkerInfo>> all =
        test ->
            test.test(newcomer.info())
                && recruits.stream().allMatch(each -> test.test(each.worker.info()));
    return all.test(WorkerInfo::isMeasured) || all.test(info -> !info.statedCost().isEmpty());
  }

  private void greet(Endpoint endpoint) {
    String types = EvaluationContext.signature(setup.context().getTypeFactory());
    CompletableFuture<?> unused =
        Membership.greet(endpoint)
            .thenAcceptAsync(
                worker -> {
                  if (worker.info().pace() >= Paces.LEAST
                      && worker.info().typeSystems().contains(types)
                      && recruits.stream()
                          .noneMatch(each -> each.worker.info().id().equals(worker.info().id()))) {
                    boolean measures =
                        !worker.info().isMeasured()
                            && recruits.stream().allMatch(each -> each.worker.info().isMeasured());
                    waiting.add(measures ? Membership.measure(worker, cancellation) : worker);
                  }
                },
                Background.THREADS);
  }

  /** The others do a straggler's work again sooner than it would finish it. */
  private void dropStragglers() {
    List<Enlisted> left = recruits.stream().filter(each -> !each.machine.isClosed()).toList();
    if (left.stream().anyMatch(each -> each.profile.pace() > 2 * Paces.LEAST && !each.leaving)) {
      for (Enlisted recruit : left) {
        double pace = recruit.profile.pace();
        if (pace < Paces.LEAST) {
          recruit.machine.giveUp("it ran only %d%% of the time".formatted(Math.round(100 * pace)));
        }
      }
    }
  }

  private final class Enlisted implements Cluster.Recruit {
    private final Member worker;
    private final RemoteMachine machine;
    private volatile MachineProfile profile;
    private volatile boolean leaving;

    Enlisted(Member worker, int number) {
      this.worker = worker;
      machine = new RemoteMachine(number, worker.endpoint(), session, codec, cancellation);
      profile = worker.profile();
    }

    @Override
    public MachineProfile profile() {
      return profile;
    }

    @Override
    public Machine machine() {
      return machine;
    }

    @Override
    public boolean isLeaving() {
      return leaving;
    }

    private void hear(Heartbeat heartbeat) {
      profile = profile.withPace(heartbeat.pace());
      leaving = heartbeat.leaving();
      if (!setup.disabled().contains(Optimization.ADAPTIVE_WEIGHTS)) {
        dropStragglers();
      }
      heartbeat.members().stream()
          .filter(greeted::add)
          .forEach(each -> greet(worker.endpoint().at(each)));
    }
  }
}
