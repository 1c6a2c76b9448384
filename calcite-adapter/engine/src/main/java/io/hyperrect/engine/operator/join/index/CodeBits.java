package io.hyperrect.engine.operator.join.index;

import java.util.Arrays;

/** An immutable set of codes, as a bitmap. Unlike {@code BitSet}, a test is free of branches. */
public final class CodeBits {
  private final long[] words;
  private final int size;

  CodeBits(long[] words) {
    this.words = words;
    int count = 0;
    for (long word : words) {
      count += Long.bitCount(word);
    }
    this.size = count;
  }

  static CodeBits of(int[] codes, int domain) {
    long[] words = new long[(domain >>> 6) + 1];
    for (int code : codes) {
      words[code >>> 6] |= 1L << code;
    }
    return new CodeBits(words);
  }

  public int size() {
    return size;
  }

  /** 1 if the set has the code, and otherwise 0. */
  public int test(int code) {
    return (int) (words[code >>> 6] >>> code) & 1;
  }

  /** Writes the rows of a range whose code is in the set, and returns their number. */
  public int select(int[] codes, int from, int to, int[] rows) {
    long[] bits = words;
    int count = 0;
    for (int row = from; row < to; row++) {
      rows[count] = row;
      count += (int) (bits[codes[row] >>> 6] >>> codes[row]) & 1;
    }
    return count;
  }

  /** Keeps, of the first {@code count} rows, those whose code is in the set; returns how many. */
  public int retain(int[] codes, int[] rows, int count) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
      int row = rows[i];
      rows[kept] = row;
      kept += test(codes[row]);
    }
    return kept;
  }

  public CodeBits intersect(CodeBits other) {
    long[] common = new long[words.length];
    Arrays.setAll(common, i -> words[i] & other.words[i]);
    return new CodeBits(common);
  }

  public CodeBits union(CodeBits other) {
    long[] either = new long[words.length];
    Arrays.setAll(either, i -> words[i] | other.words[i]);
    return new CodeBits(either);
  }

  /** The codes, ascending. */
  public int[] toArray() {
    int[] codes = new int[size];
    int count = 0;
    for (int i = 0; i < words.length; i++) {
      for (long word = words[i]; word != 0; word &= word - 1) {
        codes[count++] = (i << 6) + Long.numberOfTrailingZeros(word);
      }
    }
    return codes;
  }

  /** For each of some members, how many members are smaller. */
  public int[] ranks(int[] members) {
    int[] before = wordRanks();
    int[] ranks = new int[members.length];
    for (int i = 0; i < members.length; i++) {
      int code = members[i];
      ranks[i] = before[code >>> 6] + Long.bitCount(words[code >>> 6] & ((1L << code) - 1));
    }
    return ranks;
  }

  /** For each word of the bitmap, how many members come before it. */
  int[] wordRanks() {
    int[] before = new int[words.length];
    for (int i = 1; i < words.length; i++) {
      before[i] = before[i - 1] + Long.bitCount(words[i - 1]);
    }
    return before;
  }
}
