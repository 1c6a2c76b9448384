package io.hyperrect.cluster;

import com.google.common.net.HostAndPort;
import io.hyperrect.driver.internal.session.Session;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.schedule.Cluster;
import io.hyperrect.engine.schedule.cost.MachineProfile;
import io.hyperrect.jdbc.Sql;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Workers in this process, which a connection can name. A fault can strike at any message. */
final class FakeCluster implements AutoCloseable {
  private static final Map<HostAndPort, FakeCluster> OPEN = new ConcurrentHashMap<>();
  private static final AtomicInteger PORTS = new AtomicInteger();

  private final HostAndPort address =
      HostAndPort.fromParts("fake.invalid", PORTS.incrementAndGet());
  private final Path root;
  private final List<FakeWorker> workers = new CopyOnWriteArrayList<>();
  private final Map<FakeWorker, AtomicInteger> moments = new ConcurrentHashMap<>();
  private volatile Plot plot;

  private record Plot(Fault fault, FakeWorker victim, int moment) {}

  /** Workers of these weights that read the files in a folder. */
  FakeCluster(Path root, double... weights) {
    this.root = root;
    Arrays.stream(weights).forEach(weight -> add(weight, true));
    OPEN.put(address, this);
  }

  static FakeCluster at(HostAndPort address) {
    return OPEN.get(address);
  }

  /** A connection to the folder's tables that runs all it can on these workers. */
  Connection connect(String settings) throws SQLException {
    return Sql.connect("joins=always;data=%s;cluster=%s;%s".formatted(root, address, settings));
  }

  String address() {
    return address.toString();
  }

  void add(double weight, boolean hasRoot) {
    FakeWorker worker = new FakeWorker("w" + workers.size(), weight, root, hasRoot);
    moments.put(worker, new AtomicInteger());
    workers.add(worker);
  }

  FakeWorker worker(int place) {
    return workers.get(place);
  }

  List<FakeWorker> workers() {
    return workers;
  }

  /**
   * How many moments a worker has had. Each message is two: before it is carried out, and after.
   */
  int moments(int worker) {
    return moments.get(worker(worker)).get();
  }

  /** Has a fault strike at a worker's nth moment from now, counted from 1. */
  void plan(Fault fault, int victim, int nth) {
    plot = new Plot(fault, worker(victim), moments(victim) + nth);
  }

  /** The bytes of all replies that coordinators have had. */
  long repliedBytes() {
    return workers.stream().mapToLong(worker -> worker.repliedBytes.sum()).sum();
  }

  /** The bytes of all requests that the workers have had. */
  long receivedBytes() {
    return workers.stream().mapToLong(worker -> worker.receivedBytes.sum()).sum();
  }

  /** The workers that answer now. */
  Cluster.Workers find() {
    return new Found(workers.stream().filter(FakeWorker::answers).toList(), workers.size());
  }

  /** Waits until no worker holds anything. */
  @Override
  public void close() {
    OPEN.remove(address);
    Fixtures.await(
        "the workers hold nothing",
        Duration.ofSeconds(30),
        () ->
            workers.stream()
                .map(worker -> worker.budget.usage())
                .allMatch(usage -> usage.usedBytes() == 0 && usage.openFiles() == 0));
  }

  private void pass(FakeWorker worker) {
    int moment = moments.get(worker).incrementAndGet();
    Plot due = plot;
    if (due != null && due.victim.equals(worker) && due.moment == moment) {
      if (due.fault == Fault.ADD) {
        add(2, true);
      } else {
        worker.suffer(due.fault);
      }
    }
  }

  /** Some workers, of the first so many. Those that are added later join a query. */
  private final class Found implements Cluster.Workers {
    private final List<FakeWorker> some;
    private final int known;

    Found(List<FakeWorker> some, int known) {
      this.some = some;
      this.known = known;
    }

    @Override
    public List<MachineProfile> profiles() {
      return some.stream().map(worker -> worker.profile).toList();
    }

    @Override
    public List<String> absences() {
      return List.of();
    }

    @Override
    public Cluster.Workers only(Predicate<MachineProfile> wanted) {
      return new Found(some.stream().filter(worker -> wanted.test(worker.profile)).toList(), known);
    }

    @Override
    public Cluster.Workers measured(Cancellation cancellation) {
      return this;
    }

    @Override
    public Cluster.Enlistment open(Cluster.QuerySetup setup, Cancellation cancellation) {
      List<FakeWorker.Session> sessions = new CopyOnWriteArrayList<>();
      return () -> {
        int before = sessions.size();
        Stream.concat(some.stream(), workers.stream().skip(known))
            .skip(before)
            .forEach(
                worker -> sessions.add(worker.new Session(setup, sessions, () -> pass(worker))));
        return List.copyOf(sessions.subList(before, sessions.size()));
      };
    }
  }
}
