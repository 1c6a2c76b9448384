package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.expression.Projection;
import io.hyperrect.engine.function.aggregate.Aggregator;
import io.hyperrect.engine.operator.aggregate.PartialGroups;
import io.hyperrect.engine.operator.join.pipeline.DenseGroups;
import io.hyperrect.engine.operator.join.pipeline.FieldSlots;
import io.hyperrect.engine.operator.join.pipeline.Pipeline;
import io.hyperrect.engine.operator.join.pipeline.PipelineOutput;
import io.hyperrect.engine.operator.join.pipeline.ResultSink;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.internal.rex.AggregateCalls;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.util.Util;

/**
 * Ends a pipeline: its results are listed, grouped in a hash table, or grouped by their codes.
 *
 * @param fields where the join's projects find theirs
 */
record OutputPlanner(
    BoxData data, StepList steps, FieldSlots fields, Environment environment, ResultSink sink) {
  /** With fewer runs than this for each thread, a run must be shared to keep all of them busy. */
  private static final int RUNS_PER_THREAD = 32;

  Pipeline plan(IntUnaryOperator slotOf) {
    JoinSpec spec = data.spec();
    Aggregation aggregation = spec.aggregation();
    List<Projection> projections = environment.expressions().projections(spec.projects());
    if (aggregation == null) {
      return pipeline(Integer.MAX_VALUE, () -> PipelineOutput.listing(fields, projections, sink));
    }
    List<Integer> keys = new ArrayList<>(data.uses().groupVariables());
    keys.sort(Comparator.comparingInt(variable -> steps.writtenAt(slotOf.applyAsInt(variable))));
    if (!keys.isEmpty()) {
      List<Integer> slots = keys.stream().map(slotOf::applyAsInt).toList();
      int domain = data.box().domains().get(Util.last(keys)).size();
      if (steps.bindsOnly(Util.skipLast(slots))
          && sink.tryReserve(
              environment.threads().size() * DenseGroups.bytes(aggregation, domain))) {
        DenseGroups.Grouping grouping = grouping(aggregation, projections, slots, domain);
        return pipeline(
            sharedSteps(Util.skipLast(keys), Util.last(grouping.runSlots())),
            () -> new DenseGroups(grouping, steps.slotCount(), sink));
      }
    }
    RowGroups byRow = RowGroups.of(data, aggregation, environment);
    if (byRow != null) {
      return pipeline(
          Integer.MAX_VALUE, () -> byRow.output(fields, projections, sink, environment));
    }
    Supplier<Aggregator> aggregators =
        () -> new Aggregator(aggregation, RexUtil.types(spec.projects()), environment.spread());
    boolean divides = environment.uses(Optimization.DIVIDED_GROUPS);
    return pipeline(
        Integer.MAX_VALUE,
        () ->
            PipelineOutput.hashing(
                frame -> Projection.evaluate(projections, fields.rowsOf(frame)),
                new PartialGroups(aggregators, sink, divides)));
  }

  /** If one worker has all of each run, no group is made twice, and none needs merging. */
  private int sharedSteps(List<Integer> runVariables, int lastRunSlot) {
    long enough = (long) RUNS_PER_THREAD * (environment.threads().size() - 1);
    if (runVariables.stream().allMatch(variable -> values(variable) < enough)) {
      return Integer.MAX_VALUE;
    }
    sink.promiseDistinctGroups();
    return steps.nextExpansion(lastRunSlot) + 1;
  }

  private int values(int variable) {
    return data.box().relations().stream()
        .filter(each -> each.isRequired() && each.variables().contains(variable))
        .mapToInt(each -> each.codes(variable).present().size())
        .min()
        .orElseThrow();
  }

  private DenseGroups.Grouping grouping(
      Aggregation aggregation, List<Projection> projections, List<Integer> slots, int domain) {
    SortedSet<Integer> read = new TreeSet<>();
    for (AggregateCall call : aggregation.calls()) {
      read.addAll(call.getArgList());
      read.add(call.filterArg);
    }
    List<Integer> arguments = List.copyOf(read.tailSet(0));
    return new DenseGroups.Grouping(
        Util.skipLast(slots),
        Util.last(slots),
        domain,
        fields,
        projections.subList(0, aggregation.groupCount()),
        arguments.stream().map(projections::get).toList(),
        arguments.stream().map(i -> data.spec().projects().get(i).getType()).toList(),
        aggregation.calls().stream()
            .map(call -> AggregateCalls.renumber(call, arguments::indexOf))
            .toList());
  }

  private Pipeline pipeline(int sharedSteps, Supplier<PipelineOutput> output) {
    boolean merge =
        data.spec().aggregation() != null && environment.uses(Optimization.BINDING_MERGE);
    return new Pipeline(
        steps.wire(fields.slots(), merge), steps.slotCount(), steps.pieces(), sharedSteps, output);
  }
}
