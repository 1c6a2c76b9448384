package io.hyperrect.driver.session;

import com.google.common.reflect.Reflection;
import io.hyperrect.driver.enumerable.QueryVariables;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import javax.sql.DataSource;
import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.tree.BlockStatement;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.linq4j.tree.MethodCallExpression;
import org.apache.calcite.linq4j.tree.Shuttle;
import org.apache.calcite.runtime.ResultSetEnumerable;
import org.jspecify.annotations.Nullable;

/**
 * Passes a run's cancellation on to the database that it is waiting for. Calcite keeps its
 * statements to itself, so they are reached through a proxy of the data source.
 */
public final class StoppableSource implements InvocationHandler {
  private final Object target;
  private final Execution execution;

  private StoppableSource(Object target, Execution execution) {
    this.target = target;
    this.execution = execution;
  }

  /** Makes the code of a query on a database take its connections from {@link #wrap}. */
  static BlockStatement weaveInto(BlockStatement code) {
    return code.accept(
        new Shuttle() {
          @Override
          public Expression visit(
              MethodCallExpression call, @Nullable Expression target, List<Expression> operands) {
            List<Expression> changed = new ArrayList<>(operands);
            if (call.method.getDeclaringClass() == ResultSetEnumerable.class
                && call.method.getName().equals("of")) {
              changed.set(
                  0,
                  Expressions.call(
                      StoppableSource.class, "wrap", operands.get(0), DataContext.ROOT));
            }
            return super.visit(call, target, changed);
          }
        });
  }

  /** Called by generated code. */
  public static DataSource wrap(DataSource source, DataContext context) {
    return context.get(QueryVariables.CANCELLATION) instanceof Execution execution
        ? Reflection.newProxy(DataSource.class, new StoppableSource(source, execution))
        : source;
  }

  @Override
  public @Nullable Object invoke(Object proxy, Method method, @Nullable Object[] arguments)
      throws Throwable {
    Future<?> watch =
        target instanceof Statement statement && method.getName().startsWith("execute")
            ? execution.whileStopped(() -> cancel(statement))
            : null;
    try {
      Object result = method.invoke(target, arguments);
      return result instanceof Connection || result instanceof Statement
          ? Reflection.newProxy(method.getReturnType(), new StoppableSource(result, execution))
          : result;
    } catch (InvocationTargetException e) {
      if (watch != null) {
        execution.check();
      }
      throw e.getCause();
    } finally {
      if (watch != null) {
        watch.cancel(false);
      }
    }
  }

  private static void cancel(Statement statement) {
    try {
      statement.cancel();
    } catch (SQLException e) {
      // It has just ended, or its driver cannot cancel. The run stops when the database answers.
    }
  }
}
