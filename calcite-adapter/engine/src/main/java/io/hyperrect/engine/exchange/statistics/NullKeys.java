package io.hyperrect.engine.exchange.statistics;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Rows with a NULL key join with nothing, and would all go to the machines that NULL hashes to. */
public final class NullKeys {
  private final List<Integer> columns = new ArrayList<>();

  public NullKeys(JoinSpec spec, int atom) {
    for (Map.Entry<Integer, Integer> key : spec.keyColumns(atom).entrySet()) {
      if (!spec.variables().get(key.getKey()).matchesNull()) {
        columns.add(key.getValue());
      }
    }
  }

  /** The other rows of a batch of the atom, or null if that is all of them. */
  public @Nullable Selection others(Batch batch) {
    Selection rows = null;
    for (int column : columns) {
      if (batch.column(column).nulls() != null) {
        rows =
            (rows == null ? Selection.all(batch.rowCount()) : rows)
                .withoutNulls(batch.column(column));
      }
    }
    return rows;
  }
}
