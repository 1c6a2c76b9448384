package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.key.KeyChanges;
import io.hyperrect.engine.runtime.Counts;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/** MODE: the value of each group's longest run, and of the first such if there are several. */
final class ModeFold implements SortedFold {
  private final KeyChanges changes = new KeyChanges(List.of(0));
  private final GroupValues modes;
  private final int groupCount;
  private int group = -1;
  private long run;
  private long longest;
  private boolean leads;

  ModeFold(RelDataType type, int groupCount) {
    this.groupCount = groupCount;
    modes = new GroupValues(type);
    modes.resize(groupCount);
  }

  @Override
  public void add(Batch arguments, int[] groups, long @Nullable [] weights) {
    boolean[] changed = changes.next(arguments);
    modes.readFrom(arguments.column(0));
    for (int row = 0; row < changed.length; row++) {
      if (changed[row] || groups[row] != group) {
        longest = groups[row] == group ? longest : 0;
        group = groups[row];
        run = 0;
        leads = false;
      }
      run = Counts.add(run, weights == null ? 1 : weights[row]);
      if (run > longest) {
        longest = run;
        if (!leads) {
          modes.take(row, group);
          leads = true;
        }
      }
    }
  }

  @Override
  public Column finish() {
    return modes.column(groupCount);
  }
}
