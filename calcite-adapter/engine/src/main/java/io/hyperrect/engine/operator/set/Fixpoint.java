package io.hyperrect.engine.operator.set;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.data.key.TupleDictionary;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.plan.OperatorContext;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The rows of a recursive query, a step at a time. Each step reads only what the one before it
 * added. For UNION, a hash table of the rows so far lasts through all steps; if the budget refuses
 * it, each step's rows are grouped with the earlier ones instead, which spills.
 */
public final class Fixpoint implements BatchStream {
  private static final int VECTOR_ROWS = 4096;

  /** For each row in the hash table, and for each of its columns. */
  private static final long ENTRY_BYTES = 48;

  private static final long WORD_BYTES = 24;

  private final OperatorContext context;
  private final Function<Pieces, BatchStream> step;
  private final Reservation reservation;
  private final @Nullable Store earlier;
  private @Nullable TupleDictionary seen;
  private Store added;
  private Store workTable;
  private volatile BatchStream rows;
  private volatile BatchStream source;

  /** The step gives its rows for a work table, which lasts until they end. */
  public Fixpoint(
      BatchStream seed, Function<Pieces, BatchStream> step, boolean all, OperatorContext context) {
    this.context = context;
    this.step = step;
    reservation = context.workspace().reservation();
    added = context.workspace().store();
    workTable = context.workspace().store();
    earlier = all ? null : context.workspace().store();
    if (!all && !context.workspace().isForced()) {
      seen =
          new TupleDictionary(
              context.rowType().getFieldList().stream()
                  .map(field -> KeyForm.of(List.of(field.getType())))
                  .toList(),
              context.environment().spread());
    }
    source = seed;
    rows = fresh(seed);
  }

  @Override
  public @Nullable Batch next() {
    while (true) {
      context.environment().cancellation().check();
      Batch batch = rows.next();
      if (batch != null) {
        added.add(batch);
        return batch;
      }
      close();
      if (added.rowCount() == 0) {
        return null;
      }
      workTable.close();
      workTable = added;
      added = context.workspace().store();
      source = step.apply(workTable);
      rows = fresh(source);
    }
  }

  @Override
  public void close() {
    rows.close();
    source.close();
  }

  /** The rows of one step that no earlier one gave. */
  private BatchStream fresh(BatchStream found) {
    Store known = earlier;
    if (known == null) {
      return found;
    }
    Store deferred = context.workspace().store();
    Supplier<BatchStream> hashed = () -> found.map(batch -> unseen(batch, deferred));
    Supplier<BatchStream> grouped =
        () ->
            deferred.rowCount() == 0
                ? deferred.stream()
                : BagDifference.except(deferred.stream(), known.retain().stream(), context);
    return BatchStream.concat(List.of(hashed, grouped), Supplier::get)
        .map(
            batch -> {
              known.add(batch);
              return batch;
            });
  }

  /** The rows that the hash table finds new. Those that it has no room to test are deferred. */
  private Batch unseen(Batch batch, Store deferred) {
    List<Batch> parts = new ArrayList<>(List.of(batch.slice(0, 0)));
    long rowBytes = ENTRY_BYTES + WORD_BYTES * batch.columns().size() + HeapSize.ofRow(batch);
    for (int from = 0; from < batch.rowCount(); from += VECTOR_ROWS) {
      context.environment().cancellation().check();
      Batch part = batch.slice(from, Math.min(batch.rowCount(), from + VECTOR_ROWS));
      long needed = seen == null ? 0 : rowBytes * (seen.size() + part.rowCount());
      if (needed > reservation.bytes() && !reservation.request(needed - reservation.bytes())) {
        seen = null;
        reservation.clear();
      }
      if (seen == null) {
        deferred.add(part);
      } else {
        seen.add(part, added -> parts.add(part.gather(added.rows(), added.count())));
      }
    }
    return Batch.concat(parts);
  }
}
