package io.hyperrect.remote.coordinator;

import static java.util.stream.Collectors.joining;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.model.JoinWork;
import io.hyperrect.model.Machines;
import io.hyperrect.remote.grid.WorkerLostException;
import io.hyperrect.remote.plan.Scan;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * The machines of one round, and which of them have been lost. The workers come first, and then the
 * coordinator if it takes part.
 */
final class Roster {
  private final List<Member> workers;
  private final boolean withCoordinator;
  private final Capacities capacities;
  private final Map<Integer, WorkerLostException> losses = new TreeMap<>();

  Roster(List<Member> workers, boolean withCoordinator) {
    this.workers = workers;
    this.withCoordinator = withCoordinator;
    this.capacities = new Capacities(workers);
  }

  Machines machines(JoinWork work) {
    return withCoordinator
        ? capacities.withCoordinator(work, Prediction.ownSpeed())
        : capacities.ofWorkers(work);
  }

  /** The number of machines, lost or not. */
  int size() {
    return workers.size() + (withCoordinator ? 1 : 0);
  }

  /** The workers that are left, as a roster of their own. */
  Roster withoutLost() {
    return new Roster(
        machinesLeft().stream().filter(each -> !isCoordinator(each)).map(workers::get).toList(),
        false);
  }

  Member worker(int machine) {
    return workers.get(machine);
  }

  boolean isCoordinator(int machine) {
    return machine == workers.size();
  }

  /** The machines that are left, of which there is at least one. */
  synchronized List<Integer> machinesLeft() {
    List<Integer> left =
        IntStream.range(0, size()).filter(machine -> !losses.containsKey(machine)).boxed().toList();
    if (left.isEmpty()) {
      throw new HyperrectException(
          ErrorCode.WORKER_FAILED,
          losses.values().stream()
              .map(Throwable::getMessage)
              .collect(joining(", ", "Every worker was lost during the query: ", "")));
    }
    return left;
  }

  /** Takes a worker out of the round for good, which is why retries come to an end. */
  synchronized void lose(WorkerLostException loss) {
    int machine =
        IntStream.range(0, workers.size())
            .filter(each -> workers.get(each).isAt(loss.address()))
            .boxed()
            .min(Comparator.comparing(losses::containsKey))
            .orElseThrow(() -> loss);
    losses.putIfAbsent(machine, loss);
    Membership.suspect(workers.get(machine).endpoint());
  }

  /**
   * Deals the scans' pieces to those of the workers that have a data root, by weight. A row that a
   * worker reads for its own box crosses no link, and the strong have the large boxes.
   *
   * @return for each such worker, its pieces of each scan
   */
  Map<Integer, List<List<Integer>>> deal(List<Scan> scans, List<Integer> among) {
    Map<Integer, List<List<Integer>>> hands = new TreeMap<>();
    double[] weights = new double[workers.size()];
    for (int machine : among) {
      if (!scans.isEmpty() && !worker(machine).info().dataRoots().isEmpty()) {
        hands.put(machine, scans.stream().<List<Integer>>map(scan -> new ArrayList<>()).toList());
        weights[machine] = capacities.link(worker(machine).info()).weight();
      }
    }
    double[] rows = new double[workers.size()];
    for (int scan = 0; scan < scans.size() && !hands.isEmpty(); scan++) {
      for (int piece = 0; piece < scans.get(scan).pieces().size(); piece++) {
        long size = scans.get(scan).pieces().get(piece).rowCount();
        Map.Entry<Integer, List<List<Integer>>> hand =
            hands.entrySet().stream()
                .min(
                    Comparator.comparing(
                        each -> (rows[each.getKey()] + size) / weights[each.getKey()]))
                .orElseThrow();
        hand.getValue().get(scan).add(piece);
        rows[hand.getKey()] += (double) size;
      }
    }
    return hands;
  }
}
