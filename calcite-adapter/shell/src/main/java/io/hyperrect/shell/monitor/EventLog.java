package io.hyperrect.shell.monitor;

import com.google.common.base.Ascii;
import io.hyperrect.driver.internal.output.Controls;
import io.hyperrect.shell.Streams;
import java.io.PrintWriter;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** A log on standard error: one line for each event, with its time, and never a password. */
public final class EventLog {
  private static final int LONGEST_MESSAGE = 2000;
  private static final String HIDDEN = "***";
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSX").withZone(ZoneOffset.UTC);
  private static final Pattern SECRET_NAME =
      Pattern.compile("HYPERRECT_\\w*PASSWORD\\w*|PGPASSWORD");

  /** As in {@code password=...} or {@code //user:...@host}, in a URL that a query quotes. */
  private static final Pattern SECRET_VALUE =
      Pattern.compile(
          "(?i)((?:password|pwd|secret|token)\"?\\s*[=:]\\s*)(?:'[^']*'|\"[^\"]*\"|[^\\s&;']+)"
              + "|(//[^\\s/:@]+:)[^\\s/@]+(?=@)");

  private final PrintWriter out;
  private final List<String> secrets;

  public EventLog(Streams streams) {
    out = streams.err();
    secrets =
        streams.environment().entrySet().stream()
            .filter(variable -> SECRET_NAME.matcher(variable.getKey()).matches())
            .map(Map.Entry::getValue)
            .filter(secret -> !secret.isEmpty())
            .sorted(Comparator.comparing(String::length).reversed())
            .toList();
  }

  public void info(String message) {
    write("INFO", message);
  }

  public void warning(String message) {
    write("WARN", message);
  }

  private void write(String level, String message) {
    String safe = message;
    for (String secret : secrets) {
      safe = safe.replace(secret, HIDDEN);
    }
    safe =
        SECRET_VALUE
            .matcher(Ascii.truncate(safe, LONGEST_MESSAGE, "..."))
            .replaceAll("$1$2" + HIDDEN);
    out.println(TIME.format(Instant.now()) + " " + level + " " + Controls.escape(safe));
    out.flush();
  }
}
