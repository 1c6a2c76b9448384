package io.hyperrect.engine.format.infer;

import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What the cells of a column showed under one reading. That of several chunks can be merged. */
final class CellStats {
  /** A value that is unlikely to be mere text. */
  static final int CONVINCING = 1;

  /** A value that the rival convention cannot read. */
  static final int SETTLED = 1 << 1;

  /** A value that the rival convention reads as another. */
  static final int DOUBTFUL = 1 << 2;

  static final int BEYOND_INT = 1 << 3;
  static final int BEYOND_LONG = 1 << 4;
  static final int GROUPED = 1 << 5;
  static final int SHORT_YEAR = 1 << 6;
  static final int ZONED = 1 << 7;
  static final int UNZONED = 1 << 8;
  static final int YES = 1 << 9;
  static final int NO = 1 << 10;

  /** A time with digits after the milliseconds, and one with digits that were cut off. */
  static final int MICROSECONDS = 1 << 11;

  static final int CUT = 1 << 12;

  /** The first of the flags for {@link NumberScanner#SIGNS}, which follow in that order. */
  static final int FIRST_SIGN = 1 << 13;

  int flags;
  int integerDigits;

  /** Of the numbers that have a fraction. */
  int minScale = Integer.MAX_VALUE;

  int maxScale;

  /** The first word that was taken for NULL. */
  @Nullable String nullWord;

  /** The currency and percent signs that stood beside numbers. */
  List<String> signs() {
    return IntStream.range(0, NumberScanner.SIGNS.size())
        .filter(sign -> has(FIRST_SIGN << sign))
        .mapToObj(NumberScanner.SIGNS::get)
        .toList();
  }

  boolean has(int all) {
    return (flags & all) == all;
  }

  /** Adds all but the word for NULL, which depends on the order. */
  void merge(CellStats later) {
    flags |= later.flags;
    integerDigits = Math.max(integerDigits, later.integerDigits);
    minScale = Math.min(minScale, later.minScale);
    maxScale = Math.max(maxScale, later.maxScale);
  }
}
