package io.hyperrect.shell.sql;

import io.hyperrect.driver.internal.output.Controls;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.Locale;
import java.util.Timer;
import java.util.TimerTask;
import java.util.function.Supplier;

/** A line on the terminal that says what a statement is doing, once it has taken a second. */
final class Progress implements AutoCloseable {
  private static final Duration QUIET = Duration.ofSeconds(1);
  private static final Duration TICK = Duration.ofMillis(100);
  private static final String ERASE = "\r\033[K";

  private final PrintWriter terminal;
  private final long start = System.nanoTime();
  private final Timer timer = new Timer("hyperrect-progress", true);
  private boolean shown;
  private boolean closed;

  Progress(PrintWriter terminal, Supplier<String> step) {
    this.terminal = terminal;
    TimerTask draw =
        new TimerTask() {
          @Override
          public void run() {
            draw(step.get());
          }
        };
    timer.schedule(draw, QUIET.toMillis(), TICK.toMillis());
  }

  /** Erases the line for good. */
  @Override
  public synchronized void close() {
    timer.cancel();
    if (shown && !closed) {
      terminal.print(ERASE);
      terminal.flush();
    }
    closed = true;
  }

  private synchronized void draw(String step) {
    if (!closed) {
      double seconds = (System.nanoTime() - start) / 1e9;
      terminal.printf(
          Locale.ROOT, "%s%s... %.1f s (Ctrl-C cancels)", ERASE, Controls.escape(step), seconds);
      terminal.flush();
      shown = true;
    }
  }
}
