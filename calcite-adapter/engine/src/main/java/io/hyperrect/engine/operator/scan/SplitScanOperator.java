package io.hyperrect.engine.operator.scan;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.format.ReadAhead;
import io.hyperrect.engine.format.SplitReader;
import io.hyperrect.engine.format.TableDescriptor;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import java.util.List;

/**
 * Some columns of some splits of a table under the data root, from the machine's own copy.
 *
 * @param path the table's root, below the data root
 */
public record SplitScanOperator(
    TableDescriptor table, String path, List<Split> splits, List<Integer> columns)
    implements Operator {
  @Override
  public BatchStream open(OperatorContext context) {
    SplitReader reader = context.files().open(table, path);
    Environment environment = context.environment();
    return ReadAhead.of(
        () -> context.claim(splits),
        split -> reader.scan(split, columns, List.of(), environment.cancellation()::check),
        environment.threads(),
        context.workspace().budget().limit() / 4);
  }

  public SplitScanOperator withSplits(List<Split> others) {
    return new SplitScanOperator(table, path, others, columns);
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
