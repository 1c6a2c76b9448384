package io.hyperrect.engine.expression;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.ColumnBuilder;
import io.hyperrect.engine.column.DoubleColumn;
import io.hyperrect.engine.column.Encoding;
import io.hyperrect.engine.column.IntColumn;
import io.hyperrect.engine.column.Numerics;
import io.hyperrect.engine.column.ObjectColumn;
import io.hyperrect.engine.column.Selection;
import java.math.BigDecimal;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactoryImpl;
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

  /** The rows whose string is, or when negated is not, the given one. */
  Selection selectText(Column column, String text) {
    @Nullable Object[] values = ((ObjectColumn) column).values();
    int[] rows = new int[values.length];
    int hash = text.hashCode();
    int count = 0;
    // A string remembers its hash, and comparing those first needs no branch.
    for (int row = 0; row < values.length; row++) {
      int difference = values[row] instanceof String value ? value.hashCode() ^ hash : 1;
      rows[count] = row;
      count += ~(difference | -difference) >>> 31;
    }
    int equal = 0;
    Object last = text;
    for (int i = 0; i < count; i++) {
      Object value = values[rows[i]];
      if (last.equals(value)) {
        last = requireNonNull(value);
        rows[equal++] = rows[i];
      }
    }
    Selection same = new Selection(rows, equal);
    return negated ? same.complement(values.length).withoutNulls(column) : same;
  }

  private @Nullable Selection compare(Column a, Column b) {
    if (a instanceof IntColumn x && b instanceof IntColumn y) {
      return ints(x.values(), y.values());
    }
    if (a instanceof ObjectColumn x && b instanceof ObjectColumn y) {
      return objects(x.values(), y.values());
    }
    boolean approximate = a instanceof DoubleColumn || b instanceof DoubleColumn;
    int scale = Math.max(Numerics.scale(a), Numerics.scale(b));
    long[] x = approximate ? sortable(a) : Numerics.atScale(a, scale);
    long[] y = approximate ? sortable(b) : Numerics.atScale(b, scale);
    return x == null || y == null ? null : longs(x, y);
  }

  private long @Nullable [] sortable(Column column) {
    double[] values = Numerics.doubles(column);
    if (values == null) {
      return null;
    }
    long[] keys = new long[values.length];
    for (int row = 0; row < keys.length; row++) {
      if (ordering && Double.isNaN(values[row])) {
        return null;
      }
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

  private Selection objects(@Nullable Object[] a, @Nullable Object[] b) {
    int[] rows = new int[a.length];
    int count = 0;
    for (int row = 0; row < a.length; row++) {
      boolean outcome = false;
      if (a[row] instanceof String x && b[row] instanceof String y) {
        outcome = ordering ? x.compareTo(y) < 0 : x.equals(y);
      } else if (a[row] instanceof BigDecimal x && b[row] instanceof BigDecimal y) {
        outcome = ordering ? x.compareTo(y) < 0 : x.compareTo(y) == 0;
      }
      rows[count] = row;
      count += outcome != negated ? 1 : 0;
    }
    return new Selection(rows, count);
  }
}
