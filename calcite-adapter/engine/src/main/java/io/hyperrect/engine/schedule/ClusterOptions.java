package io.hyperrect.engine.schedule;

import com.google.common.net.HostAndPort;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a connection uses remote workers.
 *
 * @param addresses some of the workers, who know the rest
 * @param always whether every join that can run on the workers does, whatever it costs
 * @param tls the folder with this side's certificate and key
 * @param dataRoot where this host has the workers' data root, if not at one of their paths
 * @param timeout how long a worker may be silent before it counts as lost
 */
public record ClusterOptions(
    List<HostAndPort> addresses,
    boolean always,
    @Nullable Path tls,
    @Nullable Path dataRoot,
    Duration timeout) {
  public static final Duration DEFAULT_TIMEOUT = Duration.ofSeconds(10);

  /** A worker also takes the two ports above its own. */
  private static final int LAST_PORT = 65533;

  public ClusterOptions {
    addresses = List.copyOf(addresses);
  }

  /**
   * Reads {@code HOST:PORT,...}.
   *
   * @throws IllegalArgumentException naming the first that is no worker's address
   */
  public static List<HostAndPort> parseAddresses(String text) {
    return Arrays.stream(text.split(",", -1)).map(ClusterOptions::parseAddress).distinct().toList();
  }

  /** Reads one {@code HOST:PORT}. */
  public static HostAndPort parseAddress(String text) {
    String problem = "'" + text.strip() + "' is not HOST:PORT, with a port from 1 to " + LAST_PORT;
    HostAndPort address;
    try {
      address = HostAndPort.fromString(text.strip());
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(problem, e);
    }
    int port = address.getPortOrDefault(0);
    if (!address.getHost().matches("[\\w.:%-]+") || port < 1 || port > LAST_PORT) {
      throw new IllegalArgumentException(problem);
    }
    return address;
  }

  /**
   * Reads a time-out in seconds.
   *
   * @throws IllegalArgumentException with the reason, if it is none
   */
  public static Duration parseTimeout(String text) {
    if (!text.matches("[1-9]\\d{0,3}")) {
      throw new IllegalArgumentException("expected whole seconds, from 1 to 9999");
    }
    return Duration.ofSeconds(Integer.parseInt(text));
  }
}
