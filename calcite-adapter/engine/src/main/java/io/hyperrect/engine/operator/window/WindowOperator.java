package io.hyperrect.engine.operator.window;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.operator.calc.BatchCalc;
import io.hyperrect.engine.operator.partition.PartitionStream;
import io.hyperrect.engine.operator.sort.ExternalSort;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;

/**
 * Window functions that share a PARTITION BY and an order. It must have all rows of its partitions.
 * It gives them sorted, each followed by the functions' values.
 *
 * <p>The sorted rows are cut into runs of whole partitions, and a large partition into blocks,
 * which may be on disk. Each block's values are computed by itself, on any thread: what they need
 * of other blocks is found by a search or taken from a summary.
 *
 * @param derived further fields for the calls to read, which follow the input's. They are computed
 *     after the sort, which so need not move them.
 */
public record WindowOperator(
    List<Integer> partitionKeys, RelCollation order, List<RexNode> derived, List<WindowCall> calls)
    implements Operator {
  private static final int RUNS_IN_SLICE = 8;

  @Override
  public BatchStream open(OperatorContext context) {
    Workspace workspace = context.workspace();
    Environment environment = context.environment();
    List<RelFieldCollation> keys = new ArrayList<>();
    partitionKeys.forEach(key -> keys.add(new RelFieldCollation(key)));
    order.getFieldCollations().stream()
        .filter(key -> !partitionKeys.contains(key.getFieldIndex()))
        .forEach(keys::add);
    List<RelDataType> types = new ArrayList<>(RelOptUtil.getFieldTypeList(context.inputType(0)));
    List<RexNode> fields = new ArrayList<>();
    types.forEach(type -> fields.add(new RexInputRef(fields.size(), type)));
    fields.addAll(derived);
    BatchCalc derive = new BatchCalc(List.of(), fields, environment);
    RunningCounts counts = new RunningCounts(calls, order, fields.size());
    WindowTasks tasks =
        new WindowTasks(this, RexUtil.types(fields), counts, workspace, environment);
    BatchStream rows = context.input(0);
    if (!keys.isEmpty()) {
      rows =
          new ExternalSort(RelCollations.of(keys), Integer.MAX_VALUE, workspace, environment)
              .sort(rows);
    }
    return new PartitionStream(
        rows.flatMap(
                batch -> batch.slices(RUNS_IN_SLICE * PartitionStream.runRows(batch, workspace)))
            .map(batch -> counts.append(derive.apply(batch))),
        partitionKeys,
        tasks::of,
        workspace,
        environment);
  }

  @Override
  public List<Map.Entry<String, Object>> terms() {
    List<Map.Entry<String, Object>> terms = new ArrayList<>();
    terms.add(Map.entry("partition", partitionKeys));
    terms.add(Map.entry("order", order.getFieldCollations()));
    if (!derived.isEmpty()) {
      terms.add(Map.entry("derived", derived));
    }
    terms.add(Map.entry("functions", calls));
    return terms;
  }

  @Override
  public int outputOf(int column) {
    return column;
  }
}
