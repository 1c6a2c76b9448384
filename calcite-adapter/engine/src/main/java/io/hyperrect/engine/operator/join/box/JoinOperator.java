package io.hyperrect.engine.operator.join.box;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.rel.JoinSpec;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** The join of one box, whose atoms are its inputs. With an aggregation it gives partial states. */
public record JoinOperator(JoinSpec spec) implements Operator {
  @Override
  public BatchStream open(OperatorContext context) {
    List<Pieces> atoms = Util.range(context.inputCount()).stream().map(context::hold).toList();
    AtomicBoolean dropped = new AtomicBoolean();
    Runnable dropRows =
        () -> {
          if (!dropped.getAndSet(true)) {
            atoms.forEach(Pieces::close);
          }
        };
    Workspace workspace = context.workspace();
    Environment environment = context.environment();
    ResultQueue results = new ResultQueue(1, workspace.budget(), environment.cancellation());
    new BoxRun(spec, atoms, dropRows, workspace.child(), environment, results.sink(0)).start();
    return new BatchStream() {
      @Override
      public @Nullable Batch next() {
        return results.take();
      }

      @Override
      public boolean hasDistinctGroups() {
        return results.hasDistinctGroups();
      }

      @Override
      public void close() {
        dropRows.run();
        results.close();
        ResultQueue.Outcome outcome = results.outcome(0);
        context.reportJoin(outcome.outputRows(), outcome.workNanos());
      }
    };
  }

  @Override
  public String name() {
    return "HeteroHyperRectangleJoin";
  }

  @Override
  public boolean isRepeatable() {
    return spec.expressions().stream().allMatch(RexTraits::isMovable);
  }
}
