package io.hyperrect.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.IntPredicate;

/**
 * Where a command reads and writes: results to {@code out}, and all else to {@code err}.
 *
 * @param isTerminal tells of descriptor 0, 1 or 2 whether a person is at its other end
 */
public record Streams(
    InputStream in,
    OutputStream out,
    PrintWriter err,
    IntPredicate isTerminal,
    Map<String, String> environment) {
  /** The standard streams. Unlike {@code System.out}, this output reports a full disk. */
  static Streams ofProcess() {
    return new Streams(
        System.in,
        new FileOutputStream(FileDescriptor.out),
        new PrintWriter(System.err, true, UTF_8),
        Streams::isProcessTerminal,
        System.getenv());
  }

  public boolean inIsTerminal() {
    return isTerminal.test(0);
  }

  public boolean outIsTerminal() {
    return isTerminal.test(1);
  }

  public boolean errIsTerminal() {
    return isTerminal.test(2);
  }

  @SuppressWarnings("SystemConsoleNull")
  private static boolean isProcessTerminal(int descriptor) {
    // Java cannot ask about one descriptor, so the launcher passes on what its shell sees.
    String terminals = System.getProperty("hyperrect.terminals");
    if (terminals != null) {
      return terminals.contains(String.valueOf(descriptor));
    }
    try {
      String device = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor)).toString();
      return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
    } catch (IOException | UnsupportedOperationException e) {
      return System.console() != null;
    }
  }
}
