package io.hyperrect.driver.internal.physical;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.plan.RecursiveUnion;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.RepeatUnion;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.core.TableSpool;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.schema.TransientTable;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * WITH RECURSIVE, and the table that its step reads. They run on columns only together, which
 * {@link ColumnarRegions} sees to.
 */
final class RecursionTranslation implements Translation {
  private final Map<String, RelDataType> tables = new HashMap<>();

  /** The name of the table that an operator fills or reads, if that is a recursion's. */
  static @Nullable String tableOf(RelNode rel) {
    RelOptTable table = null;
    if (rel instanceof RepeatUnion union
        && union.getSeedRel() instanceof TableSpool
        && union.getIterativeRel() instanceof TableSpool step) {
      table = step.getTable();
    } else if (rel instanceof TableScan scan
        && scan.getTable().unwrap(TransientTable.class) != null) {
      table = scan.getTable();
    }
    return table == null ? null : Util.last(table.getQualifiedName());
  }

  @Override
  public boolean accepts(RelNode rel) {
    return tableOf(rel) != null;
  }

  @Override
  public PlanNode translate(RelNode rel, PhysicalPlanner planner) {
    String name = requireNonNull(tableOf(rel));
    RecursiveUnion.WorkTable table = new RecursiveUnion.WorkTable(name);
    RelDataType rowType = rel.getRowType();
    if (!(rel instanceof RepeatUnion union)) {
      return planner.storedAs(
          planner.node(table, requireNonNull(tables.get(name)), List.of()), rowType);
    }
    PlanNode seed = planner.storedAs(planner.plan(union.getSeedRel().getInput(0)), rowType);
    RelDataType outer = tables.put(name, rowType);
    RelNode iterative = union.getIterativeRel().getInput(0);
    PlanNode step =
        planner.storedAs(
            union.all
                ? planner.plan(iterative)
                : JoinTranslation.withFewerDuplicates(iterative, planner),
            rowType);
    tables.compute(name, (unused, own) -> outer);
    return planner.node(new RecursiveUnion(table, union.all), rowType, List.of(seed, step));
  }
}
