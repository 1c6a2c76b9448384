package io.hyperrect.engine.plan;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.type.RelDataType;

/** Makes the nodes of one plan, so that equal sub-plans are one. */
public final class PlanBuilder {
  private final Map<List<Object>, PlanNode> nodes = new HashMap<>();

  public PlanNode node(Operation operation, RelDataType rowType, List<PlanNode> inputs) {
    return nodes.computeIfAbsent(
        List.of(operation, RelOptUtil.getFieldTypeList(rowType), inputs),
        unused -> new PlanNode(nodes.size(), operation, rowType, inputs));
  }
}
