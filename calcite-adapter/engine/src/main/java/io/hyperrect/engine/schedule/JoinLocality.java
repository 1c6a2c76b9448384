package io.hyperrect.engine.schedule;

import com.google.common.collect.Maps;
import com.google.common.primitives.Ints;
import io.hyperrect.engine.exchange.dense.DenseInputs;
import io.hyperrect.engine.exchange.routing.PlannedTask;
import io.hyperrect.engine.exchange.routing.RoutingPlan;
import io.hyperrect.engine.exchange.skew.Residual;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.cost.Capacities;
import io.hyperrect.internal.model.JoinWork;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.Machines;
import io.hyperrect.model.Workload;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.PlannedRound;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Tiling;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * What it costs to bring a join's atoms together on some workers, given where their rows lie.
 *
 * <p>A tiling hashes every atom, so most rows move. But any cut of an inner atom's private
 * dimension is as good as a hashed one, and the workers that hold its rows are such a cut already.
 * So that atom, the <em>anchor</em>, can stay in place if all others are copied to its holders.
 */
final class JoinLocality {
  /** What a byte that a worker has already costs it, as a share of one that it is sent. */
  static final double LOCAL_COST = 1.0 / 32;

  /** No worker may hold over so many times its share of an anchor, or it would do most work. */
  private static final double MOST_EXCESS = 1.7;

  private final JoinSpec spec;
  private final List<Stage> atoms;
  private final List<Integer> members;
  private final Roster roster;

  JoinLocality(JoinSpec spec, List<Stage> atoms, List<Integer> members, Roster roster) {
    this.spec = spec;
    this.atoms = atoms;
    this.members = members;
    this.roster = roster;
  }

  /** Whether the members are workers, and the atoms so large that their places matter. */
  boolean matters() {
    return members.size() > 1
        && members.stream().allMatch(roster::isWorker)
        && Exchanges.areLarge(atoms, roster);
  }

  /** Whether an atom is on every worker while some other has to move. */
  boolean isDiscounted(int atom) {
    return atoms.get(atom).isReplicated()
        && !atoms.stream().allMatch(Stage::isReplicated)
        && matters();
  }

  /**
   * For each member, the share of a hashed box that it does not hold. Null if places do not matter,
   * or nothing has to move.
   */
  @Nullable IntToDoubleFunction movedShares() {
    IntToDoubleFunction held = Exchanges.heldShare(atoms, roster);
    if (held == null || !matters() || atoms.stream().allMatch(Stage::isReplicated)) {
      return null;
    }
    Map<Integer, Double> shares = Maps.toMap(members, member -> 1 - held.applyAsDouble(member));
    return member -> shares.getOrDefault(member, 1.0);
  }

  /** The atom to leave in place, or -1 if a tiling has less load. */
  int anchor(Supplier<JoinWork> work) {
    int anchor = candidate();
    return anchor >= 0
            && inPlaceLoad(anchor, roster.team(members, work, unused -> 0).costs())
                < Bounds.boxBound(
                    workload(),
                    roster.team(members, work, Exchanges.heldShare(atoms, roster)).costs())
        ? anchor
        : -1;
  }

  /**
   * Whether rounds that were planned on estimates still pay, given the atoms that need not move.
   */
  boolean favours(List<PlannedRound> rounds) {
    if (!matters()) {
      return true;
    } else if (atoms.stream().allMatch(Stage::isReplicated)) {
      return false;
    }
    Machines links = new Capacities(members.stream().map(roster::profile).toList()).links();
    double summed = 0;
    for (PlannedRound round : rounds) {
      List<Double> sizes = new ArrayList<>();
      for (int input : round.inputs()) {
        sizes.add(
            input < atoms.size()
                ? size(input)
                : round.sizes().workload().sizes().get(sizes.size()));
      }
      summed += Bounds.boxBound(new Workload(round.spec().shape(), sizes), links);
    }
    int anchor = candidate();
    return (atoms.stream().noneMatch(Stage::isReplicated)
            || summed < Bounds.boxBound(workload(), links))
        && (anchor < 0 || summed < inPlaceLoad(anchor, links));
  }

  /** The boxes of the anchor's holders, as a report shows them. It routes no rows. */
  RoutingPlan inPlace(int anchor) {
    int dimension = spec.variables().size() + anchor;
    List<@Nullable Box> boxes = new ArrayList<>();
    List<PlannedTask> tasks = new ArrayList<>();
    double others = 0;
    for (int atom = 0; atom < atoms.size(); atom++) {
      others += atom == anchor ? 0 : (double) atoms.get(atom).rows();
    }
    double share = 0;
    for (int member : members) {
      double own = heldShare(anchor, member);
      int low = (int) Math.min(Box.SPACE - 1, Math.round(share * Box.SPACE));
      share += own;
      int high = Ints.constrainToRange((int) Math.round(share * Box.SPACE), low + 1, Box.SPACE);
      Box box = Box.whole(spec.dimensionNames().size()).with(dimension, low, high);
      if (own > 0) {
        double rows = others + own * (double) atoms.get(anchor).rows();
        tasks.add(new PlannedTask(boxes.size(), 0, box, rows, inPlaceBytes(anchor, member)));
      }
      boxes.add(own > 0 ? box : null);
    }
    return new RoutingPlan(
        roster.options().seed(),
        true,
        Util.range(atoms.size()).stream()
            .map(atom -> new RoutingPlan.AtomSize(atoms.get(atom).rows(), size(atom)))
            .toList(),
        DenseInputs.NONE,
        List.of(Residual.whole(new Tiling("in place", boxes))),
        tasks);
  }

  /** The largest inner atom that is not replicated, if the members hold it in fair shares. */
  private int candidate() {
    EngineOptions options = roster.options();
    if (!matters()
        || !options.uses(Optimization.IN_PLACE_JOINS)
        || !options.tiling().name().equals("auto")) {
      return -1;
    }
    double weights = members.stream().mapToDouble(roster::weight).sum();
    IntToDoubleFunction most =
        member -> MOST_EXCESS * Math.max(roster.weight(member) / weights, 1.0 / members.size());
    return Util.range(atoms.size()).stream()
        .filter(atom -> spec.atoms().get(atom).isInner() && !atoms.get(atom).isReplicated())
        .max(Comparator.comparingLong(atom -> atoms.get(atom).bytes()))
        .filter(atom -> atoms.get(atom).rows() > 0)
        .filter(atom -> !atoms.get(atom).hasTaskOn(machine -> !members.contains(machine)))
        .filter(
            atom ->
                members.stream()
                    .allMatch(each -> heldShare(atom, each) <= most.applyAsDouble(each)))
        .orElse(-1);
  }

  private double inPlaceLoad(int anchor, Machines costs) {
    double load = 0;
    for (int place = 0; place < members.size(); place++) {
      int member = members.get(place);
      double share = heldShare(anchor, member);
      if (share > 0) {
        load = Math.max(load, costs.get(place).cost().cost(inPlaceBytes(anchor, member), share));
      }
    }
    return load;
  }

  private double inPlaceBytes(int anchor, int member) {
    double bytes = 0;
    for (int atom = 0; atom < atoms.size(); atom++) {
      double held = (double) atoms.get(atom).bytesOn(member);
      bytes +=
          LOCAL_COST * held
              + (atom == anchor ? 0 : Math.max(0, (double) atoms.get(atom).bytes() - held));
    }
    return bytes;
  }

  private double heldShare(int atom, int member) {
    Stage rows = atoms.get(atom);
    return rows.tasks().stream()
            .filter(task -> task.machine() == member)
            .mapToDouble(task -> (double) task.size().rows())
            .sum()
        / (double) rows.rows();
  }

  private Workload workload() {
    return new Workload(spec.shape(), Util.range(atoms.size()).stream().map(this::size).toList());
  }

  private double size(int atom) {
    return (isDiscounted(atom) ? LOCAL_COST : 1) * (double) atoms.get(atom).bytes();
  }
}
