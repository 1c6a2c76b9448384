package io.hyperrect.shell.monitor;

import com.google.common.net.HostAndPort;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.prometheus.metrics.core.metrics.CounterWithCallback;
import io.prometheus.metrics.core.metrics.GaugeWithCallback;
import io.prometheus.metrics.exporter.httpserver.HTTPServer;
import io.prometheus.metrics.instrumentation.jvm.JvmMetrics;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.function.DoubleSupplier;

/** Offers a process's metrics over HTTP, with those of its memory budget and its JVM. */
public final class MetricsEndpoint implements AutoCloseable {
  private final HTTPServer server;
  private final String url;

  public MetricsEndpoint(InetSocketAddress address, PrometheusRegistry metrics, Budget budget) {
    JvmMetrics.builder().register(metrics);
    gauge(metrics, "hyperrect_memory_limit_bytes", "The memory budget", budget::limit);
    gauge(
        metrics,
        "hyperrect_memory_reserved_bytes",
        "What is reserved of the budget",
        () -> budget.usage().usedBytes());
    CounterWithCallback.builder()
        .name("hyperrect_spilled_bytes_total")
        .help("What was written to spill files")
        .callback(counter -> counter.call((double) budget.usage().writtenBytes()))
        .register(metrics);
    try {
      server =
          HTTPServer.builder()
              .inetAddress(address.getAddress())
              .port(address.getPort())
              .registry(metrics)
              .buildAndStart();
    } catch (IOException e) {
      throw new HyperrectException(
          ErrorCode.INVALID_SETTING,
          "Cannot offer metrics on %s:%d: %s"
              .formatted(address.getHostString(), address.getPort(), e.getMessage()),
          e);
    }
    url = "http://" + HostAndPort.fromParts(address.getHostString(), server.getPort()) + "/metrics";
  }

  /** Adds a value that is read whenever the metrics are. */
  public static void gauge(
      PrometheusRegistry metrics, String name, String help, DoubleSupplier value) {
    GaugeWithCallback.builder()
        .name(name)
        .help(help)
        .callback(gauge -> gauge.call(value.getAsDouble()))
        .register(metrics);
  }

  public String url() {
    return url;
  }

  @Override
  public void close() {
    server.close();
  }
}
