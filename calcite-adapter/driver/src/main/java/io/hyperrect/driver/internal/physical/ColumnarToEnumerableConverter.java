package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.expression.GeneratedCode;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.schedule.Engine;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Prefer;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Result;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.plan.DeriveMode;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.AbstractRelNode;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelWriter;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlExplainLevel;
import org.apache.calcite.sql.validate.SqlConformance;
import org.apache.calcite.sql.validate.SqlConformanceEnum;

/**
 * A part of a plan that the engine runs, as one operator for Volcano, whose inputs are the parts
 * below it that Calcite runs. It prints as the operators and exchanges that really run.
 */
public final class ColumnarToEnumerableConverter extends AbstractRelNode implements EnumerableRel {
  private final Region region;
  private final List<RelNode> inputs;

  /**
   * Some logical operators.
   *
   * @param foreign those at which they end, for which the converter's inputs stand
   * @param asksWorkers whether printing it says where its joins would run
   */
  record Region(RelNode top, List<RelNode> foreign, Engine engine, boolean asksWorkers) {}

  ColumnarToEnumerableConverter(RelTraitSet traits, Region region, List<RelNode> inputs) {
    super(region.top.getCluster(), traits);
    this.region = region;
    this.inputs = new ArrayList<>(inputs);
    rowType = region.top.getRowType();
  }

  /** A plan that says, when it is printed, where its joins would run. That uses the network. */
  public static RelNode askingWorkers(RelNode rel) {
    List<RelNode> inputs =
        rel.getInputs().stream().map(ColumnarToEnumerableConverter::askingWorkers).toList();
    if (rel instanceof ColumnarToEnumerableConverter own) {
      return new ColumnarToEnumerableConverter(
          rel.getTraitSet(),
          new Region(own.region.top, own.region.foreign, own.region.engine, true),
          inputs);
    }
    return inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
  }

  /** Some columns of a plan without inputs, which needs no generated code. */
  public ColumnarPlan direct(List<Integer> fields, SqlConformance conformance) {
    List<RexNode> projects =
        fields.stream().<RexNode>map(field -> RexInputRef.of(field, getRowType())).toList();
    PhysicalPlanner planner = planner();
    PlanNode root =
        CalcTranslation.calc(
            region.top,
            List.of(),
            projects,
            RexUtil.createStructType(getCluster().getTypeFactory(), projects),
            planner);
    return new ColumnarPlan(root, region.engine, code(conformance));
  }

  @Override
  public List<RelNode> getInputs() {
    return List.copyOf(inputs);
  }

  @Override
  public void replaceInput(int ordinal, RelNode input) {
    inputs.set(ordinal, input);
    recomputeDigest();
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> newInputs) {
    return new ColumnarToEnumerableConverter(traits, region, newInputs);
  }

  @Override
  public void register(RelOptPlanner planner) {
    planner.addRule(RestoreInputsRule.INSTANCE);
  }

  @Override
  public DeriveMode getDeriveMode() {
    return DeriveMode.PROHIBITED;
  }

  @Override
  public double estimateRowCount(RelMetadataQuery metadata) {
    return metadata.getRowCount(region.top);
  }

  @Override
  public RelWriter explainTerms(RelWriter writer) {
    for (int input = 0; input < inputs.size(); input++) {
      writer.input("input#" + input, inputs.get(input));
    }
    return writer.item("operators", region.top.getId());
  }

  @Override
  public void explain(RelWriter writer) {
    if (writer.getDetailLevel() == SqlExplainLevel.DIGEST_ATTRIBUTES) {
      super.explain(writer);
      return;
    }
    PhysicalPlanner planner = planner();
    PlanNode root = planner.plan(region.top);
    Map<PlanNode, Map<String, String>> placements =
        region.asksWorkers
            ? new ColumnarPlan(root, region.engine, code(SqlConformanceEnum.DEFAULT)).explain()
            : Map.of();
    ColumnarRel.tree(root, planner, this::inputFor, placements, this).explain(writer);
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
    return ColumnarCode.implement(region.top, planner(), this::inputFor, implementor);
  }

  private RelNode inputFor(RelNode foreign) {
    return inputs.get(region.foreign.indexOf(foreign));
  }

  private PhysicalPlanner planner() {
    return new PhysicalPlanner(
        region.engine, getCluster().getRexBuilder(), region.foreign::contains);
  }

  private GeneratedCode code(SqlConformance conformance) {
    RexBuilder rexBuilder = getCluster().getRexBuilder();
    return new GeneratedCode(
        rexBuilder, (JavaTypeFactory) rexBuilder.getTypeFactory(), conformance);
  }
}
