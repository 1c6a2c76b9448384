package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.operator.join.pipeline.ExpandStep;
import io.hyperrect.engine.operator.join.pipeline.Frame;
import io.hyperrect.engine.operator.join.pipeline.MergeStep;
import io.hyperrect.engine.operator.join.pipeline.Step;
import io.hyperrect.engine.operator.join.pipeline.Wiring;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * The steps of a pipeline while it is planned. It hands out slots, and at the end works out which
 * of them each step must carry: only those that a later step reads.
 */
final class StepList {
  /** How many nodes of the first step make one piece: the least work that is given away. */
  private static final int PIECE_NODES = 32;

  /**
   * A step that is not wired yet.
   *
   * @param expands whether it can produce several results from one
   * @param bound the variable that it binds, if it binds just that
   */
  private record Planned(
      Set<Integer> reads,
      List<Wiring.Fetch> fetches,
      long @Nullable [] weights,
      boolean expands,
      @Nullable Bound bound,
      Function<Wiring, Step> factory) {}

  /** The slot and the number of codes of a variable. */
  record Bound(int slot, int domain) {}

  private final List<Planned> steps = new ArrayList<>();
  private final Map<Integer, Integer> writtenAt = new HashMap<>();
  private int slotCount = Frame.FIRST_FREE_SLOT;
  private int pieces = 1;
  private boolean counts;

  int newSlot() {
    return slotCount++;
  }

  boolean isEmpty() {
    return steps.isEmpty();
  }

  int slotCount() {
    return slotCount;
  }

  int pieces() {
    return pieces;
  }

  /** The position of the step that fills a slot; -1 for the constant one. */
  int writtenAt(int slot) {
    return writtenAt.getOrDefault(slot, -1);
  }

  /** Whether some step gives results a weight. */
  boolean isWeighted() {
    return counts || steps.stream().anyMatch(step -> step.weights() != null);
  }

  /** Adds a step that produces at most one result from each. */
  void addFilter(
      Set<Integer> reads,
      List<Wiring.Fetch> fetches,
      long @Nullable [] weights,
      Function<Wiring, Step> factory) {
    add(new Planned(reads, fetches, weights, false, null, factory));
  }

  /** Adds a step that does work for each of a variable's values, or of a leaf's rows. */
  void addExpansion(
      Set<Integer> reads,
      List<Wiring.Fetch> fetches,
      long @Nullable [] weights,
      @Nullable Bound bound,
      Function<Wiring, Step> factory) {
    add(new Planned(reads, fetches, weights, true, bound, factory));
  }

  /**
   * Adds a step that counts a variable's values into each result's weight, and may scan to do so.
   */
  void addCount(Set<Integer> reads, boolean scans, Function<Wiring, Step> factory) {
    counts = true;
    add(new Planned(reads, List.of(), null, scans, null, factory));
  }

  /** How many of the steps after the one that fills a slot can multiply results. */
  long expansionsSince(int slot) {
    return steps.stream().skip(writtenAt(slot) + 1L).filter(Planned::expands).count();
  }

  /**
   * Whether the first steps that multiply results bind just the variables in these slots, so that
   * each combination of their codes comes once.
   */
  boolean bindsOnly(List<Integer> slots) {
    return steps.stream().filter(Planned::expands).count() - expansionsSince(Util.last(slots))
            == slots.size()
        && slots.stream()
            .map(slot -> steps.get(writtenAt(slot)).bound())
            .allMatch(Objects::nonNull);
  }

  /** The position of the first step that can multiply results after a slot is filled. */
  int nextExpansion(int slot) {
    int next = writtenAt(slot) + 1;
    while (next < steps.size() && !steps.get(next).expands()) {
      next++;
    }
    return next;
  }

  /** Adds a step that extends each result with all of {@code count} nodes. */
  void addScan(
      int count, List<Wiring.Fetch> fetches, long @Nullable [] weights, @Nullable Bound bound) {
    int slot = steps.isEmpty() ? Frame.PIECE_SLOT : Frame.ZERO_SLOT;
    int parts = steps.isEmpty() ? Math.max(1, count / PIECE_NODES) : 1;
    pieces = steps.isEmpty() ? parts : pieces;
    int[] starts = new int[parts + 1];
    Arrays.setAll(starts, part -> part == parts ? count : part * PIECE_NODES);
    addExpansion(
        Set.of(slot), fetches, weights, bound, wiring -> new ExpandStep(wiring, slot, starts));
  }

  private void add(Planned step) {
    step.fetches().forEach(fetch -> writtenAt.put(fetch.slot(), steps.size()));
    steps.add(step);
  }

  /**
   * The factories of the wired steps.
   *
   * @param results the slots that are read after the last step
   * @param merge whether to add {@link MergeStep}s, which give results a weight
   */
  List<Supplier<Step>> wire(Set<Integer> results, boolean merge) {
    Deque<Supplier<Step>> wired = new ArrayDeque<>();
    SortedSet<Integer> live = new TreeSet<>(results);
    boolean expandsLater = false;
    for (int index = steps.size() - 1; index >= 0; index--) {
      Planned step = steps.get(index);
      live.remove(Frame.ZERO_SLOT);
      Bound bound = step.bound();
      if (merge && expandsLater && bound != null && canMerge(index, bound, live)) {
        Wiring wiring = new Wiring(slotCount, List.copyOf(live), List.of(), null);
        wired.push(() -> new MergeStep(wiring, bound.slot(), bound.domain()));
      }
      List<Wiring.Fetch> fetches =
          step.fetches().stream().filter(fetch -> live.contains(fetch.slot())).toList();
      fetches.forEach(fetch -> live.remove(fetch.slot()));
      Wiring wiring = new Wiring(slotCount, List.copyOf(live), fetches, step.weights());
      wired.push(() -> step.factory().apply(wiring));
      live.addAll(step.reads());
      expandsLater |= step.expands();
    }
    return List.copyOf(wired);
  }

  /** Whether, after a step, all that is live is its variable and what a whole run of it shares. */
  private boolean canMerge(int index, Bound bound, Set<Integer> live) {
    int outer =
        live.stream()
            .filter(slot -> slot != bound.slot())
            .mapToInt(this::writtenAt)
            .max()
            .orElse(-1);
    return live.contains(bound.slot())
        && outer < index
        && steps.subList(outer + 1, index).stream().anyMatch(Planned::expands);
  }
}
