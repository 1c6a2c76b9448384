package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.expression.Condition;
import org.jspecify.annotations.Nullable;

/** Keeps the results that meet a condition. */
public final class FilterStep extends Step {
  private final Condition condition;
  private final FieldSlots fields;

  public FilterStep(Wiring wiring, Condition condition, FieldSlots fields) {
    super(wiring);
    this.condition = condition;
    this.fields = fields;
  }

  /** The condition takes a whole frame at once. */
  @Override
  @Nullable Frame split() {
    return null;
  }

  @Override
  void advance() {
    Selection passed = condition.select(fields.rowsOf(input));
    System.arraycopy(passed.rows(), 0, parents, 0, passed.count());
    position = end;
    emitKept(passed.count());
  }
}
