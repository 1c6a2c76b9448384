package io.hyperrect.engine.machine;

import io.hyperrect.engine.plan.PlanNode;
import java.util.List;
import java.util.Map;
import org.apache.calcite.rel.type.RelDataType;

/**
 * The part of a plan that one machine runs without waiting for another: a tree of operators.
 *
 * @param buffers for each {@link InputOperator}'s number, the buffer that has its rows. The run
 *     uses them up.
 */
public record Fragment(PlanNode root, Map<Integer, Integer> buffers) {
  /** The id of a node that only carries rows about, and that no report shows. */
  public static final int UNLISTED = -1;

  /** The fragment that gives a buffer's rows. */
  public static Fragment reading(int buffer, RelDataType rowType) {
    return new Fragment(
        new PlanNode(UNLISTED, new InputOperator(0), rowType, List.of()), Map.of(0, buffer));
  }
}
