package io.hyperrect.remote.grid;

import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.ignite.IgniteLogger;
import org.apache.ignite.logger.NullLogger;
import org.jspecify.annotations.Nullable;

/** Drops Ignite's log, but for the failed TLS handshakes, which it tells of in no other way. */
final class RefusalLog extends NullLogger {
  private static final Pattern TLS_FAILURE =
      Pattern.compile("SSL data|SSL handshake|SSL\\w*Exception");
  private static final Pattern PEER = Pattern.compile("rmtAddr=[^/,]*/([^,\\]]+):\\d+");

  private final Consumer<String> listener;

  RefusalLog(Consumer<String> listener) {
    this.listener = listener;
  }

  @Override
  public IgniteLogger getLogger(Object category) {
    return this;
  }

  @Override
  public void warning(String message) {
    warning(message, null);
  }

  @Override
  public void warning(String message, @Nullable Throwable cause) {
    String text = message + " " + cause;
    if (TLS_FAILURE.matcher(text).find()) {
      Matcher peer = PEER.matcher(text);
      listener.accept("TLS failed" + (peer.find() ? " with " + peer.group(1) : ""));
    }
  }

  @Override
  public void error(String message, @Nullable Throwable cause) {
    warning(message, cause);
  }
}
