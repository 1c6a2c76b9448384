package io.hyperrect.rel;

import io.hyperrect.internal.rule.JoinExpansion;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.Machines;
import io.hyperrect.model.Workload;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptCost;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.AbstractRelNode;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelWriter;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.sql.SqlExplainLevel;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * A join of any number of inputs, run in one round of communication on machines of unequal
 * capacity.
 *
 * <p>Each variable is hashed onto [0, 1), which makes every possible result a point of the unit
 * cube. Each machine gets a box of the cube that is sized to what it can bear, receives the rows
 * that meet its box, and joins them. The boxes are laid out when the node runs, from the true
 * sizes; the planner sees only the estimated load.
 *
 * <p>The result has no order.
 */
public abstract class HeteroHyperRectangleJoin extends AbstractRelNode {
  private final List<RelNode> inputs;
  private final JoinSpec spec;
  private final Machines machines;

  /** Volcano asks for the cost whenever an input's changes, mostly with the same sizes. */
  private @Nullable Bound lastBound;

  private record Bound(Workload workload, double load) {}

  protected HeteroHyperRectangleJoin(
      RelOptCluster cluster,
      RelTraitSet traits,
      List<RelNode> inputs,
      JoinSpec spec,
      Machines machines) {
    super(cluster, traits);
    this.inputs = new ArrayList<>(inputs);
    this.spec = spec;
    this.machines = machines;
    this.rowType = spec.rowType();
  }

  /** A node of the same class and machines. */
  protected abstract HeteroHyperRectangleJoin copy(
      RelTraitSet traits, List<RelNode> newInputs, JoinSpec newSpec);

  public final JoinSpec spec() {
    return spec;
  }

  public final Machines machines() {
    return machines;
  }

  /** Terms that say where the node runs, for a reader of the plan. */
  protected Map<String, String> placement() {
    return Map.of();
  }

  /** The same result from a tree of Calcite's logical binary joins over this node's inputs. */
  public final RelNode expand() {
    return JoinExpansion.of(this);
  }

  @Override
  public final RelNode copy(RelTraitSet traits, List<RelNode> newInputs) {
    return copy(traits, newInputs, spec);
  }

  @Override
  public final List<RelNode> getInputs() {
    return List.copyOf(inputs);
  }

  @Override
  public final RelNode getInput(int ordinal) {
    return inputs.get(ordinal);
  }

  @Override
  public final void replaceInput(int ordinal, RelNode input) {
    inputs.set(ordinal, input);
    recomputeDigest();
  }

  @Override
  public final RelNode accept(RexShuttle shuttle) {
    JoinSpec changed = spec.accept(shuttle);
    return changed.equals(spec) ? this : copy(traitSet, inputs, changed);
  }

  @Override
  public final double estimateRowCount(RelMetadataQuery metadata) {
    return new JoinEstimate(this, metadata).resultRows();
  }

  @Override
  public @Nullable RelOptCost computeSelfCost(RelOptPlanner planner, RelMetadataQuery metadata) {
    // Volcano compares row counts alone, so the whole cost goes there.
    return planner.getCostFactory().makeCost(new JoinEstimate(this, metadata).cost(), 0, 0);
  }

  @Override
  public final RelWriter explainTerms(RelWriter writer) {
    super.explainTerms(writer);
    for (int atom = 0; atom < inputs.size(); atom++) {
      writer.input("a" + atom, inputs.get(atom));
    }
    writer
        .item("atoms", describeAtoms())
        .item("variables", describeVariables())
        .itemIf("predicates", spec.predicates(), !spec.predicates().isEmpty())
        .itemIf("projects", spec.projects(), !spec.projects().isEmpty());
    Aggregation aggregation = spec.aggregation();
    if (aggregation != null) {
      writer
          .item("group", ImmutableBitSet.range(aggregation.groupCount()))
          .itemIf("aggregates", aggregation.calls(), !aggregation.calls().isEmpty());
    }
    writer.item("machines", machines.size());
    if (writer.getDetailLevel() == SqlExplainLevel.DIGEST_ATTRIBUTES) {
      return writer.item("costs", machines);
    }
    if (writer.nest()) {
      JoinJson.write(writer, spec, machines);
    }
    Map<String, String> placement = placement();
    placement.forEach(writer::item);
    JoinEstimate estimate = new JoinEstimate(this, getCluster().getMetadataQuery());
    writer
        .item("estimated_load", rounded(estimate.load()))
        .item("lower_bound", rounded(estimate.lowerBound()));
    double[] loads =
        rounds()
            .mapToDouble(round -> new JoinEstimate(round, getCluster().getMetadataQuery()).load())
            .toArray();
    boolean sums = loads.length > 1 && !placement.containsKey("rounds");
    return writer
        .itemIf("rounds", loads.length, sums)
        .itemIf("summed_load", rounded(Arrays.stream(loads).sum()), sums);
  }

  /** The box bound of a workload on this node's machines. */
  final double boxBound(Workload workload) {
    Bound bound = lastBound;
    if (bound == null || !bound.workload().equals(workload)) {
      bound = new Bound(workload, Bounds.boxBound(workload, machines));
      lastBound = bound;
    }
    return bound.load();
  }

  /** This node, and those whose results reach it without passing another operator. */
  private Stream<HeteroHyperRectangleJoin> rounds() {
    return Stream.concat(
        Stream.of(this),
        inputs.stream()
            .flatMap(
                input ->
                    input instanceof HeteroHyperRectangleJoin node ? node.rounds() : Stream.of()));
  }

  private String describeAtoms() {
    StringJoiner text = new StringJoiner(", ");
    for (int atom = 0; atom < inputs.size(); atom++) {
      Atom.Kind kind = spec.atoms().get(atom).kind();
      List<RexNode> conditions = spec.atoms().get(atom).conditions();
      text.add(
          (kind == Atom.Kind.INNER ? "" : kind.name().toLowerCase(Locale.ROOT) + " ")
              + spec.keyColumns(atom).keySet().stream()
                  .map(variable -> "v" + variable)
                  .collect(Collectors.joining(", ", "a" + atom + "(", ")"))
              + (conditions.isEmpty() ? "" : " on " + conditions));
    }
    return text.toString();
  }

  private String describeVariables() {
    return IntStream.range(0, spec.variables().size())
        .mapToObj(variable -> "v" + variable + ": " + spec.variables().get(variable))
        .collect(Collectors.joining(", "));
  }

  private static String rounded(double value) {
    return Double.isFinite(value)
        ? new BigDecimal(value, new MathContext(4)).stripTrailingZeros().toPlainString()
        : Double.toString(value);
  }
}
