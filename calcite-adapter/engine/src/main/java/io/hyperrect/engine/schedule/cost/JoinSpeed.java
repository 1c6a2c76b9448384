package io.hyperrect.engine.schedule.cost;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.expression.ExpressionCompiler;
import io.hyperrect.engine.expression.GeneratedCode;
import io.hyperrect.engine.machine.Fragment;
import io.hyperrect.engine.machine.LocalMachine;
import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.memory.Memory;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.operator.join.box.JoinOperator;
import io.hyperrect.engine.operator.scan.ValuesOperator;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.plan.PlanBuilder;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.plan.SharedFiles;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.rel.Atom;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.Variable;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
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

  /** The bytes of input that this process joins in a second, in the best of a few runs. */
  public static double measure(Memory memory, Threads threads) {
    JavaTypeFactoryImpl types = new JavaTypeFactoryImpl();
    RelDataType pair =
        types.builder().add("k", SqlTypeName.INTEGER).add("v", SqlTypeName.INTEGER).build();
    RelDataType integer = types.createSqlType(SqlTypeName.INTEGER);
    JoinSpec spec =
        new JoinSpec(
            List.of(Atom.inner(pair), Atom.inner(pair)),
            List.of(new Variable(List.of(0, 2), false)),
            List.of(),
            List.of(new RexInputRef(1, integer), new RexInputRef(3, integer)),
            null,
            pair);
    GeneratedCode code =
        new GeneratedCode(new RexBuilder(types), types, SqlConformanceEnum.DEFAULT);
    Environment environment =
        new Environment(
            threads,
            Cancellation.NEVER,
            new ExpressionCompiler(code, DataContexts.EMPTY, true),
            Set.of());
    List<Batch> atoms = List.of(rows(1), rows(2));
    PlanBuilder plan = new PlanBuilder();
    PlanNode join =
        plan.node(
            new JoinOperator(spec),
            pair,
            atoms.stream()
                .map(rows -> plan.node(new ValuesOperator(rows), pair, List.of()))
                .toList());
    long best = Long.MAX_VALUE;
    long first = System.nanoTime();
    for (int run = 0; run < LEAST_RUNS || System.nanoTime() - first < BUDGET_NANOS; run++) {
      long start = System.nanoTime();
      try (Machine machine =
          new LocalMachine(
              environment,
              new Workspace(memory, false),
              SharedFiles.OWN,
              List.<Machine>of()::get,
              false)) {
        machine.stream(0, new Fragment(join, Map.of())).stream().forEach(rows -> {});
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
}
