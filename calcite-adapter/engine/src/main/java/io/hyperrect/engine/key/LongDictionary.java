package io.hyperrect.engine.key;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;

/** A hash table from longs to codes. Any number of threads may read it once nobody adds to it. */
public final class LongDictionary {
  /** The code of a key that is not there. */
  public static final int MISSING = -1;

  private static final long MULTIPLIER = 0xD6E8FEB86659FD93L;
  private static final int MAX_SLOT_BITS = 29;

  private final long multiplier;

  /** A key and then its code plus one, side by side so that a probe touches one cache line. */
  private long[] table;

  private int shift;
  private int size;

  /** With {@code spread} false all keys collide, on purpose. */
  public LongDictionary(int expectedSize, boolean spread) {
    multiplier = spread ? MULTIPLIER : 0;
    int bits = Long.SIZE - Long.numberOfLeadingZeros(Math.max(8, expectedSize * 3L / 2));
    shift = Long.SIZE - Math.min(bits, MAX_SLOT_BITS);
    table = new long[2 << (Long.SIZE - shift)];
  }

  /** One key for two codes. */
  public static long pair(int first, int second) {
    return ((long) first << Integer.SIZE) | Integer.toUnsignedLong(second);
  }

  public int size() {
    return size;
  }

  public int find(long key) {
    return (int) table[slotOf(key) + 1] - 1;
  }

  /** The key's code. A new key gets the next one, counting from 0. */
  public int add(long key) {
    return add(key, size);
  }

  /** The key's code. A new key gets {@code newCode}. */
  int add(long key, int newCode) {
    int slot = slotOf(key);
    if (table[slot + 1] != 0) {
      return (int) table[slot + 1] - 1;
    }
    table[slot] = key;
    table[slot + 1] = newCode + 1L;
    if (++size > table.length / 3) {
      grow();
    }
    return newCode;
  }

  /** Where the key is, or the empty slot where it belongs. */
  private int slotOf(long key) {
    long[] slots = table;
    long hash = key * multiplier;
    int slot = (int) (((hash ^ (hash >>> 32)) * multiplier) >>> shift) << 1;
    while (slots[slot + 1] != 0 && slots[slot] != key) {
      slot = (slot + 2) & (slots.length - 1);
    }
    return slot;
  }

  private void grow() {
    if (Long.SIZE - shift == MAX_SLOT_BITS) {
      throw new HyperrectException(
          ErrorCode.LIMIT_EXCEEDED, "One machine cannot hold more than " + size + " distinct keys");
    }
    long[] old = table;
    table = new long[old.length * 2];
    shift--;
    for (int from = 0; from < old.length; from += 2) {
      if (old[from + 1] != 0) {
        int to = slotOf(old[from]);
        table[to] = old[from];
        table[to + 1] = old[from + 1];
      }
    }
  }
}
