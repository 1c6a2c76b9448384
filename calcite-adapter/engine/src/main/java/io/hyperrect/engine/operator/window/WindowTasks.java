package io.hyperrect.engine.operator.window;

import com.google.common.base.Suppliers;
import com.google.common.primitives.Ints;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.operator.partition.CallValues;
import io.hyperrect.engine.operator.partition.PartitionAggregate;
import io.hyperrect.engine.operator.partition.PartitionRun;
import io.hyperrect.engine.operator.partition.PartitionStream;
import io.hyperrect.engine.plan.Environment;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.util.mapping.Mappings;

/** Divides the work on a run of partitions into tasks, and picks the method for each function. */
final class WindowTasks {
  /** For each row and call: its frame, and its states in a segment tree. */
  private static final int CALL_BYTES = 96;

  /** For each row that sliding frames span: its sorted copies, its code and its tree nodes. */
  private static final int SLIDING_BYTES = 64;

  /** The part of the budget for the rows of one task with sliding frames. */
  private static final int SLIDING_SHARE = 4;

  /** A call's values for some rows of one run. */
  @FunctionalInterface
  private interface Evaluator {
    Column evaluate(CurrentRows rows, Supplier<RowFrames> frames);
  }

  private final WindowOperator operator;
  private final List<RelDataType> types;
  private final RunningCounts counts;
  private final Workspace workspace;
  private final Environment environment;

  /** {@code types} are those of the input's fields and the derived ones. */
  WindowTasks(
      WindowOperator operator,
      List<RelDataType> types,
      RunningCounts counts,
      Workspace workspace,
      Environment environment) {
    this.operator = operator;
    this.types = types;
    this.counts = counts;
    this.workspace = workspace;
    this.environment = environment;
  }

  /**
   * A task for each block. Sliding frames start afresh in each task, so with those a task has as
   * many blocks as memory allows.
   */
  List<PartitionStream.Task> of(PartitionRun run) {
    boolean searches =
        operator.calls().stream()
            .anyMatch(
                call ->
                    call.needsPeers()
                        || call.ignoreNulls()
                        || call.frame().keyField() != WindowFrame.NO_FIELD);
    Supplier<Batch> lastRows =
        eachBlock(run, searches, block -> block.slice(block.rowCount() - 1, block.rowCount()));
    List<Evaluator> evaluators =
        operator.calls().stream().map(call -> evaluator(call, run)).toList();
    long rowBytes = 2 * run.bytes() / run.rowCount() + (long) CALL_BYTES * evaluators.size();
    long mostRows =
        operator.calls().stream().anyMatch(this::slides) && !workspace.isForced()
            ? workspace.budget().limit() / SLIDING_SHARE / (rowBytes + SLIDING_BYTES)
            : 0;
    List<PartitionStream.Task> tasks = new ArrayList<>();
    for (int block = 0; block < run.blockCount(); ) {
      int from = run.blockStart(block++);
      while (block < run.blockCount() && run.blockStart(block + 1) - from <= mostRows) {
        block++;
      }
      int to = run.blockStart(block);
      tasks.add(
          new PartitionStream.Task(
              rowBytes * (to - from),
              () ->
                  evaluate(
                      evaluators,
                      new CurrentRows(new RunReader(run, lastRows), counts, from, to))));
    }
    return tasks;
  }

  private Batch evaluate(List<Evaluator> evaluators, CurrentRows rows) {
    List<Column> columns =
        new ArrayList<>(
            rows.batch().columns().subList(0, types.size() - operator.derived().size()));
    Map<List<Object>, RowFrames> frames = new HashMap<>();
    for (int i = 0; i < evaluators.size(); i++) {
      environment.cancellation().check();
      WindowCall call = operator.calls().get(i);
      columns.add(
          evaluators
              .get(i)
              .evaluate(
                  rows,
                  () ->
                      frames.computeIfAbsent(
                          List.of(call.frame(), call.orderKeys()),
                          unused -> RowFrames.of(call, operator.order(), rows))));
    }
    return new Batch(rows.count(), columns);
  }

  private Evaluator evaluator(WindowCall call, PartitionRun run) {
    AggregateCall aggregate = call.aggregate();
    if (call.kind().picksValue()) {
      Column absent = ColumnBuilder.column(types.get(call.arguments().get(0)), new Object[1]);
      return call.kind().readsFrame()
          ? (rows, frames) -> PickedValues.inFrames(call, frames.get(), rows, absent)
          : (rows, frames) -> PickedValues.neighbours(call, rows, absent);
    } else if (aggregate == null) {
      return (rows, frames) -> Ranking.compute(call, rows);
    }
    CallValues values = new CallValues(aggregate, types);
    if (call.frame().isPartition()) {
      PartitionAggregate whole =
          new PartitionAggregate(values, PartitionAggregate.UNWEIGHTED, workspace, environment);
      Supplier<Column> totals =
          run.blockCount() > 1
              ? Suppliers.ofInstance(whole.compute(run))
              : () -> whole.compute(run);
      return (rows, frames) -> totals.get().gather(rows.partitionNumbers(), rows.count());
    } else if (slides(call)) {
      return (rows, frames) -> slide(aggregate, values, frames.get(), rows.reader());
    }
    FrameAggregate framed = new FrameAggregate(aggregate, types);
    Supplier<Batch> summaries = eachBlock(run, true, framed::summarize);
    return (rows, frames) -> framed.compute(frames.get(), rows.reader(), summaries);
  }

  private boolean slides(WindowCall call) {
    AggregateCall aggregate = call.aggregate();
    if (aggregate == null || call.frame().isPartition()) {
      return false;
    }
    CallValues values = new CallValues(aggregate, types);
    return values.isDistinct() || values.kind().isHolistic();
  }

  private Column slide(AggregateCall call, CallValues values, RowFrames frames, RunReader reader) {
    int from = Math.min(reader.run().rowCount() - 1, Ints.min(frames.outer().from()));
    int to = Math.max(from + 1, Ints.max(frames.outer().to()));
    List<Integer> fields = new ArrayList<>(values.fields());
    if (call.hasFilter()) {
      fields.add(call.filterArg);
    }
    CallValues narrow =
        new CallValues(
            call.transform(
                Mappings.target(
                    field -> fields.contains(field) ? fields.indexOf(field) : null,
                    types.size(),
                    fields.size())),
            fields.stream().map(types::get).toList());
    try (Workspace own = workspace.child()) {
      Reservation reservation = own.reservation();
      long rowBytes =
          SLIDING_BYTES + HeapSize.ofRow(reader.block(reader.run().blockOf(from)).project(fields));
      reservation.insist(
          rowBytes * (to - from),
          "The frame of " + values.kind() + (values.isDistinct() ? "(DISTINCT)" : ""));
      Batch rows = reader.slice(from, to, block -> block.project(fields));
      return new SlidingAggregate(
              narrow, new SlidingValues(narrow, rows, from, frames, environment))
          .compute(reservation);
    }
  }

  /** A row for each block. If it will be wanted, all threads compute it now. */
  private Supplier<Batch> eachBlock(
      PartitionRun run, boolean wanted, UnaryOperator<Batch> function) {
    Supplier<Batch> rows =
        () ->
            Batch.concat(
                environment
                    .threads()
                    .map(
                        run.blockCount(),
                        block -> {
                          environment.cancellation().check();
                          return function.apply(run.read(block));
                        }));
    return wanted && run.blockCount() > 1 ? Suppliers.ofInstance(rows.get()) : rows;
  }
}
