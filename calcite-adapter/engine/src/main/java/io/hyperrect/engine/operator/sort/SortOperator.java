package io.hyperrect.engine.operator.sort;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.calcite.rel.RelCollation;
import org.jspecify.annotations.Nullable;

/**
 * ORDER BY, OFFSET and LIMIT. With a limit it holds only a few times that many rows, and without an
 * order it stops its input as soon as it has enough.
 *
 * @param partial whether it sees only some of the rows, and so must keep those before the offset
 */
public record SortOperator(RelCollation collation, Limit limit, boolean partial)
    implements Operator {
  /** A sort of all rows. */
  public SortOperator(RelCollation collation) {
    this(collation, Limit.NONE, false);
  }

  @Override
  public BatchStream open(OperatorContext context) {
    long from = partial ? 0 : limit.from(context.environment());
    long to = limit.to(context.environment());
    BatchStream rows = context.input(0);
    if (!collation.getFieldCollations().isEmpty()) {
      int most = (int) Math.min(to, Integer.MAX_VALUE);
      rows =
          new ExternalSort(collation, most, context.workspace(), context.environment()).sort(rows);
    }
    return new Slice(rows, from, to);
  }

  @Override
  public String name() {
    String name =
        collation.getFieldCollations().isEmpty()
            ? "Limit"
            : limit.fetch() == null ? "Sort" : "TopN";
    return partial ? "Partial" + name : name;
  }

  @Override
  public List<Map.Entry<String, Object>> terms() {
    List<Map.Entry<String, Object>> terms = new ArrayList<>();
    if (!collation.getFieldCollations().isEmpty()) {
      terms.add(Map.entry("order", collation.getFieldCollations()));
    }
    if (limit.offset() != null) {
      terms.add(Map.entry("offset", limit.offset()));
    }
    if (limit.fetch() != null) {
      terms.add(Map.entry("fetch", limit.fetch()));
    }
    return terms;
  }

  @Override
  public int outputOf(int column) {
    return column;
  }

  @Override
  public boolean isRepeatable() {
    return limit.equals(Limit.NONE);
  }

  /** The rows of a stream from one position up to, and without, another. */
  private static final class Slice implements BatchStream {
    private final BatchStream input;
    private final long from;
    private final long to;
    private long position;

    Slice(BatchStream input, long from, long to) {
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
