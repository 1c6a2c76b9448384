package io.hyperrect.benchmark;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.hyperrect.cluster.WorkerProcess;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedDeque;

/** A temporary folder and what a benchmark has started, which go when it ends, however it does. */
final class Testbed {
  private static final Path HOST_NAME = Path.of("/proc/sys/kernel/hostname");

  private final Path folder = Files.createTempDirectory("hyperrect-cluster");
  private final Deque<AutoCloseable> running = new ConcurrentLinkedDeque<>();

  Testbed() throws IOException {
    Runtime.getRuntime().addShutdownHook(new Thread(this::cleanUp));
  }

  Path folder() {
    return folder;
  }

  /** The option with which Java asks no name server. */
  String hostsOption() throws IOException {
    return "-Djdk.net.hosts.file="
        + Files.writeString(
            folder.resolve("hosts"), "127.0.0.1 localhost " + Files.readString(HOST_NAME));
  }

  ShapedNetwork network(int hosts) {
    ShapedNetwork network = new ShapedNetwork("hyperrect" + ProcessHandle.current().pid(), hosts);
    running.push(network::remove);
    network.create();
    return network;
  }

  WorkerProcess add(WorkerProcess worker) {
    running.push(worker);
    return worker;
  }

  /** Starts a process, which is killed with all that it has started. */
  Process start(ProcessBuilder builder) throws IOException {
    Process process = builder.start();
    running.push(
        () -> {
          List<ProcessHandle> children = process.descendants().toList();
          process.destroyForcibly().waitFor();
          children.forEach(ProcessHandle::destroyForcibly);
        });
    return process;
  }

  /** Ends all that was started, the last first. */
  synchronized void stopAll() {
    for (AutoCloseable each = running.poll(); each != null; each = running.poll()) {
      try {
        each.close();
      } catch (Exception e) {
        System.err.println("Not cleaned up: " + e);
      }
    }
  }

  private void cleanUp() {
    stopAll();
    try {
      MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
