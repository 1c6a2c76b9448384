package io.hyperrect.driver;

import io.hyperrect.driver.internal.optimize.JoinPrograms;
import io.hyperrect.driver.internal.physical.ColumnarTable;
import io.hyperrect.engine.data.column.ColumnarData;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.plan.volcano.VolcanoPlanner;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.logical.LogicalTableScan;
import org.apache.calcite.schema.TranslatableTable;
import org.apache.calcite.tools.Program;

/**
 * A table in a planner that is not ours. Being converted is its only chance to reach that planner,
 * so it adds the plugin then.
 */
final class GuestTable extends ColumnarTable implements TranslatableTable {
  private final ColumnarTable table;
  private final Program rewrite;
  private final RelOptRule converter;

  GuestTable(ColumnarTable table, Program rewrite, RelOptRule converter) {
    this.table = table;
    this.rewrite = rewrite;
    this.converter = converter;
  }

  @Override
  public ColumnarData data() {
    return table.data();
  }

  @Override
  public RelNode toRel(RelOptTable.ToRelContext context, RelOptTable self) {
    RelOptPlanner planner = context.getCluster().getPlanner();
    // Equal rules are added once, so the statement's first table gives the settings.
    if (planner instanceof VolcanoPlanner && planner.addRule(new RewriteRule(rewrite, converter))) {
      JoinPrograms.removeJoinOrderRules(planner);
    }
    return LogicalTableScan.create(context.getCluster(), self, context.getTableHints());
  }

  @Override
  public boolean holdsMillis() {
    return true;
  }
}
