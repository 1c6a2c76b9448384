package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.operator.join.index.Level;
import org.jspecify.annotations.Nullable;

/**
 * A sorted set of codes that is intersected with one list after another.
 *
 * <p>An intersection costs no more than the smaller side times a logarithm, which is what makes the
 * join worst-case optimal. Once searching has cost as much as marking the set in a table would, it
 * is marked, and from then on a list is simply scanned.
 */
final class CodeSet {
  /** A search costs about as much as testing this many codes against the table. */
  private static final int SEARCH_COST = 16;

  /** Up to this many codes get a byte each, which is quicker to test than a bit. */
  private static final int MOST_BYTES = 1 << 18;

  private final int domain;
  private final boolean mayMark;
  private byte[] bytes = {};
  private long[] bits = {};
  private int[] codes = {};
  private int[] ownCodes = {};
  private int from;
  private int to;
  private boolean marked;
  private long searched;

  CodeSet(int domain, boolean mayMark) {
    this.domain = domain;
    this.mayMark = mayMark;
  }

  int size() {
    return to - from;
  }

  int get(int index) {
    return codes[from + index];
  }

  /** Becomes a part of a list, without copying it. */
  void view(int[] list, int listFrom, int listTo) {
    unmark();
    codes = list;
    from = listFrom;
    to = listTo;
  }

  /** Becomes the intersection of another set with a part of a list. */
  void assign(CodeSet other, int[] list, int listFrom, int listTo) {
    unmark();
    int room = Math.min(other.size(), listTo - listFrom) + 1;
    if (ownCodes.length < room) {
      ownCodes = new int[room + room / 2];
    }
    int count = other.intersect(list, listFrom, listTo, ownCodes, 0);
    for (int i = 0; i < count; i++) {
      ownCodes[i] = list[ownCodes[i]];
    }
    view(ownCodes, 0, count);
  }

  /** How many codes of a part of a list are in the set. */
  int count(int[] list, int listFrom, int listTo) {
    if (!scans(listTo - listFrom)) {
      return search(list, listFrom, listTo, null, 0);
    }
    return domain <= MOST_BYTES
        ? count(bytes, list, listFrom, listTo)
        : count(bits, list, listFrom, listTo);
  }

  private static int count(byte[] marks, int[] list, int from, int to) {
    int count = 0;
    for (int i = from; i < to; i++) {
      count += marks[list[i]];
    }
    return count;
  }

  private static int count(long[] marks, int[] list, int from, int to) {
    long count = 0;
    for (int i = from; i < to; i++) {
      count += (marks[list[i] >>> 6] >>> list[i]) & 1;
    }
    return (int) count;
  }

  /**
   * Writes the positions in the list of the codes that are in the set, and returns their number.
   * The target needs room for one more than the smaller side.
   */
  int intersect(int[] list, int listFrom, int listTo, int[] target, int offset) {
    if (!scans(listTo - listFrom)) {
      return search(list, listFrom, listTo, target, offset);
    }
    int next = offset;
    if (domain <= MOST_BYTES) {
      byte[] marks = bytes;
      for (int i = listFrom; i < listTo; i++) {
        target[next] = i;
        next += marks[list[i]];
      }
    } else {
      long[] marks = bits;
      for (int i = listFrom; i < listTo; i++) {
        target[next] = i;
        next += (int) (marks[list[i] >>> 6] >>> list[i]) & 1;
      }
    }
    return next - offset;
  }

  /** Whether to scan a list of this length against the table, which is then ready. */
  private boolean scans(int length) {
    if (length > (long) SEARCH_COST * size()) {
      return false;
    }
    if (!marked && mayMark) {
      searched += (long) SEARCH_COST * length;
      if (searched >= size()) {
        mark();
      }
    }
    return marked;
  }

  /** Looks for each code of the smaller side in what is left of the larger. */
  private int search(int[] list, int listFrom, int listTo, int @Nullable [] target, int offset) {
    boolean inList = size() <= listTo - listFrom;
    int[] small = inList ? codes : list;
    int[] large = inList ? list : codes;
    int smallTo = inList ? to : listTo;
    int largeTo = inList ? listTo : to;
    int cursor = inList ? listFrom : from;
    int count = 0;
    for (int i = inList ? from : listFrom; i < smallTo && cursor < largeTo; i++) {
      cursor = Level.lowerBound(large, cursor, largeTo, small[i]);
      if (cursor < largeTo && large[cursor] == small[i]) {
        if (target != null) {
          target[offset + count] = inList ? cursor : i;
        }
        count++;
      }
    }
    return count;
  }

  private void mark() {
    if (domain <= MOST_BYTES) {
      bytes = bytes.length == 0 ? new byte[domain] : bytes;
      setBytes((byte) 1);
    } else {
      bits = bits.length == 0 ? new long[(domain >>> 6) + 1] : bits;
      for (int i = from; i < to; i++) {
        bits[codes[i] >>> 6] |= 1L << codes[i];
      }
    }
    marked = true;
  }

  private void unmark() {
    if (marked && domain <= MOST_BYTES) {
      setBytes((byte) 0);
    } else if (marked) {
      for (int i = from; i < to; i++) {
        bits[codes[i] >>> 6] = 0;
      }
    }
    marked = false;
    searched = 0;
  }

  private void setBytes(byte value) {
    for (int i = from; i < to; i++) {
      bytes[codes[i]] = value;
    }
  }
}
