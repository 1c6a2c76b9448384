package io.hyperrect.engine.operator.join;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableSet;
import com.google.common.primitives.Ints;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.expression.Condition;
import io.hyperrect.engine.operator.join.index.CodeBits;
import io.hyperrect.engine.operator.join.index.Level;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.engine.operator.join.index.SortedLeaves;
import io.hyperrect.engine.operator.join.index.Trie;
import io.hyperrect.engine.operator.join.pipeline.CodeLimits;
import io.hyperrect.engine.operator.join.pipeline.CompareStep;
import io.hyperrect.engine.operator.join.pipeline.ExpandStep;
import io.hyperrect.engine.operator.join.pipeline.FieldSlots;
import io.hyperrect.engine.operator.join.pipeline.Frame;
import io.hyperrect.engine.operator.join.pipeline.IntersectStep;
import io.hyperrect.engine.operator.join.pipeline.LeafRanges;
import io.hyperrect.engine.operator.join.pipeline.ListSource;
import io.hyperrect.engine.operator.join.pipeline.MatchStep;
import io.hyperrect.engine.operator.join.pipeline.ProbeStep;
import io.hyperrect.engine.operator.join.pipeline.ResultSink;
import io.hyperrect.engine.operator.join.pipeline.RootProbeStep;
import io.hyperrect.engine.operator.join.pipeline.SeekStep;
import io.hyperrect.engine.operator.join.pipeline.SignatureStep;
import io.hyperrect.engine.operator.join.pipeline.SingleRowStep;
import io.hyperrect.engine.operator.join.pipeline.Wiring;
import io.hyperrect.engine.plan.Environment;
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
import java.util.function.Supplier;
import org.apache.calcite.sql.SqlKind;
import org.jspecify.annotations.Nullable;

/** Adds the steps that move cursors down their tries and bind variables. */
final class StepPlanner {
  /** Signatures tell lists apart while the product of their lengths is at most this. */
  private static final double MOST_SIGNED_PAIRS = 24;

  private final StepList steps;
  private final ResultSink sink;
  private final List<Cursor> cursors;
  private final List<Domain> domains;
  private final FieldUses uses;
  private final Environment environment;
  private final Threads threads;
  private final boolean mayMark;
  private final Map<Integer, Integer> variableSlots = new HashMap<>();
  private final Set<List<Object>> rootProbes = new HashSet<>();
  private final List<CodeComparison> untested;

  StepPlanner(
      StepList steps,
      List<Cursor> cursors,
      List<Domain> domains,
      FieldUses uses,
      Environment environment,
      ResultSink sink) {
    this.sink = sink;
    this.steps = steps;
    this.cursors = cursors;
    this.domains = domains;
    this.uses = uses;
    this.untested = new ArrayList<>(uses.comparisons());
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
    List<CodeComparison> due =
        lists.isEmpty()
            ? List.of()
            : untested.stream()
                .filter(each -> each.has(variable) && isBound(each.other(variable)))
                .toList();
    CodeLimits limits = limits(variable, due);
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
    compareSignatures(lists);
    if (tryCount(variable, lists, holders, due, limits)) {
      untested.removeAll(due);
      return;
    }
    untested.removeIf(each -> each.needsOrder() && due.contains(each));
    List<ListSource> sources = lists.stream().map(Cursor::children).toList();
    Set<Integer> reads = new HashSet<>(limits.slots());
    sources.forEach(source -> reads.add(source.parentSlot()));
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
                ? new ExpandStep(wiring, innerList, limits)
                : new IntersectStep(wiring, sources, limits, mayMark));
    inner.descend(nodeSlot);
    for (Cursor outer : lists.subList(0, lists.size() - 1)) {
      if (outer.endsWithoutTrace(threads)) {
        outer.descend(Frame.ZERO_SLOT);
      }
    }
  }

  /** Adds a step that tests two short lists before they are met, if they are far from the cache. */
  private void compareSignatures(List<Cursor> lists) {
    if (lists.size() != 2 || !environment.uses(Optimization.LIST_SIGNATURES)) {
      return;
    }
    List<Level> levels = lists.stream().map(each -> each.children().level()).toList();
    if (!lists.get(1).children().isCached()
        && levels.get(0).typicalLength() * levels.get(1).typicalLength() <= MOST_SIGNED_PAIRS
        && sink.tryReserve(
            levels.stream().mapToLong(each -> (long) Long.BYTES * each.starts().length).sum())) {
      SignatureStep.Signatures first = signatures(lists.get(0));
      SignatureStep.Signatures second = signatures(lists.get(1));
      steps.addFilter(
          ImmutableSet.of(first.parentSlot(), second.parentSlot()),
          List.of(),
          null,
          wiring -> new SignatureStep(wiring, first, second));
    }
  }

  private SignatureStep.Signatures signatures(Cursor cursor) {
    Level level = cursor.children().level();
    return new SignatureStep.Signatures(
        requireNonNull(cursor.trie().derive(level, long[].class, () -> level.signatures(threads))),
        cursor.nodeSlot);
  }

  private CodeLimits limits(int variable, List<CodeComparison> comparisons) {
    return new CodeLimits(
        comparisons.stream()
            .filter(CodeComparison::needsOrder)
            .map(
                each ->
                    new CodeLimits.Limit(
                        slotOf(each.other(variable)),
                        each.right() == variable,
                        each.kind() == SqlKind.LESS_THAN))
            .toList());
  }

  /** {@code due} are the variable's comparisons with those that are bound before it. */
  private boolean tryCount(
      int variable,
      List<Cursor> lists,
      List<Cursor> holders,
      List<CodeComparison> due,
      CodeLimits limits) {
    return environment.uses(Optimization.INTERSECTION_COUNTS)
        && !uses.isDecoded(variable)
        && untested.stream().allMatch(each -> !each.has(variable) || due.contains(each))
        && new CountPlanner(steps, environment)
            .tryCount(
                lists,
                holders.stream().filter(each -> !lists.contains(each)).toList(),
                limits,
                due.stream()
                    .filter(each -> !each.needsOrder())
                    .map(each -> slotOf(each.other(variable)))
                    .toList(),
                other -> other == variable ? null : variableSlots.get(other));
  }

  /** Tests the comparisons of bound variables that no limit or count has settled. */
  void compare() {
    for (CodeComparison each : List.copyOf(untested)) {
      if (isBound(each.left()) && isBound(each.right())) {
        untested.remove(each);
        int left = slotOf(each.left());
        int right = slotOf(each.right());
        steps.addFilter(
            Set.of(left, right),
            List.of(),
            null,
            wiring -> new CompareStep(wiring, left, each.kind(), right));
      }
    }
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
   * @param decided whether the seek, if there is one, decides the conditions
   */
  void match(
      Cursor cursor,
      Condition condition,
      FieldSlots fields,
      int nullRow,
      LeafRanges.@Nullable Seek seek,
      boolean decided) {
    Atom.Kind kind = cursor.relation.kind();
    approachLeaf(cursor);
    addProbe(
        cursor,
        kind == Atom.Kind.SEMI ? ProbeStep.Keep.FOUND : ProbeStep.Keep.ALL,
        ProbeStep.NONE,
        null);
    int rowSlot = requireNonNull(cursor.rowSlot);
    Trie trie = seek == null ? cursor.trie() : resorted(cursor, seek.leaves());
    int[] rows = rowsAndNullRow(cursor, trie, nullRow);
    MatchStep.Candidates candidates =
        new MatchStep.Candidates(cursor.nodeSlot, trie.leafStarts(), rows, rowSlot, seek, decided);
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

  private int[] rowsAndNullRow(Cursor cursor, Trie trie, int nullRow) {
    int[] sorted = requireNonNull(trie.sorted(cursor.relation.rows(), threads));
    int[] order = trie.order();
    int count = order == null ? cursor.relation.rowCount() : order.length;
    int[] rows = Arrays.copyOf(sorted, count + 1);
    rows[count] = nullRow;
    return rows;
  }

  /** The cursor's leaves, with their rows in another order. */
  private static Trie resorted(Cursor cursor, SortedLeaves leaves) {
    int[] order = cursor.trie().order();
    Supplier<Trie> maker =
        () ->
            new Trie(
                List.of(),
                leaves.starts(),
                order == null
                    ? leaves.rows()
                    : new Selection(leaves.rows(), leaves.rows().length).pick(order));
    return requireNonNull(cursor.trie().derive(leaves, Trie.class, maker));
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
    int[] rows =
        left ? rowsAndNullRow(cursor, trie, nullRow) : trie.sorted(relation.rows(), threads);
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
    if (leafStarts != null && cursor.levels.stream().anyMatch(relation::isUnique)) {
      steps.addFilter(
          Set.of(leafSlot),
          fetches,
          weights,
          wiring -> new SingleRowStep(wiring, leafSlot, leafStarts));
      return;
    }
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
  void seekRows(Cursor cursor, LeafRanges.Seek seek, boolean mayCount) {
    Trie sorted = resorted(cursor, seek.leaves());
    int leafSlot = cursor.nodeSlot;
    Set<Integer> reads = new HashSet<>(seek.fields().slots());
    reads.add(leafSlot);
    steps.addExpansion(
        reads,
        bindRow(cursor, sorted, sorted.sorted(cursor.relation.rows(), threads)),
        sorted.sorted(cursor.relation.weights(), threads),
        null,
        wiring -> new SeekStep(wiring, leafSlot, seek, mayCount));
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
