package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.ObjectColumn;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.column.TextDictionary;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactoryImpl;
import org.apache.calcite.runtime.SqlFunctions;
import org.apache.calcite.sql.SqlCollation;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/**
 * Kernels for the six comparisons, each reduced to {@code <} or {@code =} by swapping the operands
 * or negating the outcome.
 */
record Comparison(boolean ordering, boolean swapped, boolean negated) {
  static @Nullable Comparison of(SqlKind kind) {
    return switch (kind) {
      case EQUALS -> new Comparison(false, false, false);
      case NOT_EQUALS -> new Comparison(false, false, true);
      case LESS_THAN -> new Comparison(true, false, false);
      case GREATER_THAN -> new Comparison(true, true, false);
      case GREATER_THAN_OR_EQUAL -> new Comparison(true, false, true);
      case LESS_THAN_OR_EQUAL -> new Comparison(true, true, true);
      default -> null;
    };
  }

  /** Whether the kernels compare two types as Calcite does. */
  static boolean knows(RelDataType a, RelDataType b) {
    if (Arithmetic.knows(a) && Arithmetic.knows(b)) {
      return true;
    }
    return (isPlainText(a) && isPlainText(b))
        || (a.getSqlTypeName() == b.getSqlTypeName()
            && ColumnBuilder.encodingOf(a) != Encoding.OBJECT
            && ColumnBuilder.encodingOf(b) != Encoding.OBJECT);
  }

  /** Whether values of the type are strings that compare by their characters. */
  static boolean isPlainText(RelDataType type) {
    SqlCollation collation = type.getCollation();
    return SqlTypeUtil.inCharFamily(type)
        && (collation == null || collation.getCollator() == null)
        && !(type instanceof RelDataTypeFactoryImpl.JavaType java
            && java.getJavaClass() != String.class);
  }

  Comparison negate() {
    return new Comparison(ordering, swapped, !negated);
  }

  /** The rows where the comparison is TRUE, or null to decline the batch. */
  @Nullable Selection select(Column left, Column right) {
    Selection selected = swapped ? compare(right, left) : compare(left, right);
    return selected == null ? null : selected.withoutNulls(left).withoutNulls(right);
  }

  private @Nullable Selection compare(Column a, Column b) {
    if (a instanceof IntColumn x && b instanceof IntColumn y) {
      return ints(x.values(), y.values());
    }
    if (a instanceof TextColumn || b instanceof TextColumn) {
      return texts(TextColumn.of(a), TextColumn.of(b));
    }
    boolean approximate = a instanceof DoubleColumn || b instanceof DoubleColumn;
    if (!approximate && (a instanceof ObjectColumn || b instanceof ObjectColumn)) {
      return objects(a, b);
    }
    int scale = Math.max(Numerics.scale(a), Numerics.scale(b));
    long[] x = approximate ? sortable(a) : Numerics.atScale(a, scale);
    long[] y = approximate ? sortable(b) : Numerics.atScale(b, scale);
    return x != null && y != null ? longs(x, y) : approximate ? null : objects(a, b);
  }

  /** NaN is the greatest, and the two zeros are equal. */
  private static long @Nullable [] sortable(Column column) {
    double[] values = Numerics.doubles(column);
    if (values == null) {
      return null;
    }
    long[] keys = new long[values.length];
    for (int row = 0; row < keys.length; row++) {

      keys[row] = Numerics.sortable(Double.doubleToLongBits(values[row] + 0.0));
    }
    return keys;
  }

  // Each loop writes every row and advances only past the selected ones, which needs no branch.

  private Selection ints(int[] a, int[] b) {
    int[] rows = new int[a.length];
    int flip = negated ? 1 : 0;
    int count = 0;
    for (int row = 0; row < a.length; row++) {
      long outcome = ordering ? (long) a[row] - b[row] : ((a[row] ^ b[row]) & 0xFFFFFFFFL) - 1;
      rows[count] = row;
      count += (int) (outcome >>> 63) ^ flip;
    }
    return new Selection(rows, count);
  }

  private Selection longs(long[] a, long[] b) {
    int[] rows = new int[a.length];
    int flip = negated ? 1 : 0;
    int count = 0;
    for (int row = 0; row < a.length; row++) {
      long difference = a[row] - b[row];
      long outcome =
          ordering
              ? difference ^ ((a[row] ^ b[row]) & (difference ^ a[row]))
              : ~(difference | -difference);
      rows[count] = row;
      count += (int) (outcome >>> 63) ^ flip;
    }
    return new Selection(rows, count);
  }

  private Selection texts(TextColumn a, TextColumn b) {
    TextDictionary left = a.dictionary();
    TextDictionary right = b.dictionary();
    int[] x = a.codes();
    int[] y = b.codes();
    int[] rows = new int[x.length];
    int count = 0;
    for (int row = 0; row < x.length; row++) {
      boolean outcome =
          ordering ? left.compare(x[row], right, y[row]) < 0 : left.equal(x[row], right, y[row]);
      rows[count] = row;
      count += outcome != negated ? 1 : 0;
    }
    return new Selection(rows, count);
  }

  private Selection objects(Column a, Column b) {
    int[] rows = new int[a.size()];
    int count = 0;
    for (int row = 0; row < rows.length; row++) {
      Object left = a.get(row);
      Object right = b.get(row);
      boolean outcome = false;
      if (left instanceof String x && right instanceof String y) {
        outcome = ordering ? x.compareTo(y) < 0 : x.equals(y);
      } else if (left instanceof Number x && right instanceof Number y) {
        int order = SqlFunctions.toBigDecimal(x).compareTo(SqlFunctions.toBigDecimal(y));
        outcome = ordering ? order < 0 : order == 0;
      }
      rows[count] = row;
      count += outcome != negated ? 1 : 0;
    }
    return new Selection(rows, count);
  }
}
