package io.hyperrect.rel;

import io.hyperrect.internal.estimate.JoinStatistics;
import io.hyperrect.internal.estimate.PartialJoin;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.internal.rule.JoinExpansion;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.Workload;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.metadata.RelMdUtil;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.util.Util;

/**
 * A node's rows, load and cost, from the planner's estimates of its inputs.
 *
 * <p>Costs are in Calcite's unit, the handling of one row. Calcite's own operators are taken to run
 * on a machine as strong as the strongest, so scaling all weights alike changes no cost.
 */
public final class JoinEstimate {
  /** What it costs to put a row in a hash table, where a probe costs 1. */
  private static final double BUILD_COST = 4;

  private final HeteroHyperRectangleJoin node;
  private final JoinSpec spec;
  private final JoinStatistics statistics;

  public JoinEstimate(HeteroHyperRectangleJoin node, RelMetadataQuery metadata) {
    this(node, new JoinStatistics(node, metadata));
  }

  JoinEstimate(HeteroHyperRectangleJoin node, JoinStatistics statistics) {
    this.node = node;
    this.spec = node.spec();
    this.statistics = statistics;
  }

  /** The shape of the cube with each atom's estimated bytes, as a tiling strategy takes them. */
  public Workload workload() {
    return statistics.workload();
  }

  /** The load that a good tiling reaches: the box bound, in the machines' cost units. */
  public double load() {
    return node.boxBound(workload());
  }

  JoinSizes sizes() {
    double selectivity =
        spec.predicates().stream()
            .mapToDouble(RelMdUtil::guessSelectivity)
            .reduce(1, (a, b) -> a * b);
    return new JoinSizes(
        workload(),
        Util.range(spec.atoms().size()).stream().map(statistics::rows).toList(),
        Math.min(JoinStatistics.MAX_ROWS, joinedRows() / selectivity),
        resultRows());
  }

  /** The load below which no one-round algorithm can go. */
  public double lowerBound() {
    return Bounds.lowerBound(workload(), node.machines());
  }

  /** The rows of all atoms together. */
  public double inputRows() {
    return statistics.totalRows();
  }

  /** The rows that the node returns. */
  public double resultRows() {
    Aggregation aggregation = spec.aggregation();
    if (aggregation == null) {
      return joinedRows();
    }
    List<RexNode> key = spec.projects().subList(0, aggregation.groupCount());
    return key.isEmpty() ? 1 : Math.min(combinations(key), joinedRows());
  }

  /**
   * The node's cost: reading its inputs, the rows that the strongest machine could take in at the
   * estimated load, and returning the result.
   */
  public double cost() {
    double share = 1;
    if (node.machines().size() > 1) {
      Workload workload = workload();
      share =
          JoinStatistics.strongestCapacity(node.machines(), node.boxBound(workload))
              / workload.totalSize();
    }
    return (1 + share) * inputRows() + resultRows();
  }

  /** The rows that {@link #binaryJoins} would put in hash tables. */
  public double hashedRows() {
    return Util.skip(order()).stream().mapToDouble(statistics::rows).sum();
  }

  /** The cost of {@link #binaryJoins} as hash joins, on the same estimates as {@link #cost}. */
  public double binaryCost() {
    PartialJoin join = new PartialJoin(statistics);
    List<Integer> order = order();
    join.add(order.get(0));
    double cost = 0;
    for (int atom : Util.skip(order)) {
      cost += join.rows() + BUILD_COST * statistics.rows(atom);
      join.add(atom);
      cost += join.rows();
    }
    return spec.aggregation() == null ? cost : cost + join.rows() + resultRows();
  }

  /**
   * The node's result from Calcite's logical binary joins, in an order that the estimates favour.
   */
  public RelNode binaryJoins() {
    return JoinExpansion.of(node, order());
  }

  /** How many different values some expressions on the join's fields can take together. */
  double combinations(List<RexNode> expressions) {
    double combinations = 1;
    double[] byAtom = new double[spec.atoms().size()];
    for (int field : RexTraits.fields(expressions)) {
      int atom = spec.atomOf(field);
      byAtom[atom] =
          Math.min(
              statistics.rows(atom), Math.max(1, byAtom[atom]) * statistics.fieldValues(field));
    }
    for (double count : byAtom) {
      combinations = Math.min(JoinStatistics.MAX_ROWS, combinations * Math.max(1, count));
    }
    return combinations;
  }

  private double joinedRows() {
    PartialJoin join = new PartialJoin(statistics);
    Util.range(spec.atoms().size()).forEach(join::add);
    return join.rows();
  }

  /** The largest inner atom, then always the one that adds the fewest rows, then the look-ups. */
  private List<Integer> order() {
    int innerAtoms = (int) spec.atoms().stream().filter(Atom::isInner).count();
    PartialJoin join = new PartialJoin(statistics);
    List<Integer> remaining = new ArrayList<>(Util.range(innerAtoms));
    List<Integer> order = new ArrayList<>();
    while (!remaining.isEmpty()) {
      Comparator<Integer> preference =
          order.isEmpty()
              ? Comparator.comparingDouble(atom -> -statistics.rows(atom))
              : Comparator.<Integer, Boolean>comparing(atom -> !join.meets(atom))
                  .thenComparingDouble(join::growth);
      Integer next = remaining.stream().min(preference).orElseThrow();
      remaining.remove(next);
      order.add(next);
      join.add(next);
    }
    order.addAll(Util.range(innerAtoms, spec.atoms().size()));
    return order;
  }
}
