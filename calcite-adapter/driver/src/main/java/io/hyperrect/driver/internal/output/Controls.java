package io.hyperrect.driver.internal.output;

import org.jspecify.annotations.Nullable;

/** Makes text safe for a terminal, by spelling out the characters that would command it. */
public final class Controls {
  private Controls() {}

  /** The text on one line. */
  public static String escape(String text) {
    return escape(text, false);
  }

  public static String escapeKeepingLines(@Nullable String text) {
    return escape(String.valueOf(text), true);
  }

  private static String escape(String text, boolean keepLines) {
    if (text.chars().noneMatch(Controls::isControl)) {
      return text;
    }
    StringBuilder safe = new StringBuilder();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (!isControl(c) || (keepLines && c == '\n')) {
        safe.append(c);
      } else {
        safe.append(
            switch (c) {
              case '\n' -> "\\n";
              case '\r' -> "\\r";
              case '\t' -> "\\t";
              default -> "\\u%04x".formatted((int) c);
            });
      }
    }
    return safe.toString();
  }

  /** C0 and C1 controls, and the overrides that would reverse the text after them. */
  private static boolean isControl(int c) {
    return Character.isISOControl(c)
        || (c >= 0x202A && c <= 0x202E)
        || (c >= 0x2066 && c <= 0x2069);
  }
}
