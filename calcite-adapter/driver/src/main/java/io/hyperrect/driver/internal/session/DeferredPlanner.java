package io.hyperrect.driver.internal.session;

import io.hyperrect.internal.rule.VolatileFilters;
import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableRules;
import org.apache.calcite.config.CalciteConnectionConfig;
import org.apache.calcite.config.CalciteSystemProperty;
import org.apache.calcite.plan.Context;
import org.apache.calcite.plan.ConventionTraitDef;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.volcano.RelSubset;
import org.apache.calcite.plan.volcano.VolcanoPlanner;
import org.apache.calcite.rel.RelCollationTraitDef;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.rules.CoreRules;
import org.apache.calcite.rel.rules.SingleValuesOptimizationRules;
import org.apache.calcite.runtime.Hook;
import org.jspecify.annotations.Nullable;

/**
 * Volcano, which gets Calcite's rules when it is first used. Most statements never use it, and
 * loading and indexing the rules would take longer than they do.
 */
final class DeferredPlanner extends VolcanoPlanner {
  private final CalciteConnectionConfig config;
  private boolean hasRules;

  DeferredPlanner(CalciteConnectionConfig config, Context context) {
    super(context);
    this.config = config;
    addRelTraitDef(ConventionTraitDef.INSTANCE);
    if (CalciteSystemProperty.ENABLE_COLLATION_TRAIT.value()) {
      addRelTraitDef(RelCollationTraitDef.INSTANCE);
    }
    setTopDownOpt(config.topDownOpt());
  }

  @Override
  public List<RelOptRule> getRules() {
    addRules();
    return super.getRules();
  }

  @Override
  public boolean addRule(RelOptRule rule) {
    addRules();
    return super.addRule(rule);
  }

  @Override
  public boolean removeRule(RelOptRule rule) {
    addRules();
    return super.removeRule(rule);
  }

  @Override
  public void setRoot(RelNode rel) {
    addRules();
    super.setRoot(rel);
  }

  @Override
  public RelSubset register(RelNode rel, @Nullable RelNode equivalent) {
    addRules();
    return super.register(rel, equivalent);
  }

  private void addRules() {
    if (!hasRules) {
      hasRules = true;
      RelOptUtil.registerDefaultRules(this, config.materializationsEnabled(), false);
      Hook.PLANNER.run(this);
      VolatileFilters.replaceRules(this);
      // It takes a sum of sums or counts to have their type, and ours is wider.
      removeRule(CoreRules.AGGREGATE_MERGE);
      // These would draw the value of (SELECT RAND()) anew for each row that it is joined to.
      removeRule(SingleValuesOptimizationRules.JOIN_LEFT_PROJECT_INSTANCE);
      removeRule(SingleValuesOptimizationRules.JOIN_RIGHT_PROJECT_INSTANCE);
      // It tells 0.0 from -0.0, and its code fails to compile for some keys.
      removeRule(EnumerableRules.ENUMERABLE_MERGE_JOIN_RULE);
    }
  }
}
