package io.hyperrect.rel;

import io.hyperrect.internal.rule.EmptyProjectionRule;
import io.hyperrect.model.Machines;
import java.util.List;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelInput;
import org.apache.calcite.rel.RelNode;

/** A {@link HeteroHyperRectangleJoin} that belongs to no calling convention yet. */
public final class LogicalHeteroHyperRectangleJoin extends HeteroHyperRectangleJoin {
  private LogicalHeteroHyperRectangleJoin(
      RelOptCluster cluster,
      RelTraitSet traits,
      List<RelNode> inputs,
      JoinSpec spec,
      Machines machines) {
    super(cluster, traits, inputs, spec, machines);
  }

  /** Reads a node that {@code RelJsonWriter} has written. {@code RelJsonReader} calls it. */
  public LogicalHeteroHyperRectangleJoin(RelInput input) {
    this(
        input.getCluster(),
        input.getTraitSet(),
        input.getInputs(),
        JoinJson.spec(input),
        JoinJson.machines(input));
  }

  public static LogicalHeteroHyperRectangleJoin create(
      List<RelNode> inputs, JoinSpec spec, Machines machines) {
    RelOptCluster cluster = inputs.get(0).getCluster();
    return new LogicalHeteroHyperRectangleJoin(
        cluster, cluster.traitSetOf(Convention.NONE), inputs, spec, machines);
  }

  @Override
  protected LogicalHeteroHyperRectangleJoin copy(
      RelTraitSet traits, List<RelNode> newInputs, JoinSpec newSpec) {
    return new LogicalHeteroHyperRectangleJoin(
        getCluster(), traits, newInputs, newSpec, machines());
  }

  @Override
  public void register(RelOptPlanner planner) {
    planner.addRule(EmptyProjectionRule.INSTANCE);
  }
}
