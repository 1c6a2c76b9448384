package io.hyperrect.engine.operator.join;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.expression.Bands;
import io.hyperrect.engine.expression.Condition;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.engine.operator.join.index.Trie;
import io.hyperrect.engine.operator.join.pipeline.FieldSlots;
import io.hyperrect.engine.operator.join.pipeline.FilterStep;
import io.hyperrect.engine.operator.join.pipeline.LeafRanges;
import io.hyperrect.engine.operator.join.pipeline.Pipeline;
import io.hyperrect.engine.operator.join.pipeline.RepeatStep;
import io.hyperrect.engine.operator.join.pipeline.ResultSink;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.Atom;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.calcite.rex.RexNode;
import org.jspecify.annotations.Nullable;

/**
 * Turns an order into a pipeline: builds the tries that it needs, and after each move probes every
 * relation and tests every predicate that has become possible. Rows that are only output are
 * visited last, when nothing can remove them any more.
 */
final class PipelinePlanner {
  private final BoxData data;
  private final ResultSink sink;
  private final JoinSpec spec;
  private final List<Batch> atoms;
  private final EncodedBox box;
  private final FieldUses uses;
  private final KeptIndexes kept;
  private final Environment environment;
  private final StepList steps = new StepList();
  private final SortedMap<Integer, Cursor> cursors = new TreeMap<>();
  private final List<RexNode> waiting;

  /** The atoms whose seeks are planned, or wait for the rows that give their limits. */
  private final Set<Integer> seeking = new HashSet<>();

  private final List<Move> moves;
  private final StepPlanner planner;

  PipelinePlanner(BoxData data, KeptIndexes kept, Environment environment, ResultSink sink) {
    this.sink = sink;
    this.data = data;
    this.spec = data.spec();
    this.atoms = data.atoms();
    this.box = data.box();
    this.uses = data.uses();
    this.kept = kept;
    this.environment = environment;
    this.waiting = new ArrayList<>(uses.predicates());
    this.moves =
        JoinOrder.of(
            box.relations(),
            PredicateShape.of(spec, uses, box.relations()),
            uses,
            kept,
            environment);
    createCursors();
    this.planner =
        new StepPlanner(
            steps, List.copyOf(cursors.values()), box.domains(), uses, environment, sink);
  }

  Pipeline plan() {
    buildTries();
    for (int i = 0; i < moves.size(); i++) {
      if (moves.get(i) instanceof Move.BindVariable bind) {
        planner.bindVariable(bind.variable());
      } else if (moves.get(i) instanceof Move.BindRow bind) {
        Cursor cursor = cursorOf(bind.relation().atom());
        if (!cursor.fetched.isEmpty() || cursor.levels.isEmpty()) {
          visitRows(cursor);
        }
      }
      planner.compare();
      probeAll(i + 1 < moves.size() ? moves.get(i + 1) : null);
      addFilters(predicate -> !RexTraits.mayFail(predicate) && isReady(predicate));
    }
    for (Cursor cursor : cursors.values()) {
      if (cursor.levels.isEmpty() && !cursor.visitsRows) {
        planner.weigh(cursor);
      }
    }
    addFilters(predicate -> !RexTraits.mayFail(predicate));
    cursors.values().stream()
        .filter(
            cursor -> cursor.relation.kind() != Atom.Kind.LEFT && !conditionsOf(cursor).isEmpty())
        .forEach(this::complete);
    addFilters(predicate -> true);
    FieldSlots fields = fieldSlots(spec.projects());
    for (Cursor cursor : cursors.values()) {
      complete(cursor);
    }
    Aggregation aggregation = spec.aggregation();
    if (aggregation == null && steps.isWeighted()) {
      steps.addFilter(Set.of(), List.of(), null, RepeatStep::new);
    }
    return new OutputPlanner(data, steps, fields, environment, sink).plan(planner::slotOf);
  }

  /** A trie has a level for each variable that is bound before its rows are visited. */
  private void createCursors() {
    List<Integer> bound = new ArrayList<>();
    for (Move move : moves) {
      if (move instanceof Move.BindVariable bind) {
        bound.add(bind.variable());
      } else if (move instanceof Move.BindRow bind) {
        Cursor cursor = new Cursor(bind.relation(), bound, true);
        cursors.put(bind.relation().atom(), cursor);
        bound.addAll(cursor.fetched);
      }
    }
    for (Relation relation : box.relations()) {
      cursors.putIfAbsent(relation.atom(), new Cursor(relation, bound, relation.listed()));
    }
  }

  private void buildTries() {
    Map<Trie.Recipe, List<Cursor>> users =
        cursors.values().stream().collect(Collectors.groupingBy(Cursor::recipe));
    List<Trie.Recipe> recipes = List.copyOf(users.keySet());
    Threads threads = environment.threads();
    kept.retainTries(users.keySet());
    List<Trie> tries =
        threads.map(
            recipes.size(),
            i ->
                kept.trie(
                    recipes.get(i),
                    () -> recipes.get(i).build(threads, environment.cancellation())));
    for (int i = 0; i < recipes.size(); i++) {
      for (Cursor cursor : requireNonNull(users.get(recipes.get(i)))) {
        cursor.setTrie(tries.get(i));
      }
    }
  }

  private void probeAll(@Nullable Move next) {
    for (Cursor cursor : cursors.values()) {
      if (cursor.relation.isRequired()) {
        planner.probe(cursor, isExpandedBy(cursor, next));
      }
    }
    for (Cursor cursor : cursors.values()) {
      if (cursor.relation.kind() == Atom.Kind.ANTI
          && !cursor.visitsRows
          && !cursor.isAtLeaf()
          && canReachLeaf(cursor)) {
        planner.lookUp(cursor);
      }
    }
  }

  private static boolean isExpandedBy(Cursor cursor, @Nullable Move move) {
    if (move instanceof Move.BindVariable bind) {
      return cursor.levels.indexOf(bind.variable()) == 1;
    }
    return move instanceof Move.BindRow bind
        && bind.relation().atom() == cursor.relation.atom()
        && !cursor.fetched.isEmpty();
  }

  private boolean canReachLeaf(Cursor cursor) {
    return cursor.relation.variables().stream().allMatch(planner::isBound);
  }

  private boolean isReady(RexNode predicate) {
    for (int field : RexTraits.fields(List.of(predicate))) {
      Integer variable = uses.variableOf(field);
      if (variable == null
          ? !hasRowsInReach(cursorOf(spec.atomOf(field)))
          : !planner.isBound(variable)) {
        return false;
      }
    }
    return true;
  }

  /** A relation without variables waits for its own move, or for the end. */
  private boolean hasRowsInReach(Cursor cursor) {
    return cursor.rowSlot != null
        || (!cursor.levels.isEmpty() && canReachLeaf(cursor) && conditionsOf(cursor).isEmpty());
  }

  private void addFilters(Predicate<RexNode> ready) {
    // A predicate that may fail comes last, where the others have removed what they can.
    List<RexNode> due =
        waiting.stream().filter(ready).sorted(Comparator.comparing(RexTraits::mayFail)).toList();
    List<RexNode> group = new ArrayList<>();
    for (RexNode predicate : due) {
      if (needsNewRows(predicate)) {
        addFilter(group);
        // Visiting the rows may seek, and so settle this predicate or others.
        fieldSlots(List.of(predicate));
      }
      if (waiting.removeIf(predicate::equals)) {
        group.add(predicate);
      }
    }
    addFilter(group);
  }

  /** Adds a step that tests some predicates, and empties their list. */
  private void addFilter(List<RexNode> predicates) {
    if (!predicates.isEmpty()) {
      FieldSlots fields = fieldSlots(predicates);
      Condition condition = environment.expressions().conjunction(List.copyOf(predicates));
      steps.addFilter(
          fields.slots(), List.of(), null, wiring -> new FilterStep(wiring, condition, fields));
      predicates.clear();
    }
  }

  private boolean needsNewRows(RexNode predicate) {
    return RexTraits.fields(List.of(predicate)).asList().stream()
        .anyMatch(
            field ->
                uses.variableOf(field) == null && cursorOf(spec.atomOf(field)).rowSlot == null);
  }

  /** Where the expressions' fields are. It adds the steps to the rows that they need. */
  private FieldSlots fieldSlots(List<RexNode> expressions) {
    Map<Integer, FieldSlots.Source> sources = new HashMap<>();
    for (int field : RexTraits.fields(expressions)) {
      Integer variable = uses.variableOf(field);
      if (variable != null) {
        sources.put(
            field,
            new FieldSlots.Source(planner.slotOf(variable), box.domains().get(variable).decoder()));
        continue;
      }
      Cursor cursor = cursorOf(spec.atomOf(field));
      complete(cursor);
      Column column = atoms.get(spec.atomOf(field)).column(spec.columnOf(field));
      if (cursor.relation.kind() == Atom.Kind.LEFT) {
        column = ColumnBuilder.withNullRow(column);
      }
      sources.put(field, new FieldSlots.Source(requireNonNull(cursor.rowSlot), column::gather));
    }
    return new FieldSlots(sources);
  }

  /** Adds whatever steps a relation still lacks. All its variables are bound. */
  private void complete(Cursor cursor) {
    List<RexNode> conditions = conditionsOf(cursor);
    if (!conditions.isEmpty()) {
      if (cursor.rowSlot == null) {
        match(cursor, conditions);
      }
      return;
    }
    if (!cursor.isAtLeaf()) {
      planner.lookUp(cursor);
    }
    if (cursor.visitsRows && cursor.rowSlot == null) {
      visitRows(cursor);
    }
  }

  /** Finishes a look-up that has conditions. It seeks where they limit one of its columns. */
  private void match(Cursor cursor, List<RexNode> conditions) {
    int atom = cursor.relation.atom();
    cursor.rowSlot = steps.newSlot();
    FieldSlots fields = fieldSlots(conditions);
    List<RangeSeek> seeks =
        seeks(
            conditions,
            atom,
            field -> spec.atomOf(field) != atom || uses.variableOf(field) != null);
    List<LeafRanges.Limit> limits = sorter(cursor).limits(seeks, true);
    boolean decided =
        !limits.isEmpty()
            && seeks.get(0).isExact()
            && seeks.get(0).limits().keySet().containsAll(conditions);
    planner.match(
        cursor,
        environment.expressions().conjunction(conditions),
        fields,
        atoms.get(atom).rowCount(),
        limits.isEmpty() ? null : seek(seeks, limits),
        decided);
  }

  private void visitRows(Cursor cursor) {
    if (!trySeek(cursor)) {
      planner.visitRows(cursor, atoms.get(cursor.relation.atom()).rowCount());
    }
  }

  private boolean trySeek(Cursor cursor) {
    int atom = cursor.relation.atom();
    if (cursor.trie().leafStarts() == null
        || steps.isEmpty()
        || cursor.relation.kind() != Atom.Kind.INNER) {
      return false;
    }
    List<RangeSeek> seeks = seeks(waiting, atom, field -> isKnown(field, atom));
    List<LeafRanges.Limit> limits = sorter(cursor).limits(seeks, false);
    if (limits.isEmpty()) {
      return false;
    }
    if (seeks.get(0).isExact()) {
      waiting.removeAll(seeks.get(0).limits().keySet());
    }
    seeking.add(atom);
    planner.seekRows(cursor, seek(seeks, limits), spec.aggregation() != null);
    return true;
  }

  private List<RangeSeek> seeks(List<RexNode> predicates, int atom, IntPredicate isKnown) {
    return environment.uses(Optimization.RANGE_SEEKS)
        ? RangeSeek.find(
            Bands.withLimits(predicates, environment.expressions()),
            field -> spec.atomOf(field) == atom,
            isKnown)
        : List.of();
  }

  private LeafSorter sorter(Cursor cursor) {
    int atom = cursor.relation.atom();
    return new LeafSorter(cursor, atoms.get(atom), spec.firstField(atom), environment);
  }

  /** It adds the steps to the rows that the limits read. */
  private LeafRanges.Seek seek(List<RangeSeek> seeks, List<LeafRanges.Limit> limits) {
    return new LeafRanges.Seek(
        limits,
        fieldSlots(
            seeks.stream()
                .flatMap(seek -> seek.limits().values().stream())
                .map(RangeSeek.Limit::value)
                .toList()));
  }

  /** Whether a field can be read before the rows of an atom are sought. */
  private boolean isKnown(int field, int sought) {
    Integer variable = uses.variableOf(field);
    if (variable != null) {
      return planner.isBound(variable);
    }
    Cursor cursor = cursorOf(spec.atomOf(field));
    int atom = cursor.relation.atom();
    return cursor.rowSlot != null
        || (atom != sought
            && !seeking.contains(atom)
            && cursor.relation.isRequired()
            && cursor.isAtLeaf()
            && !cursor.levels.isEmpty()
            && cursor.fetched.isEmpty());
  }

  private List<RexNode> conditionsOf(Cursor cursor) {
    return spec.atoms().get(cursor.relation.atom()).conditions();
  }

  private Cursor cursorOf(int atom) {
    return requireNonNull(cursors.get(atom));
  }
}
