package io.hyperrect.engine.operator.join;

import com.google.common.collect.Iterables;
import io.hyperrect.engine.operator.join.index.Level;
import io.hyperrect.engine.operator.join.pipeline.CodeLimits;
import io.hyperrect.engine.operator.join.pipeline.CountStep;
import io.hyperrect.engine.operator.join.pipeline.Frame;
import io.hyperrect.engine.operator.join.pipeline.ListSource;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Counts;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.rel.Atom;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** Adds the step that counts a variable's values, where nothing needs them listed. */
record CountPlanner(StepList steps, Environment environment) {
  /**
   * Says whether it could. The cursors are then at their leaves.
   *
   * @param lists the required relations that have the variable next, the innermost last
   * @param others the other relations that have it
   * @param slotOf the slot of a variable, or null if it is not bound before this one
   */
  boolean tryCount(
      List<Cursor> lists,
      List<Cursor> others,
      CodeLimits limits,
      List<Integer> unequalSlots,
      Function<Integer, @Nullable Integer> slotOf) {
    Threads threads = environment.threads();
    Cursor inner = Util.last(lists);
    if (!Util.skipLast(lists).stream().allMatch(each -> each.endsWithoutTrace(threads))
        || !inner.endsWithNextLevel()
        || others.size() > 1) {
      return false;
    }
    List<ListSource> sources = lists.stream().map(Cursor::children).toList();
    long[] weights = inner.weightsOfNextLevel(threads);
    long[] totals = weights == null ? null : runningTotals(weights);
    if (totals != null && totals[totals.length - 1] == Counts.TOO_MANY) {
      return false;
    }
    List<ListSource> ruledOut = new ArrayList<>();
    for (Cursor anti : others) {
      Integer parentSlot = slotOf.apply(anti.levels.get(0));
      if (anti.relation.kind() != Atom.Kind.ANTI
          || anti.visitsRows
          || anti.levels.size() != 2
          || parentSlot == null) {
        return false;
      }
      anti.descend(parentSlot);
      ruledOut.add(anti.children());
      ruledOut.addAll(sources);
      // The totals are those of the last list, which must then keep its place.
      ruledOut
          .subList(0, ruledOut.size() - (totals == null ? 0 : 1))
          .sort(Comparator.comparingInt(list -> steps.writtenAt(list.parentSlot())));
    }
    Level transposed =
        totals == null && sharesCounts(sources, limits)
            ? inner.children().level().transpose(threads, environment.cancellation())
            : null;
    Set<Integer> reads = new HashSet<>(limits.slots());
    reads.addAll(unequalSlots);
    Iterables.concat(sources, ruledOut).forEach(list -> reads.add(list.parentSlot()));
    CountStep.Counted counted =
        new CountStep.Counted(sources, limits, totals, transposed, ruledOut, unequalSlots);
    boolean mayMark = environment.uses(Optimization.MARKED_SETS);
    steps.addCount(
        reads,
        !ruledOut.isEmpty() || (sources.size() > 1 && transposed == null),
        wiring -> new CountStep(wiring, counted, mayMark));
    Iterables.concat(lists, others).forEach(each -> each.descend(Frame.ZERO_SLOT));
    return true;
  }

  /** Whether many innermost lists meet the same outer ones, within the same limits. */
  private boolean sharesCounts(List<ListSource> lists, CodeLimits limits) {
    return environment.uses(Optimization.SHARED_COUNTS)
        && lists.size() > 1
        && steps.expansionsSince(lists.get(lists.size() - 2).parentSlot()) > 1
        && limits.slots().stream().allMatch(slot -> steps.expansionsSince(slot) > 0);
  }

  private static long[] runningTotals(long[] weights) {
    long[] totals = new long[weights.length + 1];
    for (int node = 0; node < weights.length; node++) {
      totals[node + 1] = Counts.add(totals[node], weights[node]);
    }
    return totals;
  }
}
