package io.hyperrect.engine.expression;

import com.google.common.base.Suppliers;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.CurrentCancellation;
import io.hyperrect.internal.rex.RexTraits;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Supplier;
import org.apache.calcite.DataContext;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.jspecify.annotations.Nullable;

/** Evaluates an expression row by row with Calcite's generated code, compiled on first use. */
final class GeneratedProjection implements Projection {
  private final RexNode expression;
  private final GeneratedCode code;
  private final DataContext context;
  private final Cancellation cancellation;
  private final @Nullable Object lock;
  private final Queue<RowFunction> idle = new ConcurrentLinkedQueue<>();
  private final Supplier<Renumbered> renumbered = Suppliers.memoize(this::renumber);

  /** The expression over a row of only the fields that it uses. */
  private record Renumbered(RexNode expression, List<RexInputRef> fields) {}

  /** With a lock, one thread at a time evaluates: a user's function may not expect several. */
  GeneratedProjection(
      RexNode expression,
      GeneratedCode code,
      DataContext context,
      Cancellation cancellation,
      @Nullable Object lock) {
    this.cancellation = cancellation;
    this.expression = expression;
    this.code = code;
    this.context = context;
    this.lock = lock;
  }

  @Override
  public Column evaluate(InputRows rows) {
    @Nullable Object[] values = new Object[rows.count()];
    if (lock != null) {
      synchronized (lock) {
        CurrentCancellation.during(cancellation, () -> fill(values, rows));
      }
    } else if (values.length > 0) {
      CurrentCancellation.during(cancellation, () -> fill(values, rows));
    }
    return ColumnBuilder.column(expression.getType(), values);
  }

  private void fill(@Nullable Object[] values, InputRows rows) {
    Renumbered local = renumbered.get();
    Column[] columns =
        local.fields().stream().map(field -> rows.column(field.getIndex())).toArray(Column[]::new);
    RowFunction function = idle.poll();
    if (function == null) {
      function = code.compile(local.expression(), RexUtil.types(local.fields())).create(context);
    }
    @Nullable Object[] row = new Object[columns.length];
    for (int i = 0; i < values.length; i++) {
      cancellation.check();
      for (int column = 0; column < columns.length; column++) {
        row[column] = columns[column].get(i);
      }
      values[i] = function.apply(row);
    }
    idle.add(function);
  }

  private Renumbered renumber() {
    List<RexInputRef> fields = new ArrayList<>();
    RexNode local =
        RexTraits.substitute(
            expression,
            reference -> {
              if (!fields.contains(reference)) {
                fields.add(reference);
              }
              int position = fields.indexOf(reference);
              return new RexInputRef(position, fields.get(position).getType());
            });
    return new Renumbered(local, fields);
  }
}
