package io.hyperrect.driver.internal.physical;

import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableMergeJoin;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Calc;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.Sort;

/**
 * Keeps the sorts of a finished plan when it is planned again, as {@code RelRunner} does. Calcite's
 * field trimmer then narrows a {@link Calc} and leaves its collation as it was, which now names
 * another column. A sort on that column would be dropped as needless.
 */
public final class SortedInputs {
  private SortedInputs() {}

  /** The plan in which no such operator claims an order that a sort above it replaces. */
  public static RelNode withoutOrders(RelNode plan) {
    return withoutOrders(plan, false);
  }

  private static RelNode withoutOrders(RelNode rel, boolean sortedLater) {
    boolean passesOrder =
        rel instanceof Calc
            || (rel instanceof Join && !(rel instanceof EnumerableMergeJoin))
            || rel instanceof Correlate;
    boolean inputsSortedLater =
        rel instanceof Sort sort
            ? !sort.getCollation().getKeys().isEmpty()
            : sortedLater && passesOrder;
    List<RelNode> inputs =
        rel.getInputs().stream().map(input -> withoutOrders(input, inputsSortedLater)).toList();
    if (sortedLater && rel instanceof Calc) {
      return rel.copy(rel.getTraitSet().replace(RelCollations.EMPTY), inputs);
    }
    return inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
  }
}
