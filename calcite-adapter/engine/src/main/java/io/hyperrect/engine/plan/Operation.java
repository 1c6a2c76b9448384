package io.hyperrect.engine.plan;

import java.util.List;
import java.util.Map;

/**
 * What a {@link PlanNode} does, as a value: equal operations on the same inputs are computed once.
 * Most are {@link Operator}s. The others, such as an exchange, span machines, and the scheduler
 * carries them out.
 */
public interface Operation {
  /** Its name in plans and reports. */
  default String name() {
    return getClass().getSimpleName().replace("Operator", "");
  }

  /** What a plan shows of it, in order. */
  default List<Map.Entry<String, Object>> terms() {
    return List.of();
  }
}
