package io.hyperrect.shell.cluster;

import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.remote.worker.WorkerListener;
import io.hyperrect.shell.monitor.EventLog;
import io.hyperrect.shell.monitor.QueryMetrics;
import io.prometheus.metrics.core.metrics.Counter;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.time.Duration;
import java.util.Locale;

/** Logs and counts what happens on a worker. */
final class WorkerEvents implements WorkerListener {
  private final EventLog log;
  private final QueryMetrics queries;
  private final Counter missed;

  WorkerEvents(EventLog log, PrometheusRegistry metrics) {
    this.log = log;
    queries = new QueryMetrics(metrics);
    missed =
        Counter.builder()
            .name("hyperrect_lost_workers_total")
            .help("Times that another worker of a query could not be reached")
            .withoutExemplars()
            .register(metrics);
  }

  @Override
  public void started(String query, int workers) {
    log.info("query %s started on %d worker%s".formatted(query, workers, workers == 1 ? "" : "s"));
  }

  @Override
  public void failed(String query, HyperrectException failure) {
    log.warning("query " + query + ": " + failure.code() + ": " + failure.getMessage());
  }

  @Override
  public void missed(String query, String worker, String reason) {
    missed.inc();
    log.warning("query %s: worker %s (%s) was lost".formatted(query, worker, reason));
  }

  @Override
  public void ended(String query, Duration time, boolean failed, boolean abandoned) {
    String outcome = failed ? "failed" : abandoned ? "stopped" : "finished";
    double seconds = (double) time.toNanos() / 1e9;
    queries.ended(outcome, seconds);
    String line = String.format(Locale.ROOT, "query %s %s after %.3f s", query, outcome, seconds);
    if (failed || abandoned) {
      log.warning(line + (abandoned ? ", without a word from its coordinator" : ""));
    } else {
      log.info(line);
    }
  }

  @Override
  public void refused(String reason) {
    log.warning("refused a request: " + reason);
  }

  @Override
  public void changed(String event) {
    log.info(event);
  }
}
