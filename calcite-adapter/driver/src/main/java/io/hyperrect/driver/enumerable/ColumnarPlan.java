package io.hyperrect.driver.enumerable;

import com.google.common.primitives.Ints;
import io.hyperrect.engine.coordinator.Engine;
import io.hyperrect.engine.coordinator.EngineOptions;
import io.hyperrect.engine.coordinator.Execution;
import io.hyperrect.engine.coordinator.Source;
import io.hyperrect.engine.expression.ExpressionCompiler;
import io.hyperrect.engine.expression.GeneratedCode;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Optimization;
import java.util.Arrays;
import java.util.List;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.QueryProvider;
import org.apache.calcite.schema.SchemaPlus;
import org.jspecify.annotations.Nullable;

/** A join with the columnar operators below it, ready to run. Generated code calls it. */
public final class ColumnarPlan {
  /** The number of the dynamic parameter that stands for the first correlated value. */
  static final int FIRST_CORRELATED_PARAMETER = 1_000_000;

  private final Source root;
  private final int width;
  private final Engine engine;
  private final GeneratedCode code;

  ColumnarPlan(Source root, int width, Engine engine, GeneratedCode code) {
    this.root = root;
    this.width = width;
    this.engine = engine;
    this.code = code;
  }

  /**
   * The plan's rows. Each enumerator runs the plan anew.
   *
   * @param inputs the rows of the inputs that Calcite computes, each an enumerable of arrays
   * @param correlated the values that the plan takes from an enclosing query's current row
   */
  public Enumerable<@Nullable Object> bind(
      DataContext context, Object[] inputs, @Nullable Object[] correlated) {
    EngineOptions options = engine.options();
    Cancellation cancellation = QueryVariables.cancellation(context);
    DataContext parameters =
        correlated.length == 0 ? context : new CorrelatedContext(context, correlated);
    JoinEnvironment environment =
        new JoinEnvironment(
            engine.threads(),
            cancellation,
            new ExpressionCompiler(code, parameters, options.uses(Optimization.VECTOR_KERNELS)),
            options.disabled());
    @SuppressWarnings("unchecked") // Generated code knows no type arguments.
    List<Enumerable<@Nullable Object[]>> enumerables =
        Arrays.stream(inputs).map(input -> (Enumerable<@Nullable Object[]>) input).toList();
    return BatchEnumerator.rows(
        () ->
            Execution.start(
                root, engine, environment, enumerables, QueryVariables.listener(context)),
        cancellation,
        width);
  }

  /** A context that also has the correlated values, as dynamic parameters. */
  private record CorrelatedContext(DataContext parent, @Nullable Object[] values)
      implements DataContext {
    @Override
    public @Nullable Object get(String name) {
      Integer number = name.startsWith("?") ? Ints.tryParse(name.substring(1)) : null;
      return number != null && number >= FIRST_CORRELATED_PARAMETER
          ? values[number - FIRST_CORRELATED_PARAMETER]
          : parent.get(name);
    }

    @Override
    public @Nullable SchemaPlus getRootSchema() {
      return parent.getRootSchema();
    }

    @Override
    public JavaTypeFactory getTypeFactory() {
      return parent.getTypeFactory();
    }

    @Override
    public QueryProvider getQueryProvider() {
      return parent.getQueryProvider();
    }
  }
}
