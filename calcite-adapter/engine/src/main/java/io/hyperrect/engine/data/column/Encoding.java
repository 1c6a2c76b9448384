package io.hyperrect.engine.data.column;

/**
 * How a column stores its values, and the Java class that they have in Calcite's rows. Several SQL
 * types share an encoding: DATE and TIME are {@link #INT}, TIMESTAMP is {@link #LONG}.
 */
public enum Encoding {
  /** {@code Boolean}, as 0 or 1 in an {@link IntColumn}. */
  BOOLEAN(1),
  /** {@code Byte}, in an {@link IntColumn}. */
  BYTE(1),
  /** {@code Short}, in an {@link IntColumn}. */
  SHORT(2),
  /** {@code Integer}, in an {@link IntColumn}. */
  INT(4),
  /** {@code Long}, in a {@link LongColumn}. */
  LONG(8),
  /** {@code BigDecimal}, as unscaled values in a {@link LongColumn} that has one scale. */
  DECIMAL(8),
  /** {@code Float}, in a {@link DoubleColumn}. */
  FLOAT(4),
  /** {@code Double}, in a {@link DoubleColumn}. */
  DOUBLE(8),
  /**
   * Any object. Strings are in a {@link TextColumn} or, more slowly, in an {@link ObjectColumn}
   * like wide decimals, binaries and rows.
   */
  OBJECT(0);

  private final int width;

  Encoding(int width) {
    this.width = width;
  }

  /** The bytes that a value is charged in the load; 0 where that depends on the value. */
  public int width() {
    return width;
  }
}
