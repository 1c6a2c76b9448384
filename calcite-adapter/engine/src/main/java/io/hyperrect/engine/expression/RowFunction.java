package io.hyperrect.engine.expression;

import org.apache.calcite.DataContext;
import org.jspecify.annotations.Nullable;

/** An expression as generated code, which implements this. An instance serves one thread. */
public interface RowFunction {
  @Nullable Object apply(@Nullable Object[] row);

  /** Makes instances for one execution of a query. */
  interface Factory {
    RowFunction create(DataContext root);
  }
}
