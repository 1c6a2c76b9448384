package io.hyperrect.engine.operator.set;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import java.util.Arrays;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * The end of INTERSECT ALL and EXCEPT ALL. The last columns count how often each input has a row,
 * and the row is given, without them, as often as they say.
 *
 * @param least whether that is the least count, and not the first less the others
 */
public record RepeatOperator(int counts, boolean least) implements Operator {
  private static final int BATCH_ROWS = 1 << 14;

  @Override
  public BatchStream open(OperatorContext context) {
    return context.input(0).flatMap(counted -> repeat(counted, times(counted)));
  }

  @Override
  public String name() {
    return least ? "IntersectAll" : "ExceptAll";
  }

  @Override
  public boolean isRepeatable() {
    return true;
  }

  /** How often each row is given. Less than once is never. */
  long[] times(Batch counted) {
    int width = counted.columns().size() - counts;
    long[] times = Numerics.unscaled(counted.column(width)).clone();
    for (Column column : Util.skip(counted.columns(), width + 1)) {
      long[] others = Numerics.unscaled(column);
      Arrays.setAll(
          times, row -> least ? Math.min(times[row], others[row]) : times[row] - others[row]);
    }
    return times;
  }

  BatchStream repeat(Batch counted, long[] times) {
    Batch rows = counted.project(Util.range(counted.columns().size() - counts));
    return new BatchStream() {
      private int row;
      private long given;

      @Override
      public @Nullable Batch next() {
        int[] chosen = new int[BATCH_ROWS];
        int count = 0;
        while (row < times.length && count < chosen.length) {
          if (given++ < times[row]) {
            chosen[count++] = row;
          } else {
            row++;
            given = 0;
          }
        }
        return count == 0 ? null : rows.gather(chosen, count);
      }
    };
  }
}
