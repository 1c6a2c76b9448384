package io.hyperrect.engine.data.key;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;

/**
 * A table from longs to codes. Any number of threads may read it once nobody adds to it.
 *
 * <p>It starts as a hash table. Whenever that is full and the keys turn out to lie close together,
 * they move to an array that is indexed by key, which is smaller and keeps neighbours together.
 */
public final class LongDictionary {
  /** The code of a key that is not there. */
  public static final int MISSING = -1;

  private static final int PREFETCHED_KEYS = 256;
  private static final int CACHED_WORDS = 1 << 15;
  private static final long MULTIPLIER = 0xD6E8FEB86659FD93L;
  private static final int MIN_SLOT_BITS = 4;
  private static final int MAX_SLOT_BITS = 29;

  /** The array may have this many places for each key. */
  private static final int MAX_SPARSENESS = 8;

  /** And eight times as many while it is no longer than this, and so stays in the cache. */
  private static final int CACHED_PLACES = 1 << 16;

  private final long multiplier;

  /** A key and then its code plus one, side by side so that a probe touches one cache line. */
  private long[] table = {};

  private int shift;
  private int hashed;
  private int size;

  /** The codes plus one of the keys from {@link #base} on. No such key is in the hash table. */
  private int[] window = {};

  private long base;

  /** Keeps the compiler from removing the loads of {@link #prefetch}. */
  @SuppressWarnings("unused")
  private long prefetched;

  /** With {@code spread} false all keys collide, on purpose. */
  public LongDictionary(int expectedSize, boolean spread) {
    multiplier = spread ? MULTIPLIER : 0;
    int bits = Long.SIZE - Long.numberOfLeadingZeros(expectedSize * 3L / 2);
    rehash(Math.min(Math.max(MIN_SLOT_BITS, bits), MAX_SLOT_BITS));
  }

  /** One key for two codes. */
  public static long pair(int first, int second) {
    return ((long) first << Integer.SIZE) | Integer.toUnsignedLong(second);
  }

  public int size() {
    return size;
  }

  /** Whether keys have moved to the array. */
  boolean hasWindow() {
    return window.length > 0;
  }

  public int find(long key) {
    return inWindow(key) ? window[(int) (key - base)] - 1 : (int) table[slotOf(key) + 1] - 1;
  }

  /** The code of each key, or {@link #MISSING}. */
  public int[] findAll(long[] keys) {
    int[] codes = new int[keys.length];
    for (int from = 0; from < keys.length; from += PREFETCHED_KEYS) {
      int to = Math.min(keys.length, from + PREFETCHED_KEYS);
      prefetch(keys, from, to);
      for (int row = from; row < to; row++) {
        codes[row] = find(keys[row]);
      }
    }
    return codes;
  }

  /** The code of each key, as {@link #add(long)} gives it, and {@code offset} more if it is new. */
  public int[] addAll(long[] keys, int offset) {
    int[] codes = new int[keys.length];
    for (int from = 0; from < keys.length; from += PREFETCHED_KEYS) {
      int to = Math.min(keys.length, from + PREFETCHED_KEYS);
      prefetch(keys, from, to);
      for (int row = addWithinWindow(keys, from, to, offset, codes); row < to; row++) {
        codes[row] = add(keys[row], size + offset);
      }
    }
    return codes;
  }

  /**
   * Adds keys until one lies outside the window, and returns its row. It keeps all in registers.
   */
  private int addWithinWindow(long[] keys, int from, int to, int offset, int[] codes) {
    int[] places = window;
    long first = base;
    int next = size + offset + 1;
    int row = from;
    for (; row < to && keys[row] - first >= 0 && keys[row] - first < places.length; row++) {
      int place = (int) (keys[row] - first);
      int isNew = (places[place] - 1) >> 31;
      int stored = places[place] + (next & isNew);
      places[place] = stored;
      codes[row] = stored - 1;
      next -= isNew;
    }
    size = next - offset - 1;
    return row;
  }

  /**
   * Brings the places of some keys into the cache. These loads overlap, while those of probes wait
   * for each other's mispredicted branches.
   */
  private void prefetch(long[] keys, int from, int to) {
    long[] slots = table;
    if (slots.length > CACHED_WORDS) {
      long sum = 0;
      for (int i = from; i < to; i++) {
        sum += slots[home(keys[i])];
      }
      prefetched = sum;
    }
  }

  /** The key's code. A new key gets the next one, counting from 0. */
  public int add(long key) {
    return add(key, size);
  }

  /** The key's code. A new key gets {@code newCode}. */
  int add(long key, int newCode) {
    if (inWindow(key)) {
      int known = window[(int) (key - base)];
      // No branch, since whether a key is new is often a coin toss.
      int isNew = (known - 1) >>> 31;
      int stored = known + ((newCode + 1) & -isNew);
      window[(int) (key - base)] = stored;
      size += isNew;
      return stored - 1;
    }
    int slot = slotOf(key);
    if (table[slot + 1] != 0) {
      return (int) table[slot + 1] - 1;
    }
    table[slot] = key;
    table[slot + 1] = newCode + 1L;
    size++;
    if (++hashed > table.length / 3) {
      makeRoom();
    }
    return newCode;
  }

  private boolean inWindow(long key) {
    return key - base + Long.MIN_VALUE < window.length + Long.MIN_VALUE;
  }

  /** Where the key is, or the empty slot where it belongs. */
  private int slotOf(long key) {
    long[] slots = table;
    int slot = home(key);
    while (slots[slot + 1] != 0 && slots[slot] != key) {
      slot = (slot + 2) & (slots.length - 1);
    }
    return slot;
  }

  private int home(long key) {
    long hash = key * multiplier;
    return (int) (((hash ^ (hash >>> 32)) * multiplier) >>> shift) << 1;
  }

  private void makeRoom() {
    int bits = Long.SIZE - shift;
    if (multiplier != 0 && widenWindow()) {
      rehash(MIN_SLOT_BITS);
    } else if (bits < MAX_SLOT_BITS) {
      rehash(bits + 1);
    } else {
      throw new HyperrectException(
          ErrorCode.LIMIT_EXCEEDED, "One machine cannot hold more than " + size + " distinct keys");
    }
  }

  /** Makes the window cover every key, with room to grow, unless it would be too sparse. */
  private boolean widenWindow() {
    long places = (long) MAX_SPARSENESS * size;
    long limit =
        Math.min(
            1L << MAX_SLOT_BITS,
            Math.max(places, Math.min(CACHED_PLACES, MAX_SPARSENESS * places)));
    long lowest = window.length == 0 ? Long.MAX_VALUE : base;
    long highest = window.length == 0 ? Long.MIN_VALUE : base + window.length - 1;
    for (int slot = 0; slot < table.length; slot += 2) {
      if (table[slot + 1] != 0) {
        lowest = Math.min(lowest, table[slot]);
        highest = Math.max(highest, table[slot]);
        if (Long.compareUnsigned(highest - lowest, limit) >= 0) {
          return false;
        }
      }
    }
    long spare = (highest - lowest) / 2;
    if (lowest < Long.MIN_VALUE + spare || highest > Long.MAX_VALUE - spare) {
      return false;
    }
    boolean downwards = window.length > 0 && lowest < base;
    long newBase = downwards ? lowest - spare : lowest;
    int[] wider = new int[(int) (highest - lowest + spare) + 1];
    if (window.length > 0) {
      System.arraycopy(window, 0, wider, (int) (base - newBase), window.length);
    }
    window = wider;
    base = newBase;
    return true;
  }

  /** Moves the hashed keys into the window, or else into a new table of {@code 2^bits} slots. */
  private void rehash(int bits) {
    long[] old = table;
    table = new long[2 << bits];
    shift = Long.SIZE - bits;
    for (int from = 0; from < old.length; from += 2) {
      if (old[from + 1] == 0) {
        continue;
      }
      if (inWindow(old[from])) {
        window[(int) (old[from] - base)] = (int) old[from + 1];
        hashed--;
      } else {
        int to = slotOf(old[from]);
        table[to] = old[from];
        table[to + 1] = old[from + 1];
      }
    }
  }
}
