package io.hyperrect.engine.plan;

import java.util.List;
import java.util.Map;

/**
 * WITH RECURSIVE. The first input is the seed. The second is run again and again, until it adds no
 * row, and reads what the run before it added as its {@link WorkTable}.
 */
public record RecursiveUnion(WorkTable table, boolean all) implements Operation {
  @Override
  public List<Map.Entry<String, Object>> terms() {
    return List.of(Map.entry("table", table.table()), Map.entry("all", all));
  }

  /** The rows that the last step of a recursion added. */
  public record WorkTable(String table) implements Operation {
    @Override
    public List<Map.Entry<String, Object>> terms() {
      return List.of(Map.entry("table", table));
    }
  }
}
