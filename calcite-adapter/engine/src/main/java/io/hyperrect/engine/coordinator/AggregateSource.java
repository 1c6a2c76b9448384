package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.machine.SimulatedMachine;
import io.hyperrect.engine.machine.Task;
import io.hyperrect.engine.machine.TaskSpec;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.outofcore.GroupMerger;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.Atom;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.RexTraits;
import io.hyperrect.tiling.Box;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.jspecify.annotations.Nullable;

/**
 * A GROUP BY that runs where its input is: a join of one atom, without a round. An input that is
 * large for the budget is taken a part at a time, so that only the groups ever have to spill.
 */
public record AggregateSource(Source input, JoinSpec spec) implements Source {
  private static final int PARTS_IN_BUDGET = 16;

  /** The aggregate of a filter and a projection. They run inside it, and so copy no column. */
  public static AggregateSource of(
      CalcSource calc, Aggregation aggregation, RelDataType rowType, RelDataTypeFactory types) {
    // A join would test these last, after the conditions that they may be there to guard.
    boolean filtersFirst = calc.conditions().stream().anyMatch(RexTraits::mayFail);
    List<RexNode> below = filtersFirst ? calc.conditions() : List.of();
    List<RexNode> fields = new ArrayList<>();
    List<RexNode> conditions =
        filtersFirst ? List.of() : RexTraits.renumber(calc.conditions(), fields);
    List<RexNode> projects = RexTraits.renumber(calc.projects(), fields);
    if (fields.isEmpty()) {
      fields.add(new RexBuilder(types).makeLiteral(true));
    }
    List<Atom> atoms = List.of(Atom.inner(RexUtil.createStructType(types, fields)));
    return new AggregateSource(
        new CalcSource(calc.input(), below, fields),
        new JoinSpec(atoms, List.of(), conditions, projects, aggregation, rowType));
  }

  @Override
  public BatchStream compute(Execution execution) {
    return new GroupMerger(
        spec,
        new States(spec, execution.open(input), execution),
        execution.workspace(),
        execution.environment());
  }

  @Override
  public List<Source> inputs() {
    return List.of(input);
  }

  /** The partial states of each part in turn. */
  private static final class States implements BatchStream {
    private final JoinSpec spec;
    private final BatchStream input;
    private final Execution execution;
    private volatile BatchStream part = () -> null;
    private volatile boolean ended;

    States(JoinSpec spec, BatchStream input, Execution execution) {
      this.spec = spec;
      this.input = input;
      this.execution = execution;
    }

    @Override
    public @Nullable Batch next() {
      Batch state = part.next();
      while (state == null && !ended) {
        startPart();
        state = part.next();
      }
      return state;
    }

    private void startPart() {
      ResultQueue results = execution.resultQueue(1);
      Task task =
          new SimulatedMachine(execution.engine().options().memory())
              .open(
                  new TaskSpec(spec, Box.whole(1), 1, false),
                  execution.environment(),
                  results.sink(0));
      part = new JoinResults(results, List.of(task), execution, () -> {});
      long room = execution.workspace().budget().limit() / PARTS_IN_BUDGET;
      for (long rows = 0; room > 0 && rows < Pieces.MAX_BATCH_ROWS / 2; ) {
        Batch batch = input.next();
        if (batch == null) {
          ended = true;
          break;
        }
        task.receive(0, batch);
        room -= HeapSize.of(batch);
        rows += batch.rowCount();
      }
      task.start();
    }

    @Override
    public void close() {
      ended = true;
      part.close();
      input.close();
    }
  }
}
