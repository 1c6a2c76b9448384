package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.expression.ExpressionCompiler;
import io.hyperrect.engine.expression.Rows;
import io.hyperrect.engine.outofcore.ExternalSort;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Counts;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.List;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexNode;
import org.jspecify.annotations.Nullable;

/**
 * ORDER BY, OFFSET and LIMIT. With a limit it holds only a few times that many rows, and without an
 * order it stops its input as soon as it has enough.
 */
public record SortSource(
    Source input, RelCollation collation, @Nullable RexNode offset, @Nullable RexNode fetch)
    implements Source {
  @Override
  public BatchStream compute(Execution execution) {
    long from = evaluate(offset, 0, execution);
    long to = Counts.add(from, evaluate(fetch, Long.MAX_VALUE, execution));
    BatchStream rows = execution.open(input);
    if (!collation.getFieldCollations().isEmpty()) {
      int limit = (int) Math.min(to, Integer.MAX_VALUE);
      Cancellation cancellation = execution.environment().cancellation();
      rows = new ExternalSort(collation, limit, execution.workspace(), cancellation).sort(rows);
    }
    return new Window(rows, from, to);
  }

  @Override
  public List<Source> inputs() {
    return List.of(input);
  }

  private static long evaluate(@Nullable RexNode count, long absent, Execution execution) {
    if (count == null) {
      return absent;
    }
    ExpressionCompiler compiler = execution.environment().expressions();
    // The parameter's type rules out NULL, so generated code would not test for it.
    Object value =
        count instanceof RexDynamicParam parameter
            ? compiler.context().get("?" + parameter.getIndex())
            : compiler.projection(count).evaluate(Rows.one()).get(0);
    if (!(value instanceof Number number) || number.doubleValue() < 0) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "LIMIT and OFFSET take a number of rows, not " + value);
    }
    return number.doubleValue() >= 0x1p63 ? Long.MAX_VALUE : number.longValue();
  }

  /** The rows of a stream from one position up to, and without, another. */
  private static final class Window implements BatchStream {
    private final BatchStream input;
    private final long from;
    private final long to;
    private long position;

    Window(BatchStream input, long from, long to) {
      this.input = input;
      this.from = from;
      this.to = to;
    }

    @Override
    public @Nullable Batch next() {
      Batch batch = position < to ? input.next() : null;
      if (batch == null) {
        input.close();
        return null;
      }
      long start = position;
      position += batch.rowCount();
      return batch.slice(
          (int) Math.min(batch.rowCount(), Math.max(0, from - start)),
          (int) Math.min(batch.rowCount(), to - start));
    }

    @Override
    public void close() {
      input.close();
    }
  }
}
