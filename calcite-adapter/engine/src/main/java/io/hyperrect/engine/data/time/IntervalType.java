package io.hyperrect.engine.data.time;

import org.apache.calcite.sql.type.AbstractSqlType;
import org.apache.calcite.sql.type.SqlTypeName;

/**
 * The SQL type of an {@link Interval}. Calcite's own interval types hold either months or
 * milliseconds. It is always nullable, since Calcite's factories copy no type that they do not
 * know.
 */
public final class IntervalType extends AbstractSqlType {
  public static final IntervalType INSTANCE = new IntervalType();

  private IntervalType() {
    super(SqlTypeName.OTHER, true, null);
    computeDigest();
  }

  @Override
  protected void generateTypeString(StringBuilder text, boolean withDetail) {
    text.append("INTERVAL");
  }
}
