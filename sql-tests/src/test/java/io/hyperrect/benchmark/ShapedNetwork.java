package io.hyperrect.benchmark;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Hosts in network namespaces of their own, on a bridge in one more, the hub. Nothing connects them
 * to the machine's own network.
 *
 * @param name the hub's, and the start of the hosts' names
 */
record ShapedNetwork(String name, int hosts) {
  /** Small enough that a link cannot save up for a burst, and larger than a packet. */
  private static final int BURST_BYTES = 4096;

  /** More than the senders ever have on the way, so that the link delays and never drops. */
  private static final int QUEUE_BYTES = 8 << 20;

  private static final int SENT_BYTES_FIELD = 9;

  void create() {
    run("ip netns add %s", name);
    run("ip -n %s link set lo up", name);
    run("ip -n %s link add bridge0 type bridge", name);
    run("ip -n %s address add 10.77.0.1/24 dev bridge0", name);
    run("ip -n %s link set bridge0 up", name);
    for (int host = 0; host < hosts; host++) {
      run("ip netns add %s", namespace(host));
      run("ip -n %s link add to%s type veth peer name eth0 netns %s", name, host, namespace(host));
      run("ip -n %s link set to%s master bridge0 up", name, host);
      run("ip -n %s address add %s/24 dev eth0", namespace(host), address(host));
      run("ip -n %s link set eth0 up", namespace(host));
      run("ip -n %s link set lo up", namespace(host));
    }
  }

  /** Limits the bytes a second that reach a host, headers included. */
  void limit(int host, long rate) {
    run(
        "ip netns exec %s tc qdisc replace dev to%s root tbf rate %sbps burst %s limit %s",
        name, host, rate, BURST_BYTES, QUEUE_BYTES);
  }

  /** The bytes that have reached each host so far, headers included. */
  long[] receivedBytes() {
    Map<String, Long> sent = new HashMap<>();
    for (String line : run("ip netns exec %s cat /proc/net/dev", name).lines().skip(2).toList()) {
      String[] fields = line.strip().split("[:\\s]+");
      sent.put(fields[0], Long.parseLong(fields[SENT_BYTES_FIELD]));
    }
    return IntStream.range(0, hosts).mapToLong(host -> sent.get("to" + host)).toArray();
  }

  /** Removes those of the namespaces that exist, and with them their links. */
  void remove() {
    List<String> existing = run("ip netns list").lines().map(line -> line.split(" ")[0]).toList();
    for (String namespace : existing) {
      if (namespace.equals(name) || namespace.startsWith(name + "-")) {
        run("ip netns delete %s", namespace);
      }
    }
  }

  String address(int host) {
    return "10.77.0." + (host + 2);
  }

  List<String> onHub(List<String> command) {
    return inside(name, command);
  }

  List<String> onHost(int host, List<String> command) {
    return inside(namespace(host), command);
  }

  private String namespace(int host) {
    return name + "-" + host;
  }

  private static List<String> inside(String namespace, List<String> command) {
    List<String> all = new ArrayList<>(List.of("ip", "netns", "exec", namespace));
    all.addAll(command);
    return all;
  }

  private static String run(String format, Object... arguments) {
    String command = format.formatted(arguments);
    try {
      Process process = new ProcessBuilder(command.split(" ")).redirectErrorStream(true).start();
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      if (process.onExit().join().exitValue() != 0) {
        throw new IOException(output.strip());
      }
      return output;
    } catch (IOException e) {
      throw new UncheckedIOException(
          "'%s' failed (it needs root and iproute2): %s".formatted(command, e.getMessage()), e);
    }
  }
}
