package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import java.math.BigDecimal;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactoryImpl;
import org.apache.calcite.rex.RexLiteral;
import org.jspecify.annotations.Nullable;

/** The values of literals, for the types whose values need no generated code. */
public final class Literals {
  private Literals() {}

  /** The column of some literals, or null if the type is none of those. */
  public static @Nullable Column column(RelDataType type, List<RexLiteral> literals) {
    Class<?> javaClass = type instanceof RelDataTypeFactoryImpl.JavaType ? null : classOf(type);
    @Nullable Object[] values = new Object[literals.size()];
    for (int row = 0; row < values.length; row++) {
      if (!literals.get(row).isNull()) {
        if (javaClass == null) {
          return null;
        }
        values[row] = literals.get(row).getValueAs(javaClass);
      }
    }
    return ColumnBuilder.column(type, values);
  }

  private static @Nullable Class<?> classOf(RelDataType type) {
    return switch (type.getSqlTypeName()) {
      case BOOLEAN -> Boolean.class;
      case TINYINT, SMALLINT, INTEGER, DATE, TIME -> Integer.class;
      case BIGINT, TIMESTAMP, TIMESTAMP_WITH_LOCAL_TIME_ZONE, TIMESTAMP_TZ -> Long.class;
      case DECIMAL -> BigDecimal.class;
      case FLOAT, DOUBLE -> Double.class;
      case CHAR, VARCHAR -> String.class;
      default -> null;
    };
  }
}
