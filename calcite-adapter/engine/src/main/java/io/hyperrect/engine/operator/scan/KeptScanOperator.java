package io.hyperrect.engine.operator.scan;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.List;
import java.util.Set;

/**
 * Some columns of a part of a kept table, which the machine holds.
 *
 * @param holders the ids of the workers that have the part
 */
public record KeptScanOperator(String table, String key, Set<String> holders, List<Integer> columns)
    implements Operator {
  @Override
  public BatchStream open(OperatorContext context) {
    BatchStream rows = context.files().kept().read(key);
    if (rows == null) {
      throw lost();
    }
    return rows.map(batch -> batch.project(columns));
  }

  /** The error for when no worker has the part. */
  public HyperrectException lost() {
    return new HyperrectException(
        ErrorCode.WORKER_FAILED,
        "The workers no longer have a part of the table '%s'. Create it again.".formatted(table));
  }

  @Override
  public String name() {
    return "Scan";
  }

  @Override
  public boolean isRepeatable() {
    return true;
  }
}
