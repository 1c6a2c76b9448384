package io.hyperrect.shell.monitor;

import com.google.common.net.HostAndPort;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.net.InetSocketAddress;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flag {@code --metrics}. */
public final class MetricsOption {
  @Option(
      names = "--metrics",
      paramLabel = "[HOST:]PORT",
      description = "Offer metrics to Prometheus, at /metrics. The host defaults to 127.0.0.1.")
  private @Nullable String given;

  /** Where to listen, if anywhere. */
  public Optional<InetSocketAddress> address() {
    if (given == null) {
      return Optional.empty();
    }
    try {
      HostAndPort parts =
          HostAndPort.fromString(
              given.matches(":?\\d+") ? "127.0.0.1:" + given.replace(":", "") : given);
      if (parts.hasPort()) {
        InetSocketAddress address = new InetSocketAddress(parts.getHost(), parts.getPort());
        if (!address.isUnresolved()) {
          return Optional.of(address);
        }
      }
    } catch (IllegalArgumentException e) {
      throw invalid(e);
    }
    throw invalid(null);
  }

  private HyperrectException invalid(@Nullable Throwable cause) {
    return new HyperrectException(
        ErrorCode.INVALID_SETTING,
        "--metrics takes PORT, or HOST:PORT with a known host, not '" + given + "'",
        cause);
  }
}
