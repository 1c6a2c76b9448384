package io.hyperrect.shell.monitor;

import io.prometheus.metrics.core.metrics.Counter;
import io.prometheus.metrics.core.metrics.Histogram;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.util.List;

/** Counts and times the queries of a server or a worker. */
public final class QueryMetrics {
  private final Counter queries;
  private final Histogram times;

  public QueryMetrics(PrometheusRegistry metrics) {
    queries =
        Counter.builder()
            .name("hyperrect_queries_total")
            .help("Statements that have ended")
            .labelNames("outcome")
            .withoutExemplars()
            .register(metrics);
    List.of("finished", "failed", "stopped").forEach(queries::initLabelValues);
    times =
        Histogram.builder()
            .name("hyperrect_query_seconds")
            .help("From a statement's start to its end")
            .classicOnly()
            .classicExponentialUpperBounds(0.001, 4, 11)
            .withoutExemplars()
            .register(metrics);
  }

  /** The outcome is "finished", "failed" or "stopped". */
  public void ended(String outcome, double seconds) {
    queries.labelValues(outcome).inc();
    times.observe(seconds);
  }
}
