package io.hyperrect.engine.function.scalar;

import io.hyperrect.engine.runtime.CurrentCancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.Arrays;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;

/**
 * LIKE for one row. Calcite's regular expression tries every way to share a text among the {@code
 * %} signs. This goes back only to the last one, and can be stopped.
 */
final class LikeFunction {
  static final ScalarFunction LIKE =
      ScalarFunction.named(
              "$LIKE", SqlTypeFamily.CHARACTER, SqlTypeFamily.CHARACTER, SqlTypeFamily.CHARACTER)
          .optional(1)
          .returns(SqlTypeName.BOOLEAN)
          .body(a -> matches(a.text(0), parse(a.text(1), a.text(2, ""))));

  private static final int ANY_TEXT = -1;
  private static final int ANY_CHARACTER = -2;

  private LikeFunction() {}

  /** The pattern's code points and wildcards. An empty escape is none. */
  private static int[] parse(String pattern, String escape) {
    if (escape.codePointCount(0, escape.length()) > 1) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "An escape is one character, and not '" + escape + "'");
    }
    int[] steps = new int[pattern.length()];
    int count = 0;
    boolean escaped = false;
    for (int at = 0; at < pattern.length(); ) {
      int next = pattern.codePointAt(at);
      at += Character.charCount(next);
      if (escaped) {
        steps[count++] = next;
        escaped = false;
      } else if (!escape.isEmpty() && next == escape.codePointAt(0)) {
        escaped = true;
      } else {
        steps[count++] = next == '%' ? ANY_TEXT : next == '_' ? ANY_CHARACTER : next;
      }
    }
    if (escaped) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "The pattern '" + pattern + "' ends in its escape");
    }
    return count == steps.length ? steps : Arrays.copyOf(steps, count);
  }

  private static boolean matches(String text, int[] pattern) {
    int step = 0;
    // The step after the last %, and the end of what that % has taken.
    int retry = -1;
    int taken = 0;
    for (int at = 0, work = 0; at < text.length(); work++) {
      CurrentCancellation.check(work & Integer.MAX_VALUE);
      int next = text.codePointAt(at);
      if (step < pattern.length && pattern[step] == ANY_TEXT) {
        retry = ++step;
        taken = at;
      } else if (step < pattern.length
          && (pattern[step] == ANY_CHARACTER || pattern[step] == next)) {
        step++;
        at += Character.charCount(next);
      } else if (retry < 0) {
        return false;
      } else {
        taken += Character.charCount(text.codePointAt(taken));
        at = taken;
        step = retry;
      }
    }
    while (step < pattern.length && pattern[step] == ANY_TEXT) {
      step++;
    }
    return step == pattern.length;
  }
}
