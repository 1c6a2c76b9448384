package io.hyperrect.engine.operator.join.pipeline;

import com.google.common.primitives.Ints;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.expression.Projection;
import io.hyperrect.engine.function.aggregate.Accumulator;
import io.hyperrect.engine.function.aggregate.Aggregator;
import io.hyperrect.engine.operator.aggregate.GroupSink;
import io.hyperrect.rel.Aggregation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;

/**
 * Groups results that come in runs, as Gustavson's sparse matrix product does.
 *
 * <p>All of the key's variables but one are bound first, so they are constant over a run of
 * results: a row of the product. Within the run, the code of the last variable finds its group in
 * an array that every run uses again. The groups of a run that has ended are complete, and are
 * handed over. Nothing is hashed, and the groups are never all in memory.
 */
public final class DenseGroups implements PipelineOutput {
  /** Groups are handed over at the end of the run that brings them to this number. */
  private static final int BATCH_GROUPS = 1 << 14;

  private static final int LARGEST_NUMBER = 1 << 29;

  /** For each group and column: its place in an array that grows, and its copy in the state. */
  private static final long COLUMN_BYTES = 32;

  /**
   * What is grouped, and how.
   *
   * @param runSlots the key's variables that are constant over a run
   * @param lastSlot the key's other variable, which has {@code domain} codes
   * @param keys read only those variables
   * @param arguments the inputs of the calls, which have {@code types}
   */
  public record Grouping(
      List<Integer> runSlots,
      int lastSlot,
      int domain,
      FieldSlots fields,
      List<Projection> keys,
      List<Projection> arguments,
      List<RelDataType> types,
      List<AggregateCall> calls) {}

  private final Grouping grouping;
  private final GroupSink sink;
  private final int[] runSlots;

  /** By code, the number of a group. It is not cleared: an earlier run's numbers are too small. */
  private final int[] numbers;

  /** The variables of each group that is held. */
  private final Frame groups;

  private final int[] groupOfRow = new int[Frame.CAPACITY];
  private List<Accumulator> accumulators;

  /** The number of the first group that is held, and that of the current run's first. */
  private int firstNumber = 1;

  private int runNumber = 1;

  public DenseGroups(Grouping grouping, int slotCount, GroupSink sink) {
    this.grouping = grouping;
    this.sink = sink;
    runSlots = Ints.toArray(grouping.runSlots);
    numbers = new int[grouping.domain];
    groups = new Frame(slotCount);
    accumulators = newAccumulators();
  }

  /** The most memory that one worker needs, where the last variable has so many codes. */
  public static long bytes(Aggregation aggregation, int domain) {
    int columns = aggregation.groupCount() + Aggregator.stateWidth(aggregation);
    return COLUMN_BYTES * columns * ((long) domain + BATCH_GROUPS + Frame.CAPACITY);
  }

  @Override
  public boolean add(Frame frame) {
    int rest = groups.size < BATCH_GROUPS ? frame.size : endOfRun(frame);
    if (rest == frame.size) {
      accumulate(frame);
      return true;
    }
    if (rest > 0) {
      accumulate(frame.copy(0, rest));
    }
    boolean welcome = handOver();
    accumulate(frame.copy(rest, frame.size));
    return welcome;
  }

  @Override
  public void finish() {
    if (groups.size > 0) {
      handOver();
    }
  }

  /** The first result that is not of the last group's run. */
  private int endOfRun(Frame frame) {
    return continuesRun(frame, 0) ? frame.runEnd(runSlots, 0, frame.size) : 0;
  }

  private boolean continuesRun(Frame frame, int row) {
    boolean same = groups.size > 0;
    for (int slot : runSlots) {
      same = same && frame.slots[slot][row] == groups.slots[slot][groups.size - 1];
    }
    return same;
  }

  private void accumulate(Frame frame) {
    int needed = groups.size + frame.size + 1;
    if (groups.slots[grouping.lastSlot].length < needed) {
      for (int slot : Ints.concat(runSlots, new int[] {grouping.lastSlot})) {
        groups.slots[slot] = Arrays.copyOf(groups.slots[slot], needed + needed / 2);
      }
    }
    for (int row = 0; row < frame.size; ) {
      int runEnd = frame.runEnd(runSlots, row, frame.size);
      int before = groups.size;
      if (!continuesRun(frame, row)) {
        runNumber = firstNumber + before;
      }
      number(frame.slots[grouping.lastSlot], row, runEnd);
      for (int slot : runSlots) {
        Arrays.fill(groups.slots[slot], before, groups.size, frame.slots[slot][row]);
      }
      row = runEnd;
    }
    Batch arguments = Projection.evaluate(grouping.arguments, grouping.fields.rowsOf(frame));
    for (Accumulator accumulator : accumulators) {
      accumulator.reserve(groups.size);
      accumulator.addRows(arguments, groupOfRow, frame.weights);
    }
  }

  /** Finds the groups of some results of the current run. */
  private void number(int[] codes, int from, int to) {
    int[] groupCodes = groups.slots[grouping.lastSlot];
    int first = firstNumber;
    int least = runNumber;
    int next = first + groups.size;
    for (int row = from; row < to; row++) {
      int code = codes[row];
      int known = numbers[code];
      // No branch, since whether a group is new is often a coin toss.
      int isNew = (known - least) >> 31;
      int number = known + ((next - known) & isNew);
      numbers[code] = number;
      groupCodes[next - first] = code;
      groupOfRow[row] = number - first;
      next -= isNew;
    }
    groups.size = next - first;
  }

  private boolean handOver() {
    int count = groups.size;
    List<Column> columns =
        new ArrayList<>(
            Projection.evaluate(grouping.keys, grouping.fields.rowsOf(groups)).columns());
    accumulators.forEach(accumulator -> columns.addAll(accumulator.state(count).columns()));
    accumulators = newAccumulators();
    accumulators.forEach(accumulator -> accumulator.reserve(Math.min(count, 2 * BATCH_GROUPS)));
    groups.size = 0;
    firstNumber += count;
    if (firstNumber > LARGEST_NUMBER) {
      Arrays.fill(numbers, 0);
      firstNumber = 1;
    }
    return sink.accept(new Batch(count, columns));
  }

  private List<Accumulator> newAccumulators() {
    return grouping.calls.stream().map(call -> Accumulator.of(call, grouping.types)).toList();
  }
}
