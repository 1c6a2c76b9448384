package io.hyperrect.driver.internal.physical;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.expression.Literals;
import io.hyperrect.engine.operator.scan.ValuesOperator;
import io.hyperrect.engine.plan.PlanNode;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Values;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.jspecify.annotations.Nullable;

/** Literal rows. */
final class ValuesTranslation implements Translation {
  @Override
  public boolean accepts(RelNode rel) {
    return rel instanceof Values values && batch(values) != null;
  }

  @Override
  public PlanNode translate(RelNode rel, PhysicalPlanner planner) {
    return planner.node(
        new ValuesOperator(requireNonNull(batch((Values) rel))), rel.getRowType(), List.of());
  }

  private static @Nullable Batch batch(Values values) {
    List<Column> columns = new ArrayList<>();
    for (RelDataTypeField field : values.getRowType().getFieldList()) {
      Column column =
          Literals.column(
              field.getType(),
              values.getTuples().stream().map(row -> row.get(field.getIndex())).toList());
      if (column == null) {
        return null;
      }
      columns.add(column);
    }
    return new Batch(values.getTuples().size(), columns);
  }
}
