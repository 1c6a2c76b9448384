package io.hyperrect.cluster;

import com.google.common.net.HostAndPort;
import io.hyperrect.remote.grid.Background;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.atomic.AtomicLong;

/** Passes connections on to a worker, and counts their bytes in both directions. */
final class Relay implements AutoCloseable {
  private final ServerSocket server = new ServerSocket(0, 8, InetAddress.getLoopbackAddress());
  private final AtomicLong bytes = new AtomicLong();

  Relay(String worker) throws IOException {
    Background.THREADS.execute(() -> accept(HostAndPort.fromString(worker)));
  }

  String address() {
    return "127.0.0.1:" + server.getLocalPort();
  }

  long bytes() {
    return bytes.get();
  }

  @Override
  public void close() throws IOException {
    server.close();
  }

  private void accept(HostAndPort worker) {
    try {
      while (true) {
        Socket near = server.accept();
        Socket far = new Socket(worker.getHost(), worker.getPort());
        Background.THREADS.execute(() -> copy(near, far));
        Background.THREADS.execute(() -> copy(far, near));
      }
    } catch (IOException closed) {
      return;
    }
  }

  private void copy(Socket from, Socket to) {
    byte[] buffer = new byte[1 << 16];
    try (from;
        to) {
      for (int count; (count = from.getInputStream().read(buffer)) >= 0; ) {
        bytes.addAndGet(count);
        to.getOutputStream().write(buffer, 0, count);
      }
    } catch (IOException closed) {
      return;
    }
  }
}
