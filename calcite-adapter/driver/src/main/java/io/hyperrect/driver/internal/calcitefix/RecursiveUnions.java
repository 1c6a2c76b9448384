package io.hyperrect.driver.internal.calcitefix;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.RepeatUnion;
import org.apache.calcite.rel.core.Spool;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.logical.LogicalRepeatUnion;
import org.apache.calcite.rel.logical.LogicalTableSpool;
import org.apache.calcite.rel.logical.LogicalUnion;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.schema.TransientTable;
import org.jspecify.annotations.Nullable;

/**
 * Builds the plan of a recursive query. Calcite's leaves the two parts their own types, and takes a
 * step that reads its table only in a sub-query for one that does not recur.
 */
final class RecursiveUnions {
  private RecursiveUnions() {}

  /** The union of a query's two parts, which repeats if the second reads the query of this name. */
  static RelNode of(String name, RelNode first, RelNode step, boolean all, RelDataType rowType) {
    RelOptTable table = find(step, name);
    if (table == null) {
      return LogicalUnion.create(List.of(cast(first, rowType), cast(step, rowType)), all);
    }
    return LogicalRepeatUnion.create(spool(first, table), spool(step, table), all, table);
  }

  private static RelNode spool(RelNode part, RelOptTable table) {
    return LogicalTableSpool.create(
        cast(part, table.getRowType()), Spool.Type.LAZY, Spool.Type.LAZY, table);
  }

  static RelNode cast(RelNode part, RelDataType rowType) {
    if (RelOptUtil.areRowTypesEqual(part.getRowType(), rowType, true)) {
      return part;
    }
    List<RexNode> casts =
        RexUtil.generateCastExpressions(
            part.getCluster().getRexBuilder(), rowType, part.getRowType());
    return LogicalProject.create(part, List.of(), casts, rowType, Set.of());
  }

  private static @Nullable RelOptTable find(RelNode rel, String name) {
    if (rel instanceof TableScan scan) {
      return isNamed(scan.getTable(), name) ? scan.getTable() : null;
    }
    // Within another recursion of the same name, only its first part can mean ours.
    boolean hidden = rel instanceof RepeatUnion union && isNamed(union.getTransientTable(), name);
    List<RelNode> parts = new ArrayList<>(hidden ? List.of(rel.getInput(0)) : rel.getInputs());
    rel.accept(
        new RexShuttle() {
          @Override
          public RexNode visitSubQuery(RexSubQuery query) {
            parts.add(query.rel);
            return super.visitSubQuery(query);
          }
        });
    return parts.stream()
        .map(part -> find(part, name))
        .filter(Objects::nonNull)
        .findFirst()
        .orElse(null);
  }

  private static boolean isNamed(@Nullable RelOptTable table, String name) {
    return table != null
        && table.unwrap(TransientTable.class) != null
        && table.getQualifiedName().equals(List.of(name));
  }
}
