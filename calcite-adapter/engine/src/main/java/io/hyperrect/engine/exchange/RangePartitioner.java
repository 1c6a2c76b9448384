package io.hyperrect.engine.exchange;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.Scatter;
import io.hyperrect.engine.data.key.DimensionHash;
import io.hyperrect.engine.exchange.routing.AtomRouter;
import io.hyperrect.engine.operator.sort.RowOrder;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Cancellation;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;

/**
 * Each partition gets a range of an order. Rows with equal keys are told apart by a hash of their
 * position, so that even one value can be shared out.
 *
 * @param bounds the {@linkplain #keys keys} at which the second and each later partition start
 */
public record RangePartitioner(RelCollation collation, Batch bounds) implements Partitioner {
  private static final DimensionHash POSITIONS = new DimensionHash(0, 0, true);

  /** Partitions that get these shares of the rows, judged by a sample of their {@link #keys}. */
  public static RangePartitioner of(
      RelCollation collation, Batch sample, double[] shares, Environment environment) {
    int[] sorted =
        new RowOrder(sample, order(collation), environment.cancellation())
            .first(Integer.MAX_VALUE, environment.threads());
    int[] bounds = new int[shares.length - 1];
    double sum = 0;
    for (int partition = 0; partition < bounds.length; partition++) {
      sum += shares[partition];
      bounds[partition] = sorted[(int) Math.min(sorted.length - 1, sum * sorted.length)];
    }
    return new RangePartitioner(collation, sample.gather(bounds, bounds.length));
  }

  /** Some rows' keys, and then the hash of their positions. */
  public static Batch keys(Batch rows, RelCollation collation, int piece, int offset) {
    List<Column> columns = new ArrayList<>(rows.project(collation.getKeys()).columns());
    columns.add(
        new IntColumn(
            Encoding.INT, POSITIONS.ofPositions(piece, offset, offset + rows.rowCount()), null));
    return new Batch(rows.rowCount(), columns);
  }

  @Override
  public Sender open(AtomRouter.Destination destination) {
    return (rows, piece, offset) -> {
      int count = bounds.rowCount();
      Batch all = Batch.concat(List.of(bounds, keys(rows, collation, piece, offset)));
      RowOrder order = new RowOrder(all, order(collation), Cancellation.NEVER);
      int[] partitions = new int[rows.rowCount()];
      for (int row = 0; row < partitions.length; row++) {
        int low = 0;
        for (int high = count; low < high; ) {
          int middle = (low + high) >>> 1;
          if (order.compare(middle, count + row) <= 0) {
            low = middle + 1;
          } else {
            high = middle;
          }
        }
        partitions[row] = low;
      }
      Scatter.split(
          rows, partitions, count + 1, (part, partition) -> destination.rows(partition, part));
    };
  }

  @Override
  public boolean usesPositions() {
    return true;
  }

  private static RelCollation order(RelCollation collation) {
    List<RelFieldCollation> keys = new ArrayList<>();
    collation.getFieldCollations().forEach(key -> keys.add(key.withFieldIndex(keys.size())));
    keys.add(new RelFieldCollation(keys.size()));
    return RelCollations.of(keys);
  }
}
