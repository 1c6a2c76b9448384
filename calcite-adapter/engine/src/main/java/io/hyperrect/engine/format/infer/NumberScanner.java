package io.hyperrect.engine.format.infer;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Takes the text of a number apart: sign, digits, group separators, decimal mark and exponent. The
 * fields describe the last number scanned.
 */
final class NumberScanner {
  /** With a plus sign, so many digits are a telephone number. */
  private static final int TELEPHONE_DIGITS = 7;

  private static final int UNSIGNED_LONG_DIGITS = 19;
  private static final int MAX_EXPONENT_DIGITS = 4;
  private static final byte[] MINUS_SIGN = "\u2212".getBytes(UTF_8);
  private static final byte[] NO_BREAK_SPACE = "\u00a0".getBytes(UTF_8);
  private static final byte[][] GROUP_SEPARATORS =
      Stream.of(" ", "'", "\u00a0", "\u202f", "\u2019")
          .map(separator -> separator.getBytes(UTF_8))
          .toArray(byte[][]::new);

  /** What may stand before or after an amount. Dropping the last would be a guess too far. */
  static final List<String> SIGNS = List.of("$", "\u20ac", "\u00a3", "\u00a5", "\u20b9", "%");

  private static final byte[][] SIGN_BYTES =
      SIGNS.stream().map(sign -> sign.getBytes(UTF_8)).toArray(byte[][]::new);

  private final byte mark;
  private final byte groupMark;
  private final boolean guess;

  boolean negative;

  /** All digits as one number, if {@link #fitsLong}. */
  long magnitude;

  /** Without leading zeros. */
  int integerDigits;

  int scale;
  int exponent;
  boolean hasExponent;

  /** The number's {@link CellStats} flags. */
  int flags;

  private int significantDigits;
  private int digitsFrom;
  private int digitsTo;

  NumberScanner(ColumnFormat reading) {
    boolean point = reading.convention() == Convention.POINT;
    mark = (byte) (point ? '.' : ',');
    groupMark = (byte) (point ? ',' : '.');
    guess = reading.isGuess();
  }

  /** Whether the text, which is not empty, is a number. */
  boolean scan(byte[] bytes, int from, int to) {
    return scanSigned(bytes, from, to) || scanAmount(bytes, from, to);
  }

  /** Scans $1.50, -$1.50, ($1.50), $-1.50 and 1,50 $. */
  private boolean scanAmount(byte[] bytes, int from, int to) {
    boolean bracketed = bytes[from] == '(' && bytes[to - 1] == ')';
    boolean minus = bracketed || bytes[from] == '-';
    for (int index = 0; index < SIGN_BYTES.length - (guess ? 1 : 0); index++) {
      byte[] sign = SIGN_BYTES[index];
      int start = minus ? from + 1 : from;
      int end = bracketed ? to - 1 : to;
      if (end - start <= sign.length) {
        continue;
      } else if (startsWith(bytes, start, end, sign)) {
        start = CellParser.trimStart(bytes, start + sign.length, end);
      } else if (startsWith(bytes, end - sign.length, end, sign)) {
        end = beforeSpace(bytes, start, end - sign.length);
      } else {
        continue;
      }
      if (start == end || !scanSigned(bytes, start, end) || (minus && negative)) {
        return false;
      }
      negative |= minus;
      flags |= CellStats.CONVINCING | (CellStats.FIRST_SIGN << index);
      return true;
    }
    return false;
  }

  private static int beforeSpace(byte[] bytes, int from, int to) {
    boolean noBreak =
        to - from >= NO_BREAK_SPACE.length
            && startsWith(bytes, to - NO_BREAK_SPACE.length, to, NO_BREAK_SPACE);
    return noBreak ? to - NO_BREAK_SPACE.length : CellParser.trimEnd(bytes, from, to);
  }

  private boolean scanSigned(byte[] bytes, int from, int to) {
    byte first = bytes[from];
    negative = true;
    if (first == '-') {
      return scanUnsigned(bytes, from + 1, to);
    } else if (startsWith(bytes, from, to, MINUS_SIGN)) {
      return scanUnsigned(bytes, from + MINUS_SIGN.length, to);
    } else if (first == '(' && bytes[to - 1] == ')') {
      return scanUnsigned(bytes, from + 1, to - 1) && looksLikeAmount();
    } else if (bytes[to - 1] == '-') {
      return scanUnsigned(bytes, from, to - 1) && looksLikeAmount();
    }
    negative = false;
    if (first == '+') {
      return scanUnsigned(bytes, from + 1, to)
          && (!guess || scale > 0 || integerDigits < TELEPHONE_DIGITS);
    }
    return scanUnsigned(bytes, from, to);
  }

  boolean fitsLong() {
    return significantDigits <= UNSIGNED_LONG_DIGITS && magnitude >= 0;
  }

  /** The number, however long. The bytes are those that were scanned. */
  BigDecimal toBigDecimal(byte[] bytes) {
    StringBuilder digits = new StringBuilder(negative ? "-" : "");
    for (int i = digitsFrom; i < digitsTo; i++) {
      if (isDigit(bytes[i])) {
        digits.append((char) bytes[i]);
      }
    }
    return new BigDecimal(new BigInteger(digits.toString()), scale - exponent);
  }

  int significantDigits() {
    return significantDigits;
  }

  /** (1) and 12- may be a footnote and a range; (1.50) and 1,200- are an accountant's. */
  private boolean looksLikeAmount() {
    return !guess || scale > 0 || (flags & CellStats.GROUPED) != 0;
  }

  private boolean scanUnsigned(byte[] bytes, int from, int to) {
    magnitude = 0;
    significantDigits = 0;
    scale = 0;
    exponent = 0;
    hasExponent = false;
    flags = CellStats.CONVINCING;
    digitsFrom = from;
    int at = digits(bytes, from, to);
    int leading = at - from;
    if (guess && leading > 1 && bytes[from] == '0') {
      return false;
    }
    boolean couldGroup = leading >= 1 && leading <= 3 && bytes[from] != '0';
    if (at < to && bytes[at] != mark && couldGroup) {
      at = groups(bytes, at, to);
    }
    integerDigits = significantDigits;
    if (at < to && bytes[at] == mark) {
      int fraction = at + 1;
      at = digits(bytes, fraction, to);
      scale = at - fraction;
      boolean doubtful = couldGroup && scale == 3 && at == to && (flags & CellStats.GROUPED) == 0;
      flags &= ~CellStats.DOUBTFUL;
      flags |= CellStats.CONVINCING | (doubtful ? CellStats.DOUBTFUL : CellStats.SETTLED);
    }
    digitsTo = at;
    return leading + scale > 0 && (at == to || exponent(bytes, at, to));
  }

  private int digits(byte[] bytes, int from, int to) {
    long value = magnitude;
    int at = from;
    if (significantDigits == 0) {
      while (at < to && bytes[at] == '0') {
        at++;
      }
    }
    int firstSignificant = at;
    while (at < to && isDigit(bytes[at])) {
      value = value * 10 + (bytes[at++] - '0');
    }
    magnitude = value;
    significantDigits += at - firstSignificant;
    return at;
  }

  /** Scans groups of three digits, or of two before the last, as in India. */
  private int groups(byte[] bytes, int from, int to) {
    int length = separatorLength(bytes, from, to);
    if (length == 0) {
      return from;
    }
    int at = from;
    int count = 0;
    int lastSize = 0;
    while (at + length < to && Arrays.equals(bytes, at, at + length, bytes, from, from + length)) {
      int end = digits(bytes, at + length, to);
      lastSize = end - at - length;
      if (lastSize != 3 && (lastSize != 2 || bytes[from] != ',')) {
        return from;
      }
      at = end;
      count++;
    }
    if (lastSize != 3) {
      return from;
    }
    flags |= CellStats.GROUPED;
    if (bytes[from] == groupMark) {
      flags |= count == 1 ? CellStats.DOUBTFUL : CellStats.SETTLED;
    }
    // Alone, 123 456 789 is as likely a telephone number and 192.168.100.200 an address.
    if (bytes[from] == ' ' || (bytes[from] == '.' && count == 3)) {
      flags &= ~CellStats.CONVINCING;
    }
    return at;
  }

  private int separatorLength(byte[] bytes, int at, int to) {
    if (bytes[at] == groupMark) {
      return 1;
    }
    for (byte[] separator : GROUP_SEPARATORS) {
      if (startsWith(bytes, at, to, separator)) {
        return separator.length;
      }
    }
    return 0;
  }

  private boolean exponent(byte[] bytes, int from, int to) {
    if ((bytes[from] != 'e' && bytes[from] != 'E') || from + 1 == to) {
      return false;
    }
    byte sign = bytes[from + 1];
    int start = from + (sign == '-' || sign == '+' ? 2 : 1);
    if (start == to || to - start > MAX_EXPONENT_DIGITS) {
      return false;
    }
    for (int at = start; at < to; at++) {
      if (!isDigit(bytes[at])) {
        return false;
      }
      exponent = exponent * 10 + (bytes[at] - '0');
    }
    exponent = sign == '-' ? -exponent : exponent;
    hasExponent = true;
    return true;
  }

  static boolean isDigit(byte character) {
    return character >= '0' && character <= '9';
  }

  private static boolean startsWith(byte[] bytes, int at, int to, byte[] prefix) {
    return bytes[at] == prefix[0]
        && at + prefix.length <= to
        && Arrays.equals(bytes, at, at + prefix.length, prefix, 0, prefix.length);
  }
}
