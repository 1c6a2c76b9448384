package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.data.column.ColumnarData;
import io.hyperrect.engine.operator.scan.ScanOperator;
import io.hyperrect.engine.plan.PlanNode;
import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableTableScan;
import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.logical.LogicalTableScan;
import org.apache.calcite.util.Util;

/** A table that hands over columns. */
final class ScanTranslation implements Translation {
  @Override
  public boolean accepts(RelNode rel) {
    return (rel instanceof EnumerableTableScan || rel instanceof LogicalTableScan)
        && ((TableScan) rel).getTable().unwrap(ColumnarTable.class) != null;
  }

  @Override
  public PlanNode translate(RelNode rel, PhysicalPlanner planner) {
    RelOptTable table = ((TableScan) rel).getTable();
    ColumnarData data = table.unwrapOrThrow(ColumnarTable.class).data();
    return planner.node(
        new ScanOperator(
            table.getQualifiedName(),
            data,
            List.copyOf(Util.range(rel.getRowType().getFieldCount())),
            List.of()),
        rel.getRowType(),
        List.of());
  }
}
