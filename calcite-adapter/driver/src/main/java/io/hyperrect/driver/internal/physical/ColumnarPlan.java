package io.hyperrect.driver.internal.physical;

import com.google.common.primitives.Ints;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.expression.ExpressionCompiler;
import io.hyperrect.engine.expression.GeneratedCode;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.Engine;
import io.hyperrect.engine.schedule.EngineOptions;
import io.hyperrect.engine.schedule.Invocation;
import java.util.Map;
import org.apache.calcite.DataContext;
import org.apache.calcite.DataContexts;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.QueryProvider;
import org.apache.calcite.schema.SchemaPlus;
import org.jspecify.annotations.Nullable;

/** A plan for the engine, ready to run. Generated code calls it. */
public final class ColumnarPlan {
  /** The number of the dynamic parameter that stands for the first correlated value. */
  static final int FIRST_CORRELATED_PARAMETER = 1_000_000;

  private final PlanNode root;
  private final Engine engine;
  private final GeneratedCode code;

  ColumnarPlan(PlanNode root, Engine engine, GeneratedCode code) {
    this.root = root;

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
    DataContext parameters =
        correlated.length == 0 ? context : new CorrelatedContext(context, correlated);
    Invocation query = invocation(parameters, inputs);
    return BatchEnumerator.rows(
        () -> engine.run(query),
        query.environment().cancellation(),
        root.rowType().getFieldCount());
  }

  /** The rows of a plan that takes nothing from Calcite's operators. */
  public BatchStream open(DataContext context) {
    return engine.run(invocation(context, new Object[0]));
  }

  /** Where each join would run. */
  Map<PlanNode, Map<String, String>> explain() {
    return engine.explain(invocation(DataContexts.EMPTY, new Object[0]));
  }

  @SuppressWarnings("unchecked") // Generated code knows no type arguments.
  private Invocation invocation(DataContext context, Object[] inputs) {
    EngineOptions options = engine.options();
    Cancellation cancellation = QueryVariables.cancellation(context);
    Environment environment =
        new Environment(
            engine.threads(),
            cancellation,
            new ExpressionCompiler(code, context, options.uses(Optimization.VECTOR_KERNELS)),
            options.disabled());
    return new Invocation(
        root,
        code,
        environment,
        (index, rowType) ->
            new EnumeratorBatches(
                ((Enumerable<@Nullable Object[]>) inputs[index]).enumerator(),
                rowType,
                cancellation),
        QueryVariables.warnings(context),
        QueryVariables.listener(context));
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
