package io.hyperrect.rel;

import io.hyperrect.model.Bounds;
import io.hyperrect.model.QueryShape;
import io.hyperrect.model.Workload;
import io.hyperrect.rel.KeyJoinTrees.Part;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.util.ImmutableBitSet;

/**
 * Splits a node into several rounds where the sum of their loads is smaller.
 *
 * <p>In one round, an atom is copied to every box along the variables that it lacks. In a long
 * chain or a snowflake of large tables each atom lacks most of them, so the load falls slowly as
 * machines are added. A join on one variable copies nothing, but its result must be sent again.
 *
 * <p>The search starts from {@linkplain KeyJoinTrees trees of binary joins}. From the leaves up,
 * each join is merged into the one above it unless that raises the sum.
 */
public final class JoinRounds {
  /** A round has a latency too, so it must save at least this share of the load that it affects. */
  private static final double LEAST_SAVING = 0.01;

  /** While no machine receives this many bytes, a round's latency outweighs any saving. */
  private static final double LEAST_BYTES = 64 * 1024;

  private final HeteroHyperRectangleJoin original;
  private final Map<List<ImmutableBitSet>, Double> loads = new HashMap<>();

  /** For each input of the node being rewritten, the original atoms that it stands for. */
  private final List<ImmutableBitSet> contents = new ArrayList<>();

  private JoinRounds(HeteroHyperRectangleJoin original) {
    this.original = original;
  }

  /** The last round of a tree of logical nodes, or the node itself if one round is best. */
  public static HeteroHyperRectangleJoin split(
      HeteroHyperRectangleJoin node, RelMetadataQuery metadata) {
    if (node.machines().size() == 1 || node.getInputs().size() < 3) {
      return node;
    }
    JoinStatistics statistics = new JoinStatistics(node, metadata);
    Workload workload = statistics.workload();
    if (workload.totalSize() < LEAST_BYTES) {
      return node;
    }
    List<Part> parts = KeyJoinTrees.of(node, statistics);
    if (parts.size() == node.getInputs().size()) {
      return node;
    }
    double oneRound = node.boxBound(workload);
    if (JoinEstimate.strongestCapacity(node.machines(), oneRound) < LEAST_BYTES) {
      return node;
    }
    JoinRounds rounds = new JoinRounds(node);
    List<Part> last = rounds.merge(parts.size() == 1 ? parts.get(0).inputs() : parts);
    return rounds.summedLoad(last) < (1 - LEAST_SAVING) * oneRound ? rounds.rewrite(last) : node;
  }

  /** The inputs of a round, once it has taken over the rounds below it that do not pay. */
  private List<Part> merge(List<Part> given) {
    List<Part> inputs = new ArrayList<>();
    for (Part part : given) {
      inputs.add(new Part(part.atoms(), part.variables(), part.bytes(), merge(part.inputs())));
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
        key -> Bounds.boxBound(workload(inputs), original.machines()));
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
      if (original.spec().atoms().get(part.atoms().nth(0)).isInner() || own.isEmpty()) {
        own.add(dimensions++);
      }
      atoms.add(own);
    }
    return new Workload(
        new QueryShape(dimensions, atoms), inputs.stream().map(Part::bytes).toList());
  }

  private HeteroHyperRectangleJoin rewrite(List<Part> lastRound) {
    for (int atom = 0; atom < original.getInputs().size(); atom++) {
      contents.add(ImmutableBitSet.of(atom));
    }
    return nestAll(original, lastRound);
  }

  private HeteroHyperRectangleJoin nestAll(HeteroHyperRectangleJoin start, List<Part> parts) {
    HeteroHyperRectangleJoin node = start;
    for (Part part : parts) {
      if (!part.inputs().isEmpty()) {
        node = nestAll(node, part.inputs());
        List<ImmutableBitSet> joined = part.inputs().stream().map(Part::atoms).toList();
        ImmutableBitSet positions =
            ImmutableBitSet.of(joined.stream().map(contents::indexOf).toList());
        JoinNesting nesting = new JoinNesting(node, positions);
        node = nesting.outer(nesting.inner());
        contents.set(positions.nth(0), part.atoms());
        contents.removeAll(joined);
      }
    }
    return node;
  }
}
