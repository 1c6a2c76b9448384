package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.schedule.QueryRows;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/** A query's result as columns. If the engine computes it, no value is boxed on the way. */
public final class ResultBatches implements BatchStream {
  private static final int BATCH_ROWS = 1 << 13;

  private final Enumerator<Object> rows;
  private final RelDataType rowType;
  private final Meta.CursorFactory form;
  private boolean ended;

  private ResultBatches(Enumerator<Object> rows, RelDataType rowType, Meta.CursorFactory form) {
    this.rows = rows;
    this.rowType = rowType;
    this.form = form;
  }

  /**
   * Offers an action the engine's own result, if these rows are that and none has been read. They
   * can still be read if it returns null.
   */
  public static <T> @Nullable T offer(
      Enumerator<Object> rows, Function<QueryRows, @Nullable T> action) {
    if (!(rows instanceof BatchEnumerator<?> columnar)) {
      return null;
    }
    return columnar.batches() instanceof QueryRows result ? action.apply(result) : null;
  }

  /** A query's rows, which have the given form. Closing the result closes them. */
  public static BatchStream of(
      Enumerator<Object> rows, RelDataType rowType, Meta.CursorFactory form) {
    return rows instanceof BatchEnumerator<?> columnar
        ? columnar.batches()
        : new ResultBatches(rows, rowType, form);
  }

  @Override
  public @Nullable Batch next() {
    List<@Nullable Object[]> batch = new ArrayList<>();
    while (!ended && batch.size() < BATCH_ROWS) {
      ended = !rows.moveNext();
      if (!ended) {
        batch.add(cells(rows.current()));
      }
    }
    return batch.isEmpty() ? null : ColumnBuilder.batch(rowType, batch);
  }

  private @Nullable Object[] cells(Object row) {
    return switch (form.style) {
      case OBJECT -> new Object[] {row};
      case ARRAY -> ((Object[]) row).clone();
      case LIST -> ((List<?>) row).toArray();
      case MAP -> form.fieldNames.stream().map(((Map<?, ?>) row)::get).toArray();
      default -> form.fields.stream().map(field -> valueOf(field, row)).toArray();
    };
  }

  private static @Nullable Object valueOf(java.lang.reflect.Field field, Object row) {
    try {
      return field.get(row);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void close() {
    rows.close();
  }
}
