package io.hyperrect.engine.plan;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/**
 * A node of a physical plan. A node that is the input of several others is one object.
 *
 * @param id tells it from the other nodes of its plan
 * @param rowType for partial aggregates, that of their final result
 */
public record PlanNode(int id, Operation operation, RelDataType rowType, List<PlanNode> inputs) {
  public PlanNode {
    inputs = List.copyOf(inputs);
  }

  /** This node and all below it, each once, and each after its inputs. */
  public Collection<PlanNode> all() {
    Map<Integer, PlanNode> nodes = new LinkedHashMap<>();
    collect(nodes);
    return nodes.values();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof PlanNode node && id == node.id;
  }

  @Override
  public int hashCode() {
    return id;
  }

  private void collect(Map<Integer, PlanNode> nodes) {
    if (!nodes.containsKey(id)) {
      inputs.forEach(input -> input.collect(nodes));
      nodes.put(id, this);
    }
  }
}
