package io.hyperrect.shell.serve;

import com.google.common.net.HostAndPort;
import io.hyperrect.driver.internal.settings.ConnectionRequest;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.shell.ConnectionOptions;
import io.hyperrect.shell.Main;
import io.hyperrect.shell.monitor.EventLog;
import io.hyperrect.shell.monitor.MetricsEndpoint;
import io.hyperrect.shell.monitor.MetricsOption;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParentCommand;
import picocli.CommandLine.Spec;

/**
 * The command {@code hyperrect serve}. It runs until the process ends or its thread is interrupted.
 */
@Command(
    name = "serve",
    description = "Serves SQL over HTTP to Avatica's remote JDBC driver.",
    modelTransformer = ConnectionOptions.SettingFlags.class,
    footer = {
      "",
      "Clients must give the password in HYPERRECT_SERVER_PASSWORD, if that is set.",
      "",
      "Example:",
      "  hyperrect serve --listen 127.0.0.1:8765 exports/"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class ServeCommand implements Callable<Integer> {
  private static final String PASSWORD = "HYPERRECT_SERVER_PASSWORD";
  private static final String KEYSTORE_PASSWORD = "HYPERRECT_KEYSTORE_PASSWORD";

  @ParentCommand private Main main;
  @Spec private CommandSpec spec;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      description = "Default: ${DEFAULT-VALUE}. Port 0 takes a free one.")
  private String listen = "127.0.0.1:8765";

  @Option(
      names = "--keystore",
      paramLabel = "FILE",
      description = "A PKCS #12 key store for TLS, with its password in " + KEYSTORE_PASSWORD + ".")
  private @Nullable Path keystore;

  @Option(names = "--insecure", description = "Listen beyond loopback without TLS and a password.")
  private boolean insecure;

  @Option(
      names = "--idle-timeout",
      paramLabel = "SECONDS",
      description = "When unused connections and statements expire. Default: ${DEFAULT-VALUE}.")
  private int idleSeconds = 600;

  @Mixin private MetricsOption metricsOption;
  @Mixin private ConnectionOptions options;

  @Override
  public Integer call() {
    Map<String, String> environment = main.streams().environment();
    String password = environment.getOrDefault(PASSWORD, "");
    InetSocketAddress address = address();
    if (!address.getAddress().isLoopbackAddress()
        && !insecure
        && (keystore == null || password.isEmpty())) {
      throw usage(
          "Listening on %s, beyond loopback, needs --keystore and a password in %s, or else --insecure"
              .formatted(listen, PASSWORD));
    }
    if (idleSeconds < 1) {
      throw usage("--idle-timeout must be at least 1");
    }
    SqlServer.Options server =
        new SqlServer.Options(
            address,
            keystore,
            environment.getOrDefault(KEYSTORE_PASSWORD, ""),
            password,
            Duration.ofSeconds(idleSeconds));
    ConnectionRequest request = options.request(spec);
    Budget budget = request.settings().engineOptions().memory().budget();
    EventLog log = new EventLog(main.streams());
    PrometheusRegistry metrics = new PrometheusRegistry();
    try (MetricsEndpoint endpoint =
            metricsOption
                .address()
                .map(at -> new MetricsEndpoint(at, metrics, budget))
                .orElse(null);
        SqlServer running = new SqlServer(request, server, log, metrics)) {
      String url =
          (keystore == null ? "http://" : "https://")
              + HostAndPort.fromParts(address.getHostString(), running.port());
      spec.commandLine()
          .getOut()
          .println("ready: jdbc:avatica:remote:url=" + url + ";serialization=protobuf");
      log.info(
          "listening on " + url + (endpoint == null ? "" : ", with metrics at " + endpoint.url()));
      running.await();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return 0;
  }

  private InetSocketAddress address() {
    try {
      HostAndPort parts = HostAndPort.fromString(listen);
      if (!parts.hasPort() || parts.getHost().isEmpty()) {
        throw new IllegalArgumentException(listen);
      }
      return new InetSocketAddress(InetAddress.getByName(parts.getHost()), parts.getPort());
    } catch (IllegalArgumentException e) {
      throw usage("--listen takes HOST:PORT, not '" + listen + "'");
    } catch (UnknownHostException e) {
      throw usage("--listen names an unknown host: " + listen);
    }
  }

  private ParameterException usage(String message) {
    return new ParameterException(spec.commandLine(), message);
  }
}
