package io.hyperrect.engine.operator.join;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.expression.InputRows;
import io.hyperrect.engine.expression.Projection;
import io.hyperrect.engine.function.aggregate.Accumulator;
import io.hyperrect.engine.function.aggregate.Aggregator;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.engine.operator.join.pipeline.ResultSink;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.rel.Aggregation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Aggregates an acyclic join in time linear in its input, however large its result is.
 *
 * <p>The atom with the group's key is the root of a join tree. Each call starts at the atom that
 * has its argument, and moves up an atom at a time as a partial result for each shared key. On the
 * way it is weighted by the number of results in the branches that it passes.
 *
 * <p>It takes a join without predicates, in which the key and each call read a single atom.
 */
final class TreeAggregation {
  /** Listing is quicker unless the result has this many times the rows of the input. */
  private static final int MIN_GROWTH = 16;

  /** For each row: its codes, its weights and its place among the live rows. */
  private static final int ROW_BYTES = 48;

  /** For each row and column of state: a value, a weight and a partial result. */
  private static final int CALL_BYTES = 32;

  private final BoxData data;
  private final Aggregation aggregation;
  private final CountedTree root;
  private final Environment environment;

  private TreeAggregation(
      BoxData data, Aggregation aggregation, CountedTree root, Environment environment) {
    this.data = data;
    this.aggregation = aggregation;
    this.root = root;
    this.environment = environment;
  }

  /** Null if the join has another form, is better listed, or lacks the memory. */
  static @Nullable TreeAggregation of(
      BoxData data, KeptIndexes kept, Environment environment, ResultSink sink) {
    Aggregation aggregation = data.spec().aggregation();
    List<Relation> relations = new ArrayList<>(data.box().relations());
    relations.sort(Comparator.comparingInt(Relation::rowCount).reversed());
    if (aggregation == null
        || relations.size() < 2
        || !environment.uses(Optimization.TREE_AGGREGATION)
        || !data.spec().predicates().isEmpty()
        || !relations.stream().allMatch(each -> each.isRequired() && !kept.stays(each))) {
      return null;
    }
    int root = holder(data, relations, data.spec().projects().subList(0, aggregation.groupCount()));
    long rows = relations.stream().mapToLong(Relation::rowCount).sum();
    long bytes = rows * (ROW_BYTES + (long) CALL_BYTES * Aggregator.stateWidth(aggregation));
    if (root < 0
        || aggregation.calls().stream()
            .anyMatch(call -> holder(data, relations, reads(data, call)) < 0)
        || !EarOrder.of(relations).isAcyclic()
        || Util.skip(relations).stream().allMatch(Relation::hasUniqueVariable)
        || !sink.tryReserve(bytes)) {
      return null;
    }
    CountedTree tree = CountedTree.of(relations, EarOrder.towards(root, relations), environment);
    if (tree.resultCount() < MIN_GROWTH * rows) {
      sink.release(bytes);
      return null;
    }
    return new TreeAggregation(data, aggregation, tree, environment);
  }

  /** Gives the sink the aggregate's states, and returns the number of the join's rows. */
  long run(ResultSink sink) {
    root.findLiveRows();
    Selection live = root.live();
    List<AggregateCall> calls = aggregation.calls();
    int[] ownGroups = Selection.all(live.count()).rows();
    List<Batch> partials =
        environment
            .threads()
            .map(
                calls.size(),
                i -> requireNonNull(partials(calls.get(i), root, ownGroups, live.count())));
    List<RexNode> projects = data.spec().projects();
    List<Projection> keys =
        environment.expressions().projections(projects.subList(0, aggregation.groupCount()));
    environment
        .threads()
        .forRanges(
            live.count(),
            (from, to) -> {
              environment.cancellation().check();
              InputRows rows = data.rowsOf(root.relation(), live.slice(from, to));
              List<Column> columns = new ArrayList<>(Projection.evaluate(keys, rows).columns());
              partials.forEach(each -> columns.addAll(each.slice(from, to).columns()));
              Aggregator groups =
                  new Aggregator(aggregation, RexUtil.types(projects), environment.spread());
              groups.merge(new Batch(to - from, columns));
              sink.accept(groups.state());
            });
    return root.resultCount();
  }

  /**
   * A call's partial result over a subtree, or null if it reads nothing there.
   *
   * @param groups the group of each live row of the subtree's root
   */
  private @Nullable Batch partials(
      AggregateCall call, CountedTree tree, int[] groups, int groupCount) {
    environment.cancellation().check();
    Selection live = tree.live();
    List<RexNode> reads = reads(data, call);
    AggregateCall onInput =
        call.withArgList(Util.range(call.getArgList().size()))
            .withFilter(call.hasFilter() ? call.getArgList().size() : -1);
    Accumulator partials = Accumulator.of(onInput, RexUtil.types(reads));
    if (holder(data, List.of(tree.relation()), reads) == 0) {
      Batch input =
          Projection.evaluate(
              environment.expressions().projections(reads), data.rowsOf(tree.relation(), live));
      partials.reserve(groupCount);
      partials.addRows(input, groups, tree.weights(live, null));
      return partials.state(groupCount);
    }
    for (CountedTree.Branch branch : tree.branches()) {
      int[] keys = branch.tree().live().pick(branch.own().values());
      Batch below = partials(call, branch.tree(), keys, branch.own().domain());
      if (below != null) {
        Batch byRow = below.gather(live.pick(branch.parent()), live.count());
        partials.reserve(groupCount);
        partials.addStates(byRow, groups, tree.weights(live, branch));
        return partials.state(groupCount);
      }
    }
    return null;
  }

  /** A call's arguments, and then its filter if it has one. */
  private static List<RexNode> reads(BoxData data, AggregateCall call) {
    List<Integer> positions = new ArrayList<>(call.getArgList());
    if (call.hasFilter()) {
      positions.add(call.filterArg);
    }
    return positions.stream().map(data.spec().projects()::get).toList();
  }

  /** The position of the first relation that has all that the expressions read, or -1. */
  private static int holder(BoxData data, List<Relation> relations, List<RexNode> expressions) {
    List<Integer> fields = RexTraits.fields(expressions).asList();
    return Iterables.indexOf(
        relations, relation -> fields.stream().allMatch(field -> data.holds(relation, field)));
  }
}
