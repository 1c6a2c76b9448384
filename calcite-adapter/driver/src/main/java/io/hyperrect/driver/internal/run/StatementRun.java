package io.hyperrect.driver.internal.run;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.errors.ErrorLocator;
import io.hyperrect.driver.internal.errors.SqlErrors;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.schedule.report.PlanReport;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One run of a statement, from its planning to its last row. Any thread may stop it. */
public final class StatementRun implements Activity {
  private static final ScheduledThreadPoolExecutor TIMER = timer();
  private static final long POLL_MILLIS = 100;

  private volatile Aliases aliases = new Aliases();
  private final AtomicBoolean stopped = new AtomicBoolean();
  private final Queue<String> warnings = new ConcurrentLinkedQueue<>();
  private volatile @Nullable Consumer<PlanReport> reports;
  private volatile @Nullable Duration exceeded;
  private volatile @Nullable Future<?> alarm;
  private volatile String step = "Planning";
  private volatile @Nullable RunningQueries peers;
  private volatile ErrorLocator suspects = new ErrorLocator("");
  private volatile Map<Integer, BigDecimal> wideParameters = Map.of();

  /** Starts a run, whose finished plans are told to {@code reports} if that is not null. */
  public StatementRun(@Nullable Consumer<PlanReport> reports) {
    this.reports = reports;
  }

  /** Stops the run if it is still going after this long. */
  public void limitTo(Duration limit) {
    Runnable expire =
        () -> {
          exceeded = limit;
          stopped.set(true);
        };
    alarm = TIMER.schedule(expire, limit.toMillis(), TimeUnit.MILLISECONDS);
  }

  /** The list that this run is in, once a statement has started it. */
  public RunningQueries peers() {
    return requireNonNull(peers);
  }

  void listIn(RunningQueries queries) {
    peers = queries;
  }

  /** Stops whatever is still working for this run. */
  public void stop() {
    stopped.set(true);
    liftLimit();
  }

  /** Lets the run go on past the time of {@link #limitTo}. */
  public void liftLimit() {
    Future<?> pending = alarm;
    if (pending != null) {
      pending.cancel(false);
    }
  }

  @Override
  public void check() {
    if (stopped.get()) {
      Duration limit = exceeded;
      throw limit == null
          ? new HyperrectException(ErrorCode.CANCELLED, "The query was cancelled")
          : new HyperrectException(
              ErrorCode.TIMED_OUT, "The query timed out after " + limit.toSeconds() + " s");
    }
  }

  @Override
  public void describe(String step) {
    this.step = step;
  }

  /** What the run is doing, in a few words. */
  public String step() {
    return step;
  }

  @Override
  public void warn(String message) {
    warnings.add(message);
  }

  /** The warnings so far. Removing one forgets it. */
  public Collection<String> warnings() {
    return warnings;
  }

  /** The failure as users see it, with the expression that caused it where that is known. */
  public HyperrectException explain(Throwable failure) {
    return suspects.locate(SqlErrors.classify(failure));
  }

  /**
   * By their places, the numbers among the parameters that need other types than their context
   * gives.
   */
  public Map<Integer, BigDecimal> wideParameters() {
    return wideParameters;
  }

  public void widen(Map<Integer, BigDecimal> parameters) {
    wideParameters = parameters;
  }

  /** The names in the statement, if this run planned it. */
  public Aliases aliases() {
    return aliases;
  }

  /** Takes the names from the run that planned the statement. */
  public void inherit(Aliases names) {
    aliases = names;
  }

  public ErrorLocator suspects() {
    return suspects;
  }

  public void suspect(ErrorLocator expressions) {
    suspects = expressions;
  }

  /**
   * Repeats the action on another thread once the run is stopped, until the returned watch is
   * cancelled. Once would not do: a database ignores a cancellation that comes before its query.
   */
  public Future<?> whileStopped(Runnable action) {
    Runnable poll =
        () -> {
          if (stopped.get()) {
            action.run();
          }
        };
    return TIMER.scheduleWithFixedDelay(poll, POLL_MILLIS, POLL_MILLIS, TimeUnit.MILLISECONDS);
  }

  /** Calcite's form of the cancellation, which its planner and other adapters watch. */
  public AtomicBoolean flag() {
    return stopped;
  }

  /** Adds a listener for the plans that start from now on. */
  public void alsoReportTo(Consumer<PlanReport> listener) {
    Consumer<PlanReport> earlier = reports;
    reports = earlier == null ? listener : earlier.andThen(listener);
  }

  public @Nullable Consumer<PlanReport> reports() {
    return reports;
  }

  /** A timer whose thread exists only while some run has a limit or a watch. */
  private static ScheduledThreadPoolExecutor timer() {
    ScheduledThreadPoolExecutor timer =
        new ScheduledThreadPoolExecutor(
            1,
            job -> {
              Thread thread = new Thread(job, "hyperrect-timeouts");
              thread.setDaemon(true);
              return thread;
            });
    timer.setRemoveOnCancelPolicy(true);
    timer.setKeepAliveTime(500, TimeUnit.MILLISECONDS);
    timer.allowCoreThreadTimeOut(true);
    return timer;
  }
}
