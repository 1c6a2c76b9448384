package io.hyperrect.engine.function.scalar;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The patterns of SIMILAR TO: regular expressions with LIKE's wildcards, and no others. */
final class SimilarPattern {
  private static final Pattern NAMED_CLASS = Pattern.compile("\\[:([A-Za-z]+):]");

  private SimilarPattern() {}

  /** The pattern as PostgreSQL's regular expression. An empty escape is none. */
  static String toRegex(String pattern, String escape) {
    if (escape.length() > 1) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "An escape is one character, and not '" + escape + "'");
    }
    // The named classes are those of ASCII.
    StringBuilder out = new StringBuilder("(?-U)");
    Matcher named = NAMED_CLASS.matcher(pattern);
    boolean inSet = false;
    int firstInSet = -1;
    for (int at = 0; at < pattern.length(); at++) {
      char next = pattern.charAt(at);
      if (escape.indexOf(next) == 0) {
        if (++at == pattern.length()) {
          throw new HyperrectException(
              ErrorCode.INVALID_VALUE, "The pattern '" + pattern + "' ends in its escape");
        }
        char escaped = pattern.charAt(at);
        out.append(Character.isLetterOrDigit(escaped) ? "" : "\\").append(escaped);
      } else if (named.region(at, pattern.length()).lookingAt()) {
        String name = named.group(1).toLowerCase(Locale.ROOT).replace("whitespace", "space");
        out.append(inSet ? "[:" + name + ":]" : "[[:" + name + ":]]");
        at = named.end() - 1;
      } else if (inSet) {
        out.append(next == '\\' ? "\\" : "").append(next);
        // A bracket that comes first in a set is a member of it.
        inSet = next != ']' || at == firstInSet;
      } else {
        inSet = next == '[';
        firstInSet = pattern.startsWith("^", at + 1) ? at + 2 : at + 1;
        out.append(
            switch (next) {
              case '%' -> ".*";
              case '_' -> ".";
              case '(' -> "(?:";
              case '.', '^', '$', '\\' -> "\\" + next;
              default -> String.valueOf(next);
            });
      }
    }
    return out.toString();
  }
}
