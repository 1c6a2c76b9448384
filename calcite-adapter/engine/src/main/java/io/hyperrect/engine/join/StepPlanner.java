package io.hyperrect.engine.join;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableSet;
import com.google.common.primitives.Ints;
import io.hyperrect.engine.column.Selection;
import io.hyperrect.engine.expression.Condition;
import io.hyperrect.engine.join.index.CodeBits;
import io.hyperrect.engine.join.index.Level;
import io.hyperrect.engine.join.index.Relation;
import io.hyperrect.engine.join.index.SortedLeaves;
import io.hyperrect.engine.join.index.Trie;
import io.hyperrect.engine.join.pipeline.CountStep;
import io.hyperrect.engine.join.pipeline.ExpandStep;
import io.hyperrect.engine.join.pipeline.FieldSlots;
import io.hyperrect.engine.join.pipeline.Frame;
import io.hyperrect.engine.join.pipeline.IntersectStep;
import io.hyperrect.engine.join.pipeline.ListSource;
import io.hyperrect.engine.join.pipeline.MatchStep;
import io.hyperrect.engine.join.pipeline.ProbeStep;
import io.hyperrect.engine.join.pipeline.RootProbeStep;
import io.hyperrect.engine.join.pipeline.SeekStep;
import io.hyperrect.engine.join.pipeline.Wiring;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.rel.Atom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Adds the steps that move cursors down their tries and bind variables. */
final class StepPlanner {
  private final StepList steps;
  private final List<Cursor> cursors;
  private final List<Domain> domains;
  private final FieldUses uses;
  private final JoinEnvironment environment;
  private final Threads threads;
  private final boolean mayMark;
  private final Map<Integer, Integer> variableSlots = new HashMap<>();
  private final Set<List<Object>> rootProbes = new HashSet<>();

  StepPlanner(
      StepList steps,
      List<Cursor> cursors,
      List<Domain> domains,
      FieldUses uses,
      JoinEnvironment environment) {
    this.steps = steps;
    this.cursors = cursors;
    this.domains = domains;
    this.uses = uses;
    this.environment = environment;
    this.threads = environment.threads();
    this.mayMark = environment.uses(Optimization.MARKED_SETS);
  }

  boolean isBound(int variable) {
    return variableSlots.containsKey(variable);
  }

  int slotOf(int variable) {
    return requireNonNull(variableSlots.get(variable));
  }

  void bindVariable(int variable) {
    List<Cursor> holders =
        cursors.stream().filter(each -> each.relation.variables().contains(variable)).toList();
    List<Cursor> lists =
        holders.stream()
            .filter(each -> each.relation.isRequired() && each.depth > 0 && each.isAt(variable))
            .sorted(Comparator.comparingInt(each -> steps.writtenAt(each.nodeSlot)))
            .toList();
    int slot = steps.newSlot();
    variableSlots.put(variable, slot);
    StepList.Bound bound = new StepList.Bound(slot, domains.get(variable).size());
    if (lists.isEmpty()) {
      int[] codes =
          holders.stream()
              .filter(each -> each.relation.isRequired())
              .map(each -> each.relation.codes(variable).present())
              .reduce(CodeBits::intersect)
              .orElseThrow()
              .toArray();
      steps.addScan(codes.length, List.of(new Wiring.Fetch(slot, codes)), null, bound);
      holders.forEach(each -> rootProbes.add(List.of(each.relation.codes(variable), slot)));
      return;
    }
    List<ListSource> sources = lists.stream().map(Cursor::children).toList();
    Set<Integer> reads = sources.stream().map(ListSource::parentSlot).collect(Collectors.toSet());
    if (lists.size() > 1 && lists.size() == holders.size() && isOnlyCounted(variable, lists)) {
      Level transposed =
          environment.uses(Optimization.SHARED_COUNTS)
                  && steps.expansionsSince(lists.get(lists.size() - 2).nodeSlot) > 1
              ? sources
                  .get(sources.size() - 1)
                  .level()
                  .transpose(threads, environment.cancellation())
              : null;
      steps.addCount(
          reads, transposed == null, wiring -> new CountStep(wiring, sources, transposed, mayMark));
      lists.forEach(each -> each.descend(Frame.ZERO_SLOT));
      return;
    }
    Cursor inner = lists.get(lists.size() - 1);
    ListSource innerList = inner.children();
    int nodeSlot = steps.newSlot();
    steps.addExpansion(
        reads,
        List.of(
            new Wiring.Fetch(slot, innerList.level().codes()), new Wiring.Fetch(nodeSlot, null)),
        inner.weightsOfNextLevel(threads),
        bound,
        wiring ->
            sources.size() == 1
                ? new ExpandStep(wiring, innerList.parentSlot(), innerList.level().starts())
                : new IntersectStep(wiring, sources, mayMark));
    inner.descend(nodeSlot);
    for (Cursor outer : lists.subList(0, lists.size() - 1)) {
      if (endsWithoutTrace(outer)) {
        outer.descend(Frame.ZERO_SLOT);
      }
    }
  }

  private boolean isOnlyCounted(int variable, List<Cursor> lists) {
    return environment.uses(Optimization.INTERSECTION_COUNTS)
        && !uses.isDecoded(variable)
        && lists.stream().allMatch(this::endsWithoutTrace);
  }

  /** Whether the cursor's next level is its last, and which leaf it reaches does not matter. */
  private boolean endsWithoutTrace(Cursor cursor) {
    return cursor.depth + 1 == cursor.levels.size()
        && !cursor.visitsRows
        && cursor.weightsOfNextLevel(threads) == null;
  }

  /**
   * Moves a required relation's cursor past every variable that is bound.
   *
   * @param expandedNext whether the next step lists the node's children, and so finds if it has any
   */
  void probe(Cursor cursor, boolean expandedNext) {
    while (!cursor.isAtLeaf() && isBound(cursor.levels.get(cursor.depth))) {
      int variable = cursor.levels.get(cursor.depth);
      int codeSlot = slotOf(variable);
      long[] weights = cursor.weightsOfNextLevel(threads);
      if (cursor.depth > 0) {
        addProbe(cursor, ProbeStep.Keep.FOUND, ProbeStep.NONE, weights);
        continue;
      }
      boolean checkedNext =
          expandedNext || (cursor.levels.size() > 1 && isBound(cursor.levels.get(1)));
      if (weights != null
          || (!checkedNext && rootProbes.add(List.of(cursor.relation.codes(variable), codeSlot)))) {
        addProbe(cursor, ProbeStep.Keep.FOUND, ProbeStep.NONE, weights);
      } else {
        cursor.descend(codeSlot);
      }
    }
  }

  /** Takes an anti or left join's cursor to its leaf. All its variables are bound. */
  void lookUp(Cursor cursor) {
    approachLeaf(cursor);
    if (cursor.relation.kind() == Atom.Kind.ANTI) {
      addProbe(cursor, ProbeStep.Keep.MISSING, ProbeStep.NONE, null);
      return;
    }
    // A result without a match gets one more leaf, which has one row: the row of NULLs.
    int extraLeaf =
        cursor.depth == 0
            ? cursor.trie().childStarts(0).length - 1
            : cursor.children().level().codes().length;
    long[] weights = cursor.weightsOfNextLevel(threads);
    if (weights != null) {
      weights = Arrays.copyOf(weights, extraLeaf + 1);
      weights[extraLeaf] = 1;
    }
    addProbe(cursor, ProbeStep.Keep.ALL, extraLeaf, weights);
  }

  /**
   * Finishes a look-up that has conditions. All that they read is in reach.
   *
   * @param fields where they find their fields, with the look-up's own in the cursor's row slot
   * @param nullRow the number of the atom's row of NULLs
   */
  void match(Cursor cursor, Condition condition, FieldSlots fields, int nullRow) {
    Atom.Kind kind = cursor.relation.kind();
    approachLeaf(cursor);
    addProbe(
        cursor,
        kind == Atom.Kind.SEMI ? ProbeStep.Keep.FOUND : ProbeStep.Keep.ALL,
        ProbeStep.NONE,
        null);
    int rowSlot = requireNonNull(cursor.rowSlot);
    int[] rows = rowsAndNullRow(cursor, nullRow);
    MatchStep.Candidates candidates =
        new MatchStep.Candidates(cursor.nodeSlot, cursor.trie().leafStarts(), rows, rowSlot);
    Set<Integer> reads = new HashSet<>(fields.slots());
    reads.remove(rowSlot);
    reads.add(cursor.nodeSlot);
    steps.addExpansion(
        reads,
        List.of(new Wiring.Fetch(rowSlot, rows)),
        null,
        null,
        wiring -> new MatchStep(wiring, kind, candidates, condition, fields));
  }

  /** Takes a look-up's cursor to its last level. A result that loses its way has no node. */
  private void approachLeaf(Cursor cursor) {
    if (cursor.levels.size() > 1) {
      cursor.descend(slotOf(cursor.levels.get(0)));
    }
    while (cursor.depth + 1 < cursor.levels.size()) {
      addProbe(cursor, ProbeStep.Keep.ALL, ProbeStep.NONE, null);
    }
  }

  private int[] rowsAndNullRow(Cursor cursor, int nullRow) {
    int count = cursor.relation.rowCount();
    int[] rows =
        Arrays.copyOf(
            requireNonNull(cursor.trie().sorted(cursor.relation.rows(), threads)), count + 1);
    rows[count] = nullRow;
    return rows;
  }

  private void addProbe(
      Cursor cursor, ProbeStep.Keep keep, int missingNode, long @Nullable [] weights) {
    int codeSlot = slotOf(cursor.levels.get(cursor.depth));
    int nodeSlot = steps.newSlot();
    List<Wiring.Fetch> fetches = List.of(new Wiring.Fetch(nodeSlot, null));
    if (cursor.depth == 0) {
      int[] starts = cursor.trie().childStarts(0);
      steps.addFilter(
          Set.of(codeSlot),
          fetches,
          weights,
          wiring -> new RootProbeStep(wiring, codeSlot, starts, keep, missingNode));
      // A node that is found is its code, so later steps need carry only that.
      cursor.descend(keep == ProbeStep.Keep.ALL ? nodeSlot : codeSlot);
      return;
    }
    ListSource source = cursor.children();
    steps.addFilter(
        ImmutableSet.of(source.parentSlot(), codeSlot),
        fetches,
        weights,
        wiring -> new ProbeStep(wiring, source, codeSlot, keep, missingNode, mayMark));
    cursor.descend(nodeSlot);
  }

  /**
   * Extends each result with each row of the cursor's leaf, and binds the variables that the trie
   * has no level for.
   *
   * @param nullRow the number of the atom's row of NULLs, if it is the right side of a left join
   */
  void visitRows(Cursor cursor, int nullRow) {
    Relation relation = cursor.relation;
    Trie trie = cursor.trie();
    boolean left = relation.kind() == Atom.Kind.LEFT;
    int[] rows = left ? rowsAndNullRow(cursor, nullRow) : trie.sorted(relation.rows(), threads);
    int[] starts = trie.leafStarts();
    if (left && starts != null) {
      starts = Ints.concat(starts, new int[] {relation.rowCount() + 1});
    }
    List<Wiring.Fetch> fetches = bindRow(cursor, trie, rows);
    long[] weights = trie.sorted(relation.weights(), threads);
    if (cursor.levels.isEmpty()) {
      steps.addScan(relation.rowCount(), fetches, weights, null);
      return;
    }
    int leafSlot = cursor.nodeSlot;
    int[] leafStarts = starts;
    steps.addExpansion(
        Set.of(leafSlot),
        fetches,
        weights,
        null,
        wiring -> new ExpandStep(wiring, leafSlot, leafStarts));
  }

  /**
   * Like {@link #visitRows}, for those rows of the leaf that lie within some limits.
   *
   * @param mayCount whether rows that nothing reads may become a weight
   */
  void seekRows(Cursor cursor, List<SeekStep.Limit> limits, FieldSlots fields, boolean mayCount) {
    SortedLeaves leaves = limits.get(0).leaves();
    int[] order = cursor.trie().order();
    int[] places =
        order == null
            ? leaves.rows()
            : new Selection(leaves.rows(), leaves.rows().length).pick(order);
    Trie sorted = new Trie(List.of(), leaves.starts(), places);
    int leafSlot = cursor.nodeSlot;
    Set<Integer> reads = new HashSet<>(fields.slots());
    reads.add(leafSlot);
    steps.addExpansion(
        reads,
        bindRow(cursor, sorted, sorted.sorted(cursor.relation.rows(), threads)),
        sorted.sorted(cursor.relation.weights(), threads),
        null,
        wiring -> new SeekStep(wiring, leafSlot, limits, fields, mayCount));
  }

  /** Gives slots to a relation's row and to the variables that are taken from it. */
  private List<Wiring.Fetch> bindRow(Cursor cursor, Trie trie, int @Nullable [] rows) {
    List<Wiring.Fetch> fetches = new ArrayList<>();
    for (int variable : cursor.fetched) {
      variableSlots.put(variable, steps.newSlot());
      fetches.add(
          new Wiring.Fetch(
              slotOf(variable), trie.sorted(cursor.relation.codes(variable).values(), threads)));
    }
    cursor.rowSlot = steps.newSlot();
    fetches.add(new Wiring.Fetch(cursor.rowSlot, rows));
    return fetches;
  }

  /** Multiplies in a counted relation that has no variable. */
  void weigh(Cursor cursor) {
    steps.addScan(
        1, List.of(), cursor.trie().leafWeights(cursor.relation.weights(), threads), null);
  }
}
