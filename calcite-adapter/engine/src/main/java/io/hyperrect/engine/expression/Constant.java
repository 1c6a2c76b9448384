package io.hyperrect.engine.expression;

import com.google.common.base.Suppliers;
import io.hyperrect.engine.data.column.Column;
import java.util.List;
import java.util.function.Supplier;
import org.apache.calcite.rex.RexLiteral;
import org.jspecify.annotations.Nullable;

/**
 * An expression that is the same in every row. It is evaluated once, and only if there is a row.
 */
final class Constant implements Projection {
  private final Projection expression;
  private final Supplier<Column> value;
  private volatile @Nullable Column longest;

  Constant(Projection expression, InputRows oneRow) {
    this.expression = expression;
    this.value = Suppliers.memoize(() -> expression.evaluate(oneRow));
  }

  /** A projection for a literal whose value needs no generated code, or null. */
  static @Nullable Projection ofLiteral(RexLiteral literal) {
    Column value = Literals.column(literal.getType(), List.of(literal));
    return value == null ? null : rows -> value.slice(0, rows.count());
  }

  @Override
  public Column evaluate(InputRows rows) {
    int count = rows.count();
    if (count == 0) {
      return expression.evaluate(rows);
    }
    Column repeated = longest;
    if (repeated == null || repeated.size() < count) {
      repeated = value.get().gather(new int[count], count);
      longest = repeated;
    }
    return repeated.size() == count ? repeated : repeated.slice(0, count);
  }
}
