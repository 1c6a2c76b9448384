package io.hyperrect.driver.enumerable;

import io.hyperrect.engine.coordinator.Engine;
import io.hyperrect.engine.coordinator.Source;
import io.hyperrect.engine.expression.GeneratedCode;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Prefer;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Result;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.SingleRel;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.runtime.Bindable;
import org.apache.calcite.sql.validate.SqlConformance;
import org.jspecify.annotations.Nullable;

/**
 * The root of a plan that runs wholly on columns. The operators below it stay as the collapse left
 * them, since there is nothing for Volcano to choose, and need no generated code.
 */
public final class ColumnarToEnumerableConverter extends SingleRel implements EnumerableRel {
  private final Engine engine;

  private ColumnarToEnumerableConverter(RelTraitSet traits, RelNode input, Engine engine) {
    super(input.getCluster(), traits, input);
    this.engine = engine;
  }

  /** The executable form of a logical plan, or null if some operator cannot run on columns. */
  static @Nullable RelNode of(RelNode logical, RelTraitSet traits, Engine engine) {
    RelNode converted = convert(logical, engine);
    return converted == null ? null : new ColumnarToEnumerableConverter(traits, converted, engine);
  }

  private static @Nullable RelNode convert(RelNode rel, Engine engine) {
    List<RelNode> inputs = new ArrayList<>();
    for (RelNode input : rel.getInputs()) {
      RelNode converted = convert(input, engine);
      if (converted == null) {
        return null;
      }
      inputs.add(converted);
    }
    if (rel instanceof HeteroHyperRectangleJoin node) {
      return EnumerableHeteroHyperRectangleJoin.create(node, inputs, engine);
    } else if (!SourceBuilder.runsOnColumns(rel)) {
      return null;
    }
    return inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
  }

  /**
   * What gives the plan's rows directly: for one field its value, and otherwise an array.
   *
   * @param fields the columns to give
   */
  public Bindable<@Nullable Object> bindable(List<Integer> fields, SqlConformance conformance) {
    List<RexNode> projects =
        fields.stream().<RexNode>map(field -> RexInputRef.of(field, getRowType())).toList();
    RexBuilder rexBuilder = getCluster().getRexBuilder();
    GeneratedCode code =
        new GeneratedCode(rexBuilder, (JavaTypeFactory) rexBuilder.getTypeFactory(), conformance);
    Source root = new SourceBuilder(engine, code).calc(input, List.of(), projects);
    ColumnarPlan plan = new ColumnarPlan(root, fields.size(), engine, code);
    return context -> plan.bind(context, new Object[0], new Object[0]);
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new ColumnarToEnumerableConverter(traits, sole(inputs), engine);
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
    return ColumnarCode.implement(input, engine, implementor);
  }
}
