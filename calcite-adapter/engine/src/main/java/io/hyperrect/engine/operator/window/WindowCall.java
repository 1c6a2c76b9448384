package io.hyperrect.engine.operator.window;

import java.util.List;
import java.util.stream.Collectors;
import org.apache.calcite.rel.core.AggregateCall;
import org.jspecify.annotations.Nullable;

/**
 * One function of a {@link WindowOperator}.
 *
 * @param arguments fields, unless it is an aggregate. LAG and LEAD always have their offset.
 * @param aggregate the call, if it is one
 * @param orderKeys how many of the operator's order keys are this function's
 */
public record WindowCall(
    WindowKind kind,
    List<Integer> arguments,
    boolean ignoreNulls,
    @Nullable AggregateCall aggregate,
    int orderKeys,
    WindowFrame frame) {
  boolean needsPeers() {
    return switch (kind) {
      case RANK, DENSE_RANK, PERCENT_RANK, CUME_DIST -> true;
      default -> frame.needsPeers();
    };
  }

  @Override
  public String toString() {
    String function =
        aggregate != null
            ? aggregate.toString()
            : kind
                + arguments.stream()
                    .map(field -> "$" + field)
                    .collect(Collectors.joining(", ", "(", ")"));
    return function
        + (ignoreNulls ? " IGNORE NULLS" : "")
        + (frame.isPartition() ? "" : " " + frame);
  }
}
