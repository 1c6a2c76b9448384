package io.hyperrect.remote.exchange;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.Encoding;
import io.hyperrect.engine.column.IntColumn;
import io.hyperrect.engine.expression.ExpressionCompiler;
import io.hyperrect.engine.expression.GeneratedCode;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.join.pipeline.ResultSink;
import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.machine.Task;
import io.hyperrect.engine.machine.TaskSpec;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.rel.Atom;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.Variable;
import io.hyperrect.remote.grid.Background;
import io.hyperrect.tiling.Box;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.calcite.DataContexts;
import org.apache.calcite.jdbc.JavaTypeFactoryImpl;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlConformanceEnum;

/** Times a standard join, so that processors can be compared with each other and with links. */
public final class JoinSpeed {
  private static final int ROWS = 1 << 17;
  private static final int LEAST_RUNS = 3;
  private static final long BUDGET_NANOS = TimeUnit.MILLISECONDS.toNanos(400);

  private JoinSpeed() {}

  /** The bytes of input that the machine joins in a second, in the best of a few runs. */
  public static double measure(Machine machine, Threads threads) {
    JavaTypeFactoryImpl types = new JavaTypeFactoryImpl();
    RelDataType pair =
        types.builder().add("k", SqlTypeName.INTEGER).add("v", SqlTypeName.INTEGER).build();
    Atom atom = new Atom(Atom.Kind.INNER, pair, List.of());
    RelDataType integer = types.createSqlType(SqlTypeName.INTEGER);
    JoinSpec join =
        new JoinSpec(
            List.of(atom, atom),
            List.of(new Variable(List.of(0, 2), false)),
            List.of(),
            List.of(new RexInputRef(1, integer), new RexInputRef(3, integer)),
            null,
            pair);
    GeneratedCode code =
        new GeneratedCode(new RexBuilder(types), types, SqlConformanceEnum.DEFAULT);
    JoinEnvironment environment =
        new JoinEnvironment(
            threads,
            Cancellation.NEVER,
            new ExpressionCompiler(code, DataContexts.EMPTY, true),
            Set.of());
    List<Batch> atoms = List.of(rows(1), rows(2));
    long best = Long.MAX_VALUE;
    long first = System.nanoTime();
    for (int run = 0; run < LEAST_RUNS || System.nanoTime() - first < BUDGET_NANOS; run++) {
      long start = System.nanoTime();
      Drain sink = new Drain(new CompletableFuture<>());
      Task task = machine.open(new TaskSpec(join, Box.whole(3), 1, false), environment, sink);
      try {
        task.receive(0, atoms.get(0));
        task.receive(1, atoms.get(1));
        task.start();
        Background.await(sink.end, Cancellation.NEVER);
      } finally {
        task.cancel();
      }
      best = Math.min(best, System.nanoTime() - start);
    }
    return 2e9 * atoms.get(0).bytes() / best;
  }

  /** Rows with one partner each on average, whose keys are too far apart to be their own codes. */
  private static Batch rows(long seed) {
    int[] keys = new SplittableRandom(seed).ints(ROWS, 0, ROWS).map(key -> key * 8191).toArray();
    IntColumn column = new IntColumn(Encoding.INT, keys, null);
    return new Batch(ROWS, List.of(column, column));
  }

  /** Drops the result. */
  private record Drain(CompletableFuture<Long> end) implements ResultSink {
    @Override
    public boolean accept(Batch batch) {
      return true;
    }

    @Override
    public void whenReady(Runnable callback) {
      callback.run();
    }

    @Override
    public void finished(long outputRows, long workNanos) {
      end.complete(outputRows);
    }

    @Override
    public void failed(Throwable failure) {
      end.completeExceptionally(failure);
    }
  }
}
