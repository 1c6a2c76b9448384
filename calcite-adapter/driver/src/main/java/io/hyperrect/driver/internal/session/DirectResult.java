package io.hyperrect.driver.internal.session;

import io.hyperrect.driver.internal.physical.ColumnarPlan;
import java.lang.reflect.Type;
import java.util.List;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.prepare.Prepare;
import org.apache.calcite.rel.RelRoot;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.runtime.Bindable;
import org.jspecify.annotations.Nullable;

/** A prepared query whose rows come from the engine, with no generated code between. */
final class DirectResult extends Prepare.PreparedResultImpl {
  private final ColumnarPlan rows;

  DirectResult(
      RelRoot root,
      RelDataType parameters,
      List<? extends @Nullable List<String>> origins,
      ColumnarPlan rows) {
    super(
        root.validatedRowType,
        parameters,
        origins,
        root.collation.getFieldCollations().isEmpty() ? List.of() : List.of(root.collation),
        root.rel,
        null,
        false);
    this.rows = rows;
  }

  @Override
  public String getCode() {
    throw new UnsupportedOperationException("The plan has no generated code");
  }

  @Override
  public Bindable<@Nullable Object> getBindable(Meta.CursorFactory cursorFactory) {
    return context -> rows.bind(context, new Object[0], new Object[0]);
  }

  @Override
  public Type getElementType() {
    return Object[].class;
  }
}
