package io.hyperrect.benchmark;

import com.google.common.collect.ObjectArrays;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Spark standalone, with its defaults and one core for each executor. */
final class SparkCluster {
  private static final Path PROJECT = Path.of(System.getProperty("hyperrect.root"), "sql-tests");
  private static final Path HOME = PROJECT.resolve("target/spark");
  private static final List<String> OPEN_PACKAGES =
      List.of(
          "java.lang",
          "java.lang.invoke",
          "java.io",
          "java.net",
          "java.nio",
          "java.util",
          "java.util.concurrent",
          "sun.nio.ch",
          "sun.util.calendar");

  private final Testbed testbed;
  private final ShapedNetwork network;

  SparkCluster(Testbed testbed, ShapedNetwork network) {
    this.testbed = testbed;
    this.network = network;
  }

  /** Has Maven fetch Spark, unless it is there. */
  static void fetch() throws IOException {
    Path release = HOME.resolve("RELEASE");
    if (!Files.exists(release)) {
      Process maven =
          new ProcessBuilder(
                  "mvn",
                  "--batch-mode",
                  "--quiet",
                  "--file",
                  PROJECT.resolve("spark/pom.xml").toString(),
                  "dependency:copy-dependencies",
                  "-DincludeScope=runtime",
                  "-DoutputDirectory=" + HOME.resolve("jars"))
              .inheritIO()
              .start();
      if (maven.onExit().join().exitValue() != 0) {
        throw new IOException("Maven could not fetch Spark");
      }
      Files.createFile(release);
    }
  }

  /**
   * Starts a worker on each host but the last, which has the master, and the driver that it
   * returns.
   */
  Process start(Path tables) throws IOException {
    int last = network.hosts() - 1;
    String master = "spark://" + network.address(last) + ":7077";
    daemon(last, "org.apache.spark.deploy.master.Master", "--host", network.address(last));
    for (int host = 0; host < last; host++) {
      String work = testbed.folder().resolve("spark" + host).toString();
      daemon(
          host,
          "org.apache.spark.deploy.worker.Worker",
          "--cores",
          "1",
          "--memory",
          "1g",
          "--work-dir",
          work,
          master);
    }
    String source = PROJECT.resolve("spark/SparkCoordinator.java").toString();
    return testbed.start(
        java(last, "-Xmx1g", source, master, Integer.toString(last), tables.toString()));
  }

  /** The daemons take no part in a query, so they need not be compiled well. */
  private void daemon(int host, String... arguments) throws IOException {
    String[] all = ObjectArrays.concat("-XX:TieredStopAtLevel=1", arguments);
    testbed.start(java(host, all).redirectOutput(ProcessBuilder.Redirect.DISCARD));
  }

  private ProcessBuilder java(int host, String... arguments) throws IOException {
    String javaHome = System.getProperty("java.home");
    List<String> command =
        new ArrayList<>(List.of(javaHome + "/bin/java", "-cp", HOME + "/jars/*"));
    OPEN_PACKAGES.forEach(name -> command.add("--add-opens=java.base/" + name + "=ALL-UNNAMED"));
    command.addAll(List.of(arguments));
    ProcessBuilder builder = new ProcessBuilder(network.onHost(host, command));
    builder
        .environment()
        .putAll(
            Map.of(
                "JAVA_HOME",
                javaHome,
                "JAVA_TOOL_OPTIONS",
                testbed.hostsOption() + " -Djava.io.tmpdir=" + testbed.folder(),
                "SPARK_HOME",
                HOME.toString(),
                "SPARK_SCALA_VERSION",
                "2.13",
                "SPARK_LOCAL_IP",
                network.address(host),
                "SPARK_LOCAL_HOSTNAME",
                network.address(host)));
    return builder
        .directory(testbed.folder().toFile())
        .redirectError(
            ProcessBuilder.Redirect.appendTo(HOME.resolve("host" + host + ".log").toFile()));
  }
}
