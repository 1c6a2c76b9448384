package io.hyperrect.rel;

import io.hyperrect.internal.estimate.JoinStatistics;
import io.hyperrect.internal.rounds.KeyJoinTrees;
import io.hyperrect.internal.rounds.KeyJoinTrees.Part;
import io.hyperrect.internal.rounds.RoundSearch;
import io.hyperrect.internal.rule.JoinNesting;
import io.hyperrect.model.Machines;
import io.hyperrect.model.Workload;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Splits a join into several rounds where the sum of their loads is smaller.
 *
 * <p>In one round, an atom is copied to every box along the variables that it lacks. In a long
 * chain or a snowflake of large tables each atom lacks most of them, so the load falls slowly as
 * machines are added. A join on one variable copies nothing, but its result must be sent again.
 *
 * <p>An instance holds what does not depend on the machines, so a cluster can choose the rounds for
 * the workers that it has when the join runs.
 */
public final class JoinRounds {
  private final JoinSizes sizes;

  /** Empty if the join cannot be split. */
  private final List<Part> trees;

  private JoinRounds(JoinSizes sizes, List<Part> trees) {
    this.sizes = sizes;
    this.trees = trees;
  }

  /** Internal. The ways to split a node. */
  public static JoinRounds of(HeteroHyperRectangleJoin node, RelMetadataQuery metadata) {
    JoinStatistics statistics = new JoinStatistics(node, metadata);
    JoinSizes sizes = new JoinEstimate(node, statistics).sizes();
    int atoms = node.getInputs().size();
    List<Part> trees =
        atoms < 3 || sizes.workload().totalSize() < RoundSearch.LEAST_BYTES
            ? List.of()
            : KeyJoinTrees.of(node, statistics);
    return new JoinRounds(sizes, trees.size() == atoms ? List.of() : trees);
  }

  /** Internal. For a node that must stay one round. */
  public static JoinRounds single(HeteroHyperRectangleJoin node, RelMetadataQuery metadata) {
    return new JoinRounds(new JoinEstimate(node, metadata).sizes(), List.of());
  }

  /** The last round of a tree of logical nodes, or the node itself if one round is best. */
  public static HeteroHyperRectangleJoin split(
      HeteroHyperRectangleJoin node, RelMetadataQuery metadata) {
    if (node.machines().size() == 1 || node.getInputs().size() < 3) {
      return node;
    }
    JoinRounds ways = of(node, metadata);
    List<PlannedRound> rounds =
        ways.plan(node.spec(), ways.sizes, node.machines(), node.getCluster().getRexBuilder());
    if (rounds.size() == 1) {
      return node;
    }
    List<RelNode> results = new ArrayList<>(node.getInputs());
    for (PlannedRound round : rounds) {
      List<RelNode> inputs = round.inputs().stream().map(results::get).toList();
      results.add(LogicalHeteroHyperRectangleJoin.create(inputs, round.spec(), node.machines()));
    }
    return (HeteroHyperRectangleJoin) Util.last(results);
  }

  /** Internal. What the planner expects of the whole join. */
  public JoinSizes sizes() {
    return sizes;
  }

  /**
   * Internal. The rounds with the least summed load, of which there may be only one.
   *
   * @param spec the node's, or another with the same atoms and variables
   * @param expected of that join
   */
  public List<PlannedRound> plan(
      JoinSpec spec, JoinSizes expected, Machines machines, RexBuilder builder) {
    List<Part> last =
        trees.isEmpty() || machines.size() == 1
            ? null
            : new RoundSearch(spec, machines).lastRound(trees, expected.workload());
    return last == null
        ? List.of(new PlannedRound(spec, Util.range(spec.atoms().size()), expected))
        : new Rewrite(spec, builder).rounds(last, expected);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof JoinRounds that && sizes.equals(that.sizes) && trees.equals(that.trees);
  }

  @Override
  public int hashCode() {
    return Objects.hash(sizes, trees);
  }

  /** Takes one round after another out of a join. */
  private static final class Rewrite {
    private final RexBuilder builder;
    private final int atomCount;
    private final List<PlannedRound> rounds = new ArrayList<>();
    private JoinSpec rest;

    /** For each atom of the rest, its number as an input, and the original atoms that it holds. */
    private List<Integer> inputs;

    private List<ImmutableBitSet> contents;

    Rewrite(JoinSpec spec, RexBuilder builder) {
      this.builder = builder;
      atomCount = spec.atoms().size();
      rest = spec;
      inputs = Util.range(atomCount);
      contents = inputs.stream().map(atom -> ImmutableBitSet.of(atom.intValue())).toList();
    }

    List<PlannedRound> rounds(List<Part> last, JoinSizes expected) {
      last.forEach(this::nest);
      add(rest, inputs, last, expected.matchedRows(), expected.resultRows());
      return List.copyOf(rounds);
    }

    private void nest(Part part) {
      if (part.inputs().isEmpty()) {
        return;
      }
      part.inputs().forEach(this::nest);
      ImmutableBitSet positions =
          ImmutableBitSet.of(part.inputs().stream().map(this::positionOf).toList());
      JoinNesting nesting = new JoinNesting(rest, positions, builder);
      JoinSpec inner = nesting.inner();
      add(inner, nesting.chosen(inputs), part.inputs(), part.rows(), part.rows());
      rest = nesting.outer(inner.rowType());
      inputs = nesting.replaced(inputs, atomCount + rounds.size() - 1);
      contents = nesting.replaced(contents, part.atoms());
    }

    private void add(
        JoinSpec spec, List<Integer> from, List<Part> parts, double matched, double results) {
      List<Part> atoms = parts.stream().sorted(Comparator.comparingInt(this::positionOf)).toList();
      Workload workload = new Workload(spec.shape(), atoms.stream().map(Part::bytes).toList());
      List<Double> rows = atoms.stream().map(Part::rows).toList();
      rounds.add(new PlannedRound(spec, from, new JoinSizes(workload, rows, matched, results)));
    }

    private int positionOf(Part part) {
      return contents.indexOf(part.atoms());
    }
  }
}
