package io.hyperrect.shell.serve;

import com.google.common.base.Throwables;
import io.hyperrect.driver.jdbc.JdbcConnection;
import io.hyperrect.driver.schema.Catalog;
import io.hyperrect.driver.settings.ConnectionRequest;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.Failures;
import io.hyperrect.engine.runtime.HyperrectException;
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

  SqlServer(ConnectionRequest request, Options options) {
    catalog = new Catalog(request.data(), request.settings());
    try {
      // A bad model or an unreachable database stops the server now, and not each client later.
      JdbcConnection.openForClient(request, catalog).close();
      clients = new ClientConnections(request, catalog, options.idleTimeout());
    } catch (SQLException e) {
      throw Failures.unchecked(e);
    }
    HttpConfiguration http = new HttpConfiguration();
    http.setSendServerVersion(false);
    connector = new ServerConnector(jetty, tls(options), new HttpConnectionFactory(http));
    connector.setHost(options.address().getAddress().getHostAddress());
    connector.setPort(options.address().getPort());
    jetty.addConnector(connector);
    jetty.setHandler(new RequestHandler(clients, options.password(), timer));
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
