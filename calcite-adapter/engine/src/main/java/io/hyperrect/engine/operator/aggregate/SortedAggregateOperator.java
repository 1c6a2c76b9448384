package io.hyperrect.engine.operator.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.operator.partition.CallValues;
import io.hyperrect.engine.operator.partition.PartitionAggregate;
import io.hyperrect.engine.operator.partition.PartitionRun;
import io.hyperrect.engine.operator.partition.PartitionStream;
import io.hyperrect.engine.operator.sort.ExternalSort;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.ImmutableIntList;
import org.apache.calcite.util.Util;

/**
 * A GROUP BY with calls that need all of a group's values: quantiles, modes, lists and DISTINCT. It
 * must have all rows of its groups, whose key is in their first columns, and sorts them by that.
 *
 * @param weightField the field that says how many rows each stands for, or {@link
 *     PartitionAggregate#UNWEIGHTED}
 */
public record SortedAggregateOperator(int groupCount, List<AggregateCall> calls, int weightField)
    implements Operator {
  /** A sort holds its rows this many times. */
  private static final int COPIES = 3;

  @Override
  public BatchStream open(OperatorContext context) {
    Workspace workspace = context.workspace();
    Environment environment = context.environment();
    List<RelDataType> types = RelOptUtil.getFieldTypeList(context.inputType(0));
    List<PartitionAggregate> aggregates =
        calls.stream()
            .map(
                call ->
                    new PartitionAggregate(
                        new CallValues(call, types), weightField, workspace, environment))
            .toList();
    List<Integer> keys = Util.range(groupCount);
    BatchStream rows = context.input(0);
    if (groupCount == 0) {
      Store all = workspace.store().addAll(rows);
      if (all.rowCount() == 0) {
        return BatchStream.of(
            List.of(
                groups(
                    PartitionRun.of(ColumnBuilder.empty(context.inputType(0)), new int[2]),
                    aggregates)));
      }
      return BatchStream.of(List.of(groups(PartitionRun.of(all), aggregates)));
    }
    return new PartitionStream(
        new ExternalSort(
                RelCollations.of(ImmutableIntList.copyOf(keys)),
                Integer.MAX_VALUE,
                workspace,
                environment)
            .sort(rows),
        keys,
        run ->
            List.of(new PartitionStream.Task(COPIES * run.bytes(), () -> groups(run, aggregates))),
        workspace,
        environment);
  }

  @Override
  public List<Map.Entry<String, Object>> terms() {
    return List.of(
        Map.entry("group", ImmutableBitSet.range(groupCount)), Map.entry("aggregates", calls));
  }

  @Override
  public int outputOf(int column) {
    return column < groupCount ? column : -1;
  }

  private Batch groups(PartitionRun run, List<PartitionAggregate> aggregates) {
    int[] firsts = new int[run.partitionCount()];
    Arrays.setAll(firsts, run::partitionStart);
    List<Column> columns =
        new ArrayList<>(
            run.read(0).project(Util.range(groupCount)).gather(firsts, firsts.length).columns());
    aggregates.forEach(aggregate -> columns.add(aggregate.compute(run)));
    return new Batch(firsts.length, columns);
  }
}
