package io.hyperrect.remote.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.remote.grid.WorkerLostException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Remembers the rows of a listing that have been passed on, so that a later attempt's copies of
 * them are dropped. Once there are too many to remember, the loss of a worker fails the query.
 */
final class ReturnedRows {
  private final Allowance allowance;

  /** What has been passed on, or null if that was too much. */
  private @Nullable List<Batch> passed = new ArrayList<>();

  private RowBag repeats = new RowBag(List.of());
  private String lostWorker = "";

  ReturnedRows(Allowance allowance) {
    this.allowance = allowance;
  }

  /** The batch's rows that no earlier attempt has passed on. Any thread may ask. */
  Batch withoutRepeats(Batch batch) {
    return repeats.removeFrom(batch);
  }

  /** Like {@link #withoutRepeats}, and remembers them. */
  Batch pass(Batch batch) {
    Batch rows = withoutRepeats(batch);
    passed = passed != null && allowance.take(RowBag.bytesFor(rows)) ? passed : null;
    if (passed != null) {
      passed.add(rows);
    }
    return rows;
  }

  /** Prepares for another attempt, or throws if that could not be exact. */
  void restart(WorkerLostException loss) {
    lostWorker = String.valueOf(loss.getMessage());
    if (passed == null) {
      throw inexact("too many of its rows had been returned to tell which are missing");
    }
    repeats = new RowBag(passed);
  }

  /** Throws unless the attempt that has ended gave all that the earlier ones did. */
  void checkComplete() {
    if (!repeats.isEmpty()) {
      throw inexact("another attempt at its box gave other rows");
    }
  }

  private HyperrectException inexact(String reason) {
    return new HyperrectException(
        ErrorCode.WORKER_FAILED,
        "Worker %s was lost, and %s. Run the query again.".formatted(lostWorker, reason));
  }
}
