package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.schedule.report.PlanReport;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.apache.calcite.DataContext;
import org.jspecify.annotations.Nullable;

/** What a running join asks of its {@link DataContext}. Each variable is optional. */
public final class QueryVariables {
  /** A {@link Cancellation}. Without it, Calcite's cancel flag and time-out apply. */
  public static final String CANCELLATION = "hyperrect.cancellation";

  /**
   * A {@code Consumer<PlanReport>}, which hears of each columnar plan when it ends or is closed.
   */
  public static final String LISTENER = "hyperrect.listener";

  /** A {@code Consumer<String>}. Without it, warnings are logged. */
  public static final String WARNINGS = "hyperrect.warnings";

  private QueryVariables() {}

  /** The cancellation of the execution that the context belongs to. */
  public static Cancellation cancellation(DataContext context) {
    if (context.get(CANCELLATION) instanceof Cancellation own) {
      return own;
    }
    AtomicBoolean flag = DataContext.Variable.CANCEL_FLAG.get(context);
    Long millis = DataContext.Variable.TIMEOUT.get(context);
    long limit = millis == null ? 0 : TimeUnit.MILLISECONDS.toNanos(millis);
    long start = System.nanoTime();
    return () -> {
      if (flag != null && flag.get()) {
        throw new HyperrectException(ErrorCode.CANCELLED, "The query was cancelled");
      }
      if (limit > 0 && System.nanoTime() - start > limit) {
        throw new HyperrectException(
            ErrorCode.TIMED_OUT, "The query took longer than its time-out of " + millis + " ms");
      }
    };
  }

  @SuppressWarnings("unchecked") // The variable's contract, above.
  static @Nullable Consumer<PlanReport> listener(DataContext context) {
    return (Consumer<PlanReport>) context.get(LISTENER);
  }

  @SuppressWarnings("unchecked") // The variable's contract, above.
  static Consumer<String> warnings(DataContext context) {
    return context.get(WARNINGS) instanceof Consumer<?> own
        ? (Consumer<String>) own
        : message -> System.getLogger("io.hyperrect").log(System.Logger.Level.WARNING, message);
  }
}
