package io.hyperrect.engine.function.scalar;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.TextColumn;
import java.util.function.Function;
import java.util.function.LongBinaryOperator;
import java.util.function.LongFunction;
import java.util.function.LongUnaryOperator;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.jspecify.annotations.Nullable;

/** Makes a function and its kernel from one operation on longs. A call gives the result's type. */
final class LongFunctions {
  private LongFunctions() {}

  static ScalarFunction unary(String name, LongUnaryOperator operation) {
    return ScalarFunction.named(name, SqlTypeFamily.ANY)
        .kernel((columns, type) -> each(columns.get(0), operation, type))
        .body(a -> operation.applyAsLong(a.integer(0)));
  }

  static ScalarFunction binary(String name, LongBinaryOperator operation) {
    return ScalarFunction.named(name, SqlTypeFamily.ANY, SqlTypeFamily.ANY)
        .kernel((columns, type) -> each(columns.get(0), columns.get(1), operation, type))
        .body(a -> operation.applyAsLong(a.integer(0), a.integer(1)));
  }

  /** The first argument is a text, such as a unit or a zone, that chooses the operation. */
  static ScalarFunction chosenUnary(String name, Function<String, LongUnaryOperator> choice) {
    return ScalarFunction.named(name, SqlTypeFamily.CHARACTER, SqlTypeFamily.ANY)
        .kernel(
            (columns, type) -> {
              String text = soleText(columns.get(0));
              return text == null ? null : each(columns.get(1), choice.apply(text), type);
            })
        .body(a -> choice.apply(a.text(0)).applyAsLong(a.integer(1)));
  }

  static ScalarFunction chosenBinary(String name, Function<String, LongBinaryOperator> choice) {
    return ScalarFunction.named(name, SqlTypeFamily.CHARACTER, SqlTypeFamily.ANY, SqlTypeFamily.ANY)
        .kernel(
            (columns, type) -> {
              String text = soleText(columns.get(0));
              return text == null
                  ? null
                  : each(columns.get(1), columns.get(2), choice.apply(text), type);
            })
        .body(a -> choice.apply(a.text(0)).applyAsLong(a.integer(1), a.integer(2)));
  }

  static ScalarFunction chosenText(String name, Function<String, LongFunction<String>> choice) {
    return ScalarFunction.named(name, SqlTypeFamily.CHARACTER, SqlTypeFamily.ANY)
        .kernel(
            (columns, type) -> {
              String text = soleText(columns.get(0));
              if (text == null || !(columns.get(1) instanceof LongColumn longs)) {
                return null;
              }
              LongFunction<String> operation = choice.apply(text);
              @Nullable Object[] texts = new Object[longs.size()];
              for (int row = 0; row < texts.length; row++) {
                texts[row] = longs.isNull(row) ? null : operation.apply(longs.values()[row]);
              }
              return ColumnBuilder.column(type, texts);
            })
        .body(a -> choice.apply(a.text(0)).apply(a.integer(1)));
  }

  /** The text that all rows hold, if there is one. */
  private static @Nullable String soleText(Column column) {
    if (!(column instanceof TextColumn text) || text.size() == 0) {
      return null;
    }
    int[] codes = text.codes();
    int different = 0;
    for (int code : codes) {
      different |= code ^ codes[0];
    }
    return different == 0 ? text.get(0) : null;
  }

  static @Nullable Column each(Column column, LongUnaryOperator operation, RelDataType type) {
    return each(column, column, (value, same) -> operation.applyAsLong(value), type);
  }

  private static @Nullable Column each(
      Column left, Column right, LongBinaryOperator operation, RelDataType type) {
    long[] first = Numerics.atScale(left, 0);
    long[] second = right.equals(left) ? first : Numerics.atScale(right, 0);
    if (first == null || second == null) {
      return null;
    }
    boolean[] nulls = left.nulls() == null ? right.nulls() : left.nulls();
    if (left.nulls() != null && right.nulls() != null && !right.equals(left)) {
      nulls = new boolean[first.length];
      for (int row = 0; row < nulls.length; row++) {
        nulls[row] = left.isNull(row) || right.isNull(row);
      }
    }
    long[] results = new long[first.length];
    for (int row = 0; row < results.length; row++) {
      if (nulls == null || !nulls[row]) {
        results[row] = operation.applyAsLong(first[row], second[row]);
      }
    }
    return Numerics.narrow(results, nulls, ColumnBuilder.encodingOf(type));
  }
}
