package io.hyperrect.rel;

import io.hyperrect.internal.rule.JoinCollapser;
import io.hyperrect.internal.rule.JoinTree;
import io.hyperrect.model.Machines;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.plan.RelRule;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.rel.rules.TransformationRule;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.tools.RelBuilderFactory;
import org.jspecify.annotations.Nullable;

/**
 * Turns a tree of inner joins, with the filters and projections in and above it and a GROUP BY on
 * top, into one {@link LogicalHeteroHyperRectangleJoin}. Run it top down, before any rule that
 * orders joins.
 */
public final class CollapseJoinsRule extends RelRule<CollapseJoinsRule.Config>
    implements TransformationRule {
  private CollapseJoinsRule(Config config) {
    super(config);
  }

  @Override
  public boolean matches(RelOptRuleCall call) {
    RelNode rel = call.rel(0);
    if (rel instanceof Aggregate aggregate) {
      return config.aggregates()
          && rel.getConvention() == Convention.NONE
          && Aggregation.supports(aggregate)
          && JoinTree.leadsToJoin(aggregate.getInput());
    }
    return !(rel instanceof HeteroHyperRectangleJoin) && JoinTree.leadsToJoin(rel);
  }

  @Override
  public void onMatch(RelOptRuleCall call) {
    RelNode root = call.rel(0);
    JoinTree tree =
        new JoinTree(
            root instanceof Aggregate ? root.getInput(0) : root, config.lookUps() != LookUps.NONE);
    long joined =
        tree.inputs().stream()
            .filter(input -> config.lookUps() == LookUps.ALL || input.kind() == Atom.Kind.INNER)
            .count();
    if (joined < 2 || tree.isTooLarge()) {
      return;
    }
    List<RexNode> projects = tree.outputs();
    Aggregation aggregation = null;
    if (root instanceof Aggregate aggregate) {
      List<Integer> fields = new ArrayList<>();
      aggregation = Aggregation.of(aggregate, fields);
      projects = fields.stream().map(tree.outputs()::get).toList();
    }
    call.transformTo(
        new JoinCollapser(tree, call.builder())
            .build(projects, aggregation, root.getRowType(), config.machines()));
  }

  /** Which left, semi and anti joins move into the node. */
  public enum LookUps {
    NONE,
    ABOVE_INNER_JOINS,
    /** Also those that have no inner join below them. */
    ALL
  }

  /**
   * The rule's options.
   *
   * @param machines what the node's cost is estimated for
   * @param aggregates whether a GROUP BY above the joins moves into the node
   */
  public record Config(
      Machines machines,
      boolean aggregates,
      LookUps lookUps,
      RelBuilderFactory relBuilderFactory,
      @Nullable String description,
      OperandTransform operandSupplier)
      implements RelRule.Config {
    /** The default options for the given machines. */
    public static Config of(Machines machines) {
      return new Config(
          machines,
          true,
          LookUps.ABOVE_INNER_JOINS,
          RelFactories.LOGICAL_BUILDER,
          null,
          operand -> operand.operand(RelNode.class).anyInputs());
    }

    public Config withAggregates(boolean value) {
      return new Config(machines, value, lookUps, relBuilderFactory, description, operandSupplier);
    }

    public Config withLookUps(LookUps value) {
      return new Config(
          machines, aggregates, value, relBuilderFactory, description, operandSupplier);
    }

    @Override
    public Config withRelBuilderFactory(RelBuilderFactory value) {
      return new Config(machines, aggregates, lookUps, value, description, operandSupplier);
    }

    @Override
    public Config withDescription(@Nullable String value) {
      return new Config(machines, aggregates, lookUps, relBuilderFactory, value, operandSupplier);
    }

    @Override
    public Config withOperandSupplier(OperandTransform value) {
      return new Config(machines, aggregates, lookUps, relBuilderFactory, description, value);
    }

    @Override
    public CollapseJoinsRule toRule() {
      return new CollapseJoinsRule(this);
    }
  }
}
