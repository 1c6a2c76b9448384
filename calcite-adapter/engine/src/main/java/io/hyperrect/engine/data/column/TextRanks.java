package io.hyperrect.engine.data.column;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;

/**
 * Sorts the entries of a dictionary, most significant bytes first. A few bytes of each text are
 * packed with its code into a long, so that a sort of primitives does the work; texts that tie are
 * sorted again on the bytes that follow.
 */
final class TextRanks {
  /** Hold how many of the packed bytes a text has, which tells its end from a zero byte. */
  private static final int LENGTH_BITS = 3;

  private final TextDictionary dictionary;
  private final long[] keys;
  private final int codeBits;
  private final int keyBytes;

  /** Whether the text at a place in the order differs from the one before it. */
  private final boolean[] differs;

  private final Deque<Tie> ties = new ArrayDeque<>();

  /** Places in the order whose texts agree before an offset. */
  private record Tie(int from, int to, int offset) {}

  private TextRanks(TextDictionary dictionary, long[] codes) {
    this.dictionary = dictionary;
    this.keys = codes;
    this.codeBits = Integer.SIZE - Integer.numberOfLeadingZeros(dictionary.size());
    this.keyBytes = (Long.SIZE - codeBits - LENGTH_BITS) / Byte.SIZE;
    this.differs = new boolean[codes.length];
  }

  static int[] of(TextColumn column) {
    int[] byCode = new int[column.dictionary().size()];
    for (int code : column.codes()) {
      byCode[code] = 1;
    }
    long[] used = new long[byCode.length];
    int count = 0;
    for (int code = 1; code < byCode.length; code++) {
      used[count] = code;
      count += byCode[code];
    }
    byCode[TextEntries.NULL] = 0;
    new TextRanks(column.dictionary(), Arrays.copyOf(used, count)).rank(byCode);
    return new Selection(column.codes(), column.size()).pick(byCode);
  }

  private void rank(int[] byCode) {
    if (keys.length > 1) {
      ties.push(new Tie(0, keys.length, 0));
    }
    while (!ties.isEmpty()) {
      sort(ties.pop());
    }
    for (int place = 0, rank = 1; place < keys.length; place++) {
      rank += differs[place] ? 1 : 0;
      byCode[codeAt(place)] = rank;
    }
  }

  private void sort(Tie tie) {
    int offset = commonPrefix(tie);
    for (int place = tie.from; place < tie.to; place++) {
      int code = codeAt(place);
      long bytes = dictionary.prefix(code, offset) & (-1L << (Long.SIZE - Byte.SIZE * keyBytes));
      long length = Math.min(keyBytes, dictionary.length(code) - offset);
      keys[place] = (bytes | length << codeBits | code) ^ Long.MIN_VALUE;
    }
    Arrays.sort(keys, tie.from, tie.to);
    for (int from = tie.from, to = from + 1; from < tie.to; from = to++) {
      long key = keys[from] >>> codeBits;
      while (to < tie.to && keys[to] >>> codeBits == key) {
        to++;
      }
      differs[from] |= from > tie.from;
      if (to - from > 1 && (key & ((1 << LENGTH_BITS) - 1)) == keyBytes) {
        ties.push(new Tie(from, to, offset + keyBytes));
      }
    }
  }

  private int commonPrefix(Tie tie) {
    int first = codeAt(tie.from);
    int start = dictionary.start(first) + tie.offset;
    int common = dictionary.end(first) - start;
    for (int place = tie.from + 1; place < tie.to && common > 0; place++) {
      int code = codeAt(place);
      int mismatch =
          Arrays.mismatch(
              dictionary.page(first),
              start,
              start + common,
              dictionary.page(code),
              dictionary.start(code) + tie.offset,
              dictionary.end(code));
      common = mismatch < 0 ? common : mismatch;
    }
    return tie.offset + common;
  }

  private int codeAt(int place) {
    return (int) (keys[place] & ((1L << codeBits) - 1));
  }
}
