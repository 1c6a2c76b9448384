package io.hyperrect.engine.operator.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.expression.Condition;
import io.hyperrect.engine.expression.ExpressionCompiler;
import io.hyperrect.engine.expression.InputRows;
import io.hyperrect.engine.expression.Projection;
import io.hyperrect.engine.function.aggregate.Aggregator;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.operator.calc.CalcOperator;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.plan.Morsels;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.rel.Aggregation;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * The first half of a GROUP BY: each thread groups its morsels, and gives up its states when they
 * outgrow the cache or their memory. A group may so be in many states.
 *
 * <p>A filter and a projection run inside it, a vector at a time, and so copy no column.
 */
public record PartialAggregateOperator(
    List<RexNode> conditions, List<RexNode> projects, Aggregation aggregation) implements Operator {
  private static final int VECTOR_ROWS = 2048;

  /** The part of the budget that the groups of all threads may take. */
  private static final int GROUPS_IN_BUDGET = 4;

  @Override
  public BatchStream open(OperatorContext context) {
    return states(context.input(0), context);
  }

  /** The partial states of some rows. */
  public BatchStream states(BatchStream input, OperatorContext context) {
    return new States(this, input, context);
  }

  @Override
  public List<Map.Entry<String, Object>> terms() {
    List<Map.Entry<String, Object>> terms = new ArrayList<>();
    if (!conditions.isEmpty()) {
      terms.add(Map.entry("conditions", conditions));
    }
    terms.add(Map.entry("projects", projects));
    terms.add(Map.entry("group", ImmutableBitSet.range(aggregation.groupCount())));
    terms.add(Map.entry("aggregates", aggregation.calls()));
    return terms;
  }

  @Override
  public String name() {
    return "Aggregate";
  }

  @Override
  public int outputOf(int column) {
    return new CalcOperator(conditions, projects.subList(0, aggregation.groupCount()))
        .outputOf(column);
  }

  /** The states differ from run to run, but not what they merge to. */
  @Override
  public boolean isRepeatable() {
    return new CalcOperator(conditions, projects).isRepeatable();
  }

  /** One run. */
  private static final class States implements BatchStream, GroupSink {
    private final Aggregation aggregation;
    private final BatchStream input;
    private final Environment environment;
    private final Workspace workspace;
    private final Reservation reservation;
    private final @Nullable Condition condition;
    private final List<Projection> projections;
    private final Morsels<PartialGroups> morsels;
    private final Queue<Batch> ready = new ConcurrentLinkedQueue<>();
    private boolean ended;

    States(PartialAggregateOperator operator, BatchStream input, OperatorContext context) {
      this.input = input;
      aggregation = operator.aggregation;
      environment = context.environment();
      workspace = context.workspace();
      reservation = workspace.reservation();
      ExpressionCompiler compiler = environment.expressions();
      condition = operator.conditions.isEmpty() ? null : compiler.conjunction(operator.conditions);
      projections = compiler.projections(operator.projects);
      List<RelDataType> types = RexUtil.types(operator.projects);
      morsels =
          new Morsels<>(
              input,
              environment,
              workspace.budget().guaranteed() / 2,
              () ->
                  new PartialGroups(
                      () -> new Aggregator(aggregation, types, environment.spread()),
                      this,
                      environment.uses(Optimization.DIVIDED_GROUPS)));
    }

    @Override
    public @Nullable Batch next() {
      while (ready.isEmpty() && !ended) {
        if (!morsels.nextWave(this::add)) {
          ended = true;
          List<PartialGroups> groups = morsels.takeStates();
          environment.threads().forEach(groups.size(), thread -> groups.get(thread).finish());
          reservation.clear();
        }
      }
      return ready.poll();
    }

    @Override
    public void close() {
      input.close();
    }

    @Override
    public boolean accept(Batch state) {
      return ready.add(state);
    }

    @Override
    public int groupLimit(int limit, int groupCount, Batch sample) {
      int wanted = (int) Math.min(Pieces.MAX_BATCH_ROWS, groupCount + groupCount / 2L);
      long more = GroupSize.of(aggregation, sample, wanted - limit);
      return !workspace.isForced()
              && reservation.bytes() + more <= workspace.budget().limit() / GROUPS_IN_BUDGET
              && reservation.request(more)
          ? wanted
          : limit;
    }

    private void add(PartialGroups groups, Batch batch, int from, int to) {
      for (int start = from; start < to; start += VECTOR_ROWS) {
        environment.cancellation().check();
        InputRows all = InputRows.of(batch, start, Math.min(to, start + VECTOR_ROWS));
        InputRows rows = condition == null ? all : all.select(condition.select(all));
        if (rows.count() > 0) {
          groups.add(Projection.evaluate(projections, rows), null);
        }
      }
    }
  }
}
