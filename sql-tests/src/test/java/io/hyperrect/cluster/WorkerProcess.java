package io.hyperrect.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.schedule.ClusterOptions;
import io.hyperrect.remote.exchange.Request;
import io.hyperrect.remote.exchange.WorkerInfo;
import io.hyperrect.remote.grid.Endpoint;
import io.hyperrect.shell.Main;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;

/** {@code hyperrect worker} in a process of its own, which a test may kill or freeze. */
public final class WorkerProcess implements AutoCloseable {
  /** Lets slow machines wait for a worker that is busy, and not take it for dead. */
  public static final String PATIENT = "cluster-timeout=60";

  /** Below the ports that the system gives to outgoing connections. */
  private static final AtomicInteger NEXT_PORT =
      new AtomicInteger(20_000 + (int) (ProcessHandle.current().pid() % 30) * 400);

  private static final Pattern LOG_LINE =
      Pattern.compile("\\d{4}-\\d\\d-\\d\\dT[\\d:.]{12}Z (INFO|WARN) ");

  private final String address;
  private final Process process;
  private final StringBuffer output = new StringBuffer();
  private final CompletableFuture<Boolean> ready = new CompletableFuture<>();

  /** Starts a worker with a command such as {@link #java}'s, and does not wait for it. */
  public WorkerProcess(List<String> launcher, String address, List<String> flags) {
    this.address = address;
    List<String> command = new ArrayList<>(launcher);
    command.addAll(List.of("worker", "--listen", address));
    command.addAll(flags);
    try {
      process = new ProcessBuilder(command).redirectErrorStream(true).start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
    Background.THREADS.execute(this::listen);
  }

  /** Starts a small worker on loopback, whose temporary files go into the folder. */
  public static WorkerProcess start(Path temporary, String... flags) {
    return new WorkerProcess(small(temporary), freeAddress(), List.of(flags));
  }

  /** The command line for a small {@code hyperrect} that starts quickly. */
  public static List<String> small(Path temporary) {
    return java(Main.class, "-XX:TieredStopAtLevel=1", "-Djava.io.tmpdir=" + temporary);
  }

  /** The command line that runs a class of this class path. */
  public static List<String> java(Class<?> main, String... options) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-Xmx384m", "-Xss8m", "-XX:+UseSerialGC", "-XX:-UsePerfData"));
    command.add("--add-opens=java.base/java.nio=ALL-UNNAMED");
    command.add("--add-opens=java.base/java.util=ALL-UNNAMED");
    command.add("--add-opens=java.base/sun.nio.ch=ALL-UNNAMED");
    command.addAll(List.of(options));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    return command;
  }

  /** A loopback address whose three ports are free. */
  public static String freeAddress() {
    while (true) {
      int port = NEXT_PORT.getAndAdd(3);
      try {
        for (int each = port; each < port + 3; each++) {
          new ServerSocket(each, 1, InetAddress.getLoopbackAddress()).close();
        }
        return "127.0.0.1:" + port;
      } catch (IOException taken) {
        continue;
      }
    }
  }

  /** The value of the setting {@code cluster} for some workers, once they are ready. */
  public static String addresses(List<WorkerProcess> workers) {
    return workers.stream().map(WorkerProcess::address).collect(joining(","));
  }

  /** Its address, once it is ready. */
  public String address() {
    ready.orTimeout(3, TimeUnit.MINUTES).join();
    return address;
  }

  /** The lines that it has printed besides "ready" and its log. */
  public List<String> strayOutput() {
    return output()
        .lines()
        .filter(line -> !line.equals("ready: " + address) && !LOG_LINE.matcher(line).lookingAt())
        .toList();
  }

  /** All that it has printed. */
  public String output() {
    return output.toString();
  }

  public Endpoint endpoint() {
    return new Endpoint(ClusterOptions.parseAddress(address()), null, Duration.ofMinutes(3));
  }

  public WorkerInfo info() {
    return WorkerInfo.read(
        Background.await(Request.HELLO.send(endpoint(), out -> {}), Cancellation.NEVER));
  }

  public void freeze() {
    signal(process, "STOP");
  }

  public void thaw() {
    signal(process, "CONT");
  }

  /** Ends it in good order. */
  public void stop() {
    // Process.destroy would also close the pipe, and lose its last words.
    process.toHandle().destroy();
    process.onExit().join();
  }

  /** Kills it. */
  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  static void signal(Process target, String name) {
    try {
      Process kill = new ProcessBuilder("sh", "-c", "kill -" + name + " " + target.pid()).start();
      if (kill.onExit().join().exitValue() != 0) {
        throw new IOException("Cannot send " + name + " to " + target);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void listen() {
    try {
      process
          .inputReader(UTF_8)
          .lines()
          .forEach(
              line -> {
                output.append(line).append('\n');
                if (line.startsWith("ready")) {
                  ready.complete(true);
                }
              });
    } catch (UncheckedIOException closed) {
      output.append("(killed)");
    } finally {
      ready.completeExceptionally(new IllegalStateException("The worker ended: " + output));
    }
  }
}
