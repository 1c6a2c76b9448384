package io.hyperrect.internal.rounds;

import io.hyperrect.internal.estimate.JoinStatistics;
import io.hyperrect.internal.rounds.KeyJoinTrees.Part;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.Machines;
import io.hyperrect.model.QueryShape;
import io.hyperrect.model.Workload;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * Finds rounds with a small summed load. It starts from {@linkplain KeyJoinTrees trees of binary
 * joins}. From the leaves up, each join is merged into the one above it unless that raises the sum.
 */
public final class RoundSearch {
  /** While no machine receives this many bytes, a round's latency outweighs any saving. */
  public static final double LEAST_BYTES = 64 * 1024;

  /** A round has a latency too, so it must save at least this share of the load that it affects. */
  private static final double LEAST_SAVING = 0.01;

  private final JoinSpec spec;
  private final Machines machines;
  private final Map<List<ImmutableBitSet>, Double> loads = new HashMap<>();

  public RoundSearch(JoinSpec spec, Machines machines) {
    this.spec = spec;
    this.machines = machines;
  }

  /** The inputs of the last round, or null if one round is best. */
  public @Nullable List<Part> lastRound(List<Part> trees, Workload whole) {
    double oneRound = Bounds.boxBound(whole, machines);
    if (JoinStatistics.strongestCapacity(machines, oneRound) < LEAST_BYTES) {
      return null;
    }
    List<Part> last = merge(trees.size() == 1 ? trees.get(0).inputs() : trees);
    return summedLoad(last) < (1 - LEAST_SAVING) * oneRound ? last : null;
  }

  /** The inputs of a round, once it has taken over the rounds below it that do not pay. */
  private List<Part> merge(List<Part> given) {
    List<Part> inputs = new ArrayList<>();
    for (Part part : given) {
      inputs.add(part.withInputs(merge(part.inputs())));
    }
    Deque<Part> candidates = new ArrayDeque<>(inputs);
    while (!candidates.isEmpty()) {
      Part below = candidates.remove();
      if (!below.inputs().isEmpty()) {
        List<Part> merged = new ArrayList<>(inputs);
        merged.remove(below);
        merged.addAll(below.inputs());
        if ((1 - LEAST_SAVING) * load(merged) <= load(inputs) + load(below.inputs())) {
          inputs = merged;
          candidates.addAll(below.inputs());
        }
      }
    }
    return inputs;
  }

  private double summedLoad(List<Part> inputs) {
    return inputs.isEmpty()
        ? 0
        : load(inputs) + inputs.stream().mapToDouble(part -> summedLoad(part.inputs())).sum();
  }

  private double load(List<Part> inputs) {
    return loads.computeIfAbsent(
        inputs.stream().map(Part::atoms).sorted().toList(),
        key -> Bounds.boxBound(workload(inputs), machines));
  }

  /** As {@link JoinSpec#shape} would give it for the round. */
  private Workload workload(List<Part> inputs) {
    ImmutableBitSet seen = ImmutableBitSet.of();
    ImmutableBitSet shared = ImmutableBitSet.of();
    for (Part part : inputs) {
      shared = shared.union(seen.intersect(part.variables()));
      seen = seen.union(part.variables());
    }
    List<List<Integer>> atoms = new ArrayList<>();
    int dimensions = shared.cardinality();
    for (Part part : inputs) {
      List<Integer> own = new ArrayList<>();
      for (int variable : part.variables().intersect(shared)) {
        own.add(shared.indexOf(variable));
      }
      if (spec.atoms().get(part.atoms().nth(0)).isInner() || own.isEmpty()) {
        own.add(dimensions++);
      }
      atoms.add(own);
    }
    return new Workload(
        new QueryShape(dimensions, atoms), inputs.stream().map(Part::bytes).toList());
  }
}
