package io.hyperrect.tiling;

import io.hyperrect.model.Machines;
import io.hyperrect.model.Workload;
import java.util.Arrays;
import java.util.List;

/** What a strategy is given: a workload, the machines, and the load that a box puts on each. */
public final class TilingProblem {
  private final Workload workload;
  private final Machines machines;

  private TilingProblem(Workload workload, Machines machines) {
    this.workload = workload;
    this.machines = machines;
  }

  /** The problem in which each machine pays for the bytes that it receives. */
  public static TilingProblem of(Workload workload, Machines machines) {
    return new TilingProblem(workload, machines);
  }

  /** The query's shape and sizes. */
  public Workload workload() {
    return workload;
  }

  /** The machines to tile for. */
  public Machines machines() {
    return machines;
  }

  /** The number of dimensions of the cube. */
  public int dimensions() {
    return workload.shape().dimensions();
  }

  /** The expected bytes that meet a box: Σ_j M_j · Π_{i in atom j} side_i. */
  public double bytes(Box box) {
    List<List<Integer>> atoms = workload.shape().atoms();
    double bytes = 0;
    for (int atom = 0; atom < atoms.size(); atom++) {
      bytes += workload.sizes().get(atom) * box.share(atoms.get(atom));
    }
    return bytes;
  }

  /** What a machine is expected to pay for a box. It never falls as the box grows. */
  public double load(int machine, Box box) {
    return machines.get(machine).cost().cost(bytes(box), box.volume());
  }

  /** The largest load on any machine. */
  public double load(Tiling tiling) {
    double largest = 0;
    for (int machine = 0; machine < tiling.machines(); machine++) {
      Box box = tiling.box(machine);
      if (box != null) {
        largest = Math.max(largest, load(machine, box));
      }
    }
    return largest;
  }

  /** Whether there is nothing to decide, as there is one machine or no input. */
  boolean isTrivial() {
    return machines.size() == 1 || workload.largestSize() == 0;
  }

  /** The whole cube on the machine that pays the least for it. */
  Tiling undivided(String strategy) {
    Box[] boxes = new Box[machines.size()];
    boxes[machines.cheapest(Math.max(1, workload.totalSize()))] = Box.whole(dimensions());
    return new Tiling(strategy, Arrays.asList(boxes));
  }

  /** The problem as a tiler by cuts sees it. */
  BoxCosts costs() {
    return new ByteCosts(workload, machines);
  }
}
