package io.hyperrect.engine.operator.partition;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.key.KeyChanges;
import io.hyperrect.engine.function.aggregate.SortedFold;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.operator.sort.ExternalSort;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Counts;
import io.hyperrect.internal.rex.AggregateKind;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Any aggregate call, over whole partitions. Where the function needs an order, or distinct values,
 * its arguments are sorted within the budget, so a partition may be larger than memory.
 */
public final class PartitionAggregate {
  /** The weight's field where each row stands for one. */
  public static final int UNWEIGHTED = -1;

  /** A value in a list, beyond its size in a column. */
  private static final int ELEMENT_BYTES = 24;

  private final CallValues values;
  private final int weightField;
  private final Workspace workspace;
  private final Environment environment;

  public PartitionAggregate(
      CallValues values, int weightField, Workspace workspace, Environment environment) {
    this.values = values;
    this.weightField = values.isDistinct() ? UNWEIGHTED : weightField;
    this.workspace = workspace;
    this.environment = environment;
  }

  /** A value for each of the run's partitions. Any thread may call it. */
  public Column compute(PartitionRun run) {
    try (Workspace own = workspace.child()) {
      BatchStream rows =
          BatchStream.concat(
              Util.range(run.blockCount()), block -> BatchStream.of(List.of(read(run, block))));
      if (!values.order().isEmpty()) {
        rows = sort(rows, run.partitionCount() > 1, own);
      }
      long[] sizes = new long[run.partitionCount()];
      if (values.kind().isQuantile()) {
        rows = own.store().addAll(rows.map(batch -> count(batch, sizes))).stream();
      }
      SortedFold fold = SortedFold.of(values.plainCall(), values.argumentTypes(), sizes);
      Reservation listed = own.reservation();
      for (Batch batch = rows.next(); batch != null; batch = rows.next()) {
        environment.cancellation().check();
        Batch arguments = batch.project(Util.range(values.argumentTypes().size()));
        if (values.kind().isListing() && values.kind() != AggregateKind.FIRST) {
          listed.insist(
              2 * HeapSize.of(arguments) + (long) ELEMENT_BYTES * batch.rowCount(),
              "The result of " + values.kind());
        }
        fold.add(arguments, partitions(batch), weights(batch));
      }
      return fold.finish();
    }
  }

  /** The call's fields, the partition, and the weight if there is one. */
  private Batch read(PartitionRun run, int block) {
    Batch input = run.read(block);
    List<Column> columns = new ArrayList<>(input.project(values.fields()).columns());
    columns.add(
        new IntColumn(
            Encoding.INT,
            run.partitionsOf(run.blockStart(block), run.blockStart(block + 1)),
            null));
    if (weightField != UNWEIGHTED) {
      columns.add(input.column(weightField));
    }
    return pick(new Batch(input.rowCount(), columns), values.select(input));
  }

  private BatchStream sort(BatchStream rows, boolean severalPartitions, Workspace own) {
    List<RelFieldCollation> keys = new ArrayList<>(values.order());
    if (severalPartitions) {
      keys.add(0, new RelFieldCollation(values.fields().size()));
    }
    BatchStream sorted =
        new ExternalSort(RelCollations.of(keys), Integer.MAX_VALUE, own, environment).sort(rows);
    if (!values.isDistinct()) {
      return sorted;
    }
    KeyChanges changes = new KeyChanges(RelCollations.ordinals(keys));
    return sorted.map(
        batch -> {
          boolean[] changed = changes.next(batch);
          return pick(batch, Selection.where(changed.length, row -> changed[row]));
        });
  }

  private Batch count(Batch batch, long[] sizes) {
    int[] partitions = partitions(batch);
    long[] weights = weights(batch);
    for (int row = 0; row < partitions.length; row++) {
      sizes[partitions[row]] =
          Counts.add(sizes[partitions[row]], weights == null ? 1 : weights[row]);
    }
    return batch;
  }

  private int[] partitions(Batch batch) {
    return ((IntColumn) batch.column(values.fields().size())).values();
  }

  private long @Nullable [] weights(Batch batch) {
    return weightField == UNWEIGHTED ? null : Numerics.unscaled(Util.last(batch.columns()));
  }

  private static Batch pick(Batch batch, Selection rows) {
    return rows.count() == batch.rowCount() ? batch : batch.gather(rows.rows(), rows.count());
  }
}
