package io.hyperrect.remote.grid;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** What Ignite needs of the JVM before its first class is loaded. */
final class Prerequisites {
  private static final List<String> CLIENT_PACKAGES = List.of("java.nio", "java.util");

  /**
   * Without the last, Ignite never drops a connection that its peer has reset, and sleeps a second
   * over it before each read of the others. A client only takes longer to miss a worker.
   */
  private static final List<String> OPEN_PACKAGES = List.of("java.nio", "java.util", "sun.nio.ch");

  private static final String GLOBAL_FILTER = "IGNITE_ENABLE_OBJECT_INPUT_FILTER_AUTOCONFIGURATION";

  private Prerequisites() {}

  /** The JVM belongs to the host application, whose deserialisation Ignite must leave alone. */
  static void checkForClient() {
    checkOpens(CLIENT_PACKAGES);
    System.getProperties().putIfAbsent(GLOBAL_FILTER, "false");
  }

  /** Keeps a node from calling home, from printing, and from loading classes that peers name. */
  static void prepareForNode() {
    checkOpens(OPEN_PACKAGES);
    System.getProperties().putIfAbsent(GLOBAL_FILTER, "true");
    Map.of(
            "IGNITE_UPDATE_NOTIFIER", "false",
            "IGNITE_MARSHALLER_WHITELIST", "io/hyperrect/remote/grid/allowed-classes.txt",
            "IGNITE_IGNORE_LOCAL_HOST_NAME", "true",
            "IGNITE_NO_ASCII", "true",
            "IGNITE_NO_SHUTDOWN_HOOK", "true",
            "IGNITE_MBEANS_DISABLED", "true",
            "IGNITE_JVM_PAUSE_DETECTOR_DISABLED", "true",
            "IGNITE_PERFORMANCE_SUGGESTIONS_DISABLED", "true",
            "IGNITE_DUMP_THREADS_ON_FAILURE", "false")
        .forEach(System::setProperty);
  }

  private static void checkOpens(List<String> needed) {
    Module base = Object.class.getModule();
    if (!needed.stream().allMatch(name -> base.isOpen(name, Link.class.getModule()))) {
      throw new HyperrectException(
          ErrorCode.CLUSTER_UNAVAILABLE,
          OPEN_PACKAGES.stream()
              .map(name -> "--add-opens=java.base/" + name + "=ALL-UNNAMED")
              .collect(
                  Collectors.joining(
                      " ",
                      "To use a cluster, start Java with ",
                      ", or connect through 'hyperrect serve'")));
    }
  }
}
