package io.hyperrect.shell.serve;

import com.google.common.base.Throwables;
import io.hyperrect.driver.internal.catalog.Catalog;
import io.hyperrect.driver.internal.jdbc.JdbcConnection;
import io.hyperrect.driver.internal.run.RunningQueries;
import io.hyperrect.driver.internal.settings.ConnectionRequest;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.Failures;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.shell.monitor.EventLog;
import io.hyperrect.shell.monitor.MetricsEndpoint;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.jspecify.annotations.Nullable;

/** A running server. Jetty is set up here because Avatica's own server listens on every address. */
final class SqlServer implements AutoCloseable {
  private final Catalog catalog;
  private final ClientConnections clients;
  private final Server jetty = new Server();
  private final ServerConnector connector;
  private final ScheduledThreadPoolExecutor timer =
      new ScheduledThreadPoolExecutor(1, job -> new Thread(job, "hyperrect-server-timer"));

  /**
   * How to listen.
   *
   * @param keystore null for plain HTTP
   * @param password what clients must give; empty if nothing
   */
  record Options(
      InetSocketAddress address,
      @Nullable Path keystore,
      String keystorePassword,
      String password,
      Duration idleTimeout) {}

  SqlServer(ConnectionRequest request, Options options, EventLog log, PrometheusRegistry metrics) {
    ServerEvents events = new ServerEvents(log, metrics);
    RunningQueries queries = new RunningQueries(events);
    catalog = new Catalog(request.data(), request.settings());
    try {
      // A bad model or an unreachable database stops the server now, and not each client later.
      JdbcConnection.openForClient(request, catalog, queries, "").close();
      clients = new ClientConnections(request, catalog, queries, options.idleTimeout());
    } catch (SQLException e) {
      throw Failures.unchecked(e);
    }
    MetricsEndpoint.gauge(
        metrics,
        "hyperrect_queries_running",
        "Statements that have not ended",
        () -> queries.list().size());
    MetricsEndpoint.gauge(metrics, "hyperrect_connections", "Open connections", clients::count);
    HttpConfiguration http = new HttpConfiguration();
    http.setSendServerVersion(false);
    connector = new ServerConnector(jetty, tls(options), new HttpConnectionFactory(http));
    connector.setHost(options.address().getAddress().getHostAddress());
    connector.setPort(options.address().getPort());
    jetty.addConnector(connector);
    jetty.setHandler(new RequestHandler(clients, options.password(), events, timer));
    timer.setRemoveOnCancelPolicy(true);
    try {
      jetty.start();
    } catch (Exception e) {
      close();
      throw new HyperrectException(
          ErrorCode.INVALID_SETTING,
          "Cannot listen on %s:%d: %s"
              .formatted(
                  connector.getHost(),
                  connector.getPort(),
                  Throwables.getRootCause(e).getMessage()),
          e);
    }
    Future<?> unused = timer.scheduleWithFixedDelay(clients::expire, 1, 1, TimeUnit.SECONDS);
  }

  int port() {
    return connector.getLocalPort();
  }

  void await() throws InterruptedException {
    jetty.join();
  }

  @Override
  public void close() {
    timer.shutdownNow();
    clients.closeAll();
    try {
      jetty.stop();
    } catch (Exception e) {
      throw Failures.unchecked(e);
    } finally {
      catalog.close();
    }
  }

  private static SslContextFactory.@Nullable Server tls(Options options) {
    Path file = options.keystore();
    if (file == null) {
      return null;
    }
    SslContextFactory.Server tls = new SslContextFactory.Server();
    try {
      tls.setKeyStore(
          KeyStore.getInstance(file.toFile(), options.keystorePassword().toCharArray()));
    } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
      throw new HyperrectException(
          ErrorCode.INVALID_SETTING,
          "Cannot open the key store " + file + ": " + e.getMessage(),
          e);
    }
    tls.setKeyStorePassword(options.keystorePassword());
    return tls;
  }
}
