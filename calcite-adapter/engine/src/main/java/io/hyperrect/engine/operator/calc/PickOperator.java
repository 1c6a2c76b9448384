package io.hyperrect.engine.operator.calc;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.column.ValueRange;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import java.util.List;
import org.apache.calcite.util.Util;

/** One reader's rows among those of a {@link JointFilterOperator}, without their last column. */
public record PickOperator(int reader) implements Operator {
  @Override
  public BatchStream open(OperatorContext context) {
    return context.input(0).flatMap(batch -> BatchStream.of(pick(batch)));
  }

  @Override
  public boolean isRepeatable() {
    return true;
  }

  /** Batches of several readers are joined only on their way to disk. */
  private List<Batch> pick(Batch batch) {
    int width = batch.columns().size() - 1;
    IntColumn tags = (IntColumn) batch.column(width);
    ValueRange range = tags.range();
    if (range.min() == range.max()) {
      return ((range.min() >>> reader) & 1) == 0
          ? List.of()
          : List.of(batch.project(Util.range(width)));
    }
    int[] masks = tags.values();
    Selection rows = Selection.where(masks.length, row -> ((masks[row] >>> reader) & 1) == 1);
    return List.of(batch.project(Util.range(width)).gather(rows.rows(), rows.count()));
  }
}
