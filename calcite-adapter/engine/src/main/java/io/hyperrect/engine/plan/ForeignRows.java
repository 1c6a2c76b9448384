package io.hyperrect.engine.plan;

/**
 * The rows of one of Calcite's operators, which the coordinator reads.
 *
 * @param index which of the query's foreign inputs it is
 */
public record ForeignRows(int index) implements Operation {
  @Override
  public String name() {
    return "EnumerableToColumnarConverter";
  }
}
