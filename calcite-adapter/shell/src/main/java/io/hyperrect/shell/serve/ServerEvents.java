package io.hyperrect.shell.serve;

import io.hyperrect.driver.internal.run.RunningQueries;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.shell.monitor.EventLog;
import io.hyperrect.shell.monitor.QueryMetrics;
import io.prometheus.metrics.core.metrics.Counter;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Logs and counts what happens on a server. */
final class ServerEvents implements RunningQueries.Listener {
  private final EventLog log;
  private final QueryMetrics queries;
  private final Counter refusals;

  ServerEvents(EventLog log, PrometheusRegistry metrics) {
    this.log = log;
    queries = new QueryMetrics(metrics);
    refusals =
        Counter.builder()
            .name("hyperrect_refused_logins_total")
            .help("Requests with a wrong password")
            .withoutExemplars()
            .register(metrics);
  }

  @Override
  public void started(RunningQueries.Entry query) {
    log.info("query " + query.id() + " from " + query.client() + ": " + query.sql().strip());
  }

  @Override
  public void ended(RunningQueries.Entry query, @Nullable HyperrectException failure) {
    String outcome =
        failure == null
            ? "finished"
            : switch (failure.code()) {
              case CANCELLED, TIMED_OUT -> "stopped";
              default -> "failed";
            };
    queries.ended(outcome, query.seconds());
    query.run().warnings().forEach(warning -> log.warning("query " + query.id() + ": " + warning));
    String line =
        String.format(
            Locale.ROOT, "query %d %s after %.3f s", query.id(), outcome, query.seconds());
    if (failure == null) {
      log.info(line);
    } else {
      log.warning(line + ": " + failure.code() + ": " + failure.getMessage());
    }
  }

  /** A driver's first request comes without a password, to learn whether one is needed. */
  void refusedLogin(String address, boolean gavePassword) {
    if (gavePassword) {
      refusals.inc();
      log.warning("refused a login from " + address + ": wrong password");
    } else {
      log.info("refused a request from " + address + ": no password");
    }
  }

  /** A request failed before any statement ran. */
  void refusedRequest(String address, HyperrectException reason) {
    log.warning(
        "refused a request from " + address + ": " + reason.code() + ": " + reason.getMessage());
  }
}
