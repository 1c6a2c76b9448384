package io.hyperrect.engine.file.table;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Makes the equal strings of one column one object. Any thread may use it.
 *
 * <p>Look-ups take no lock: entries are immutable, and one that a thread does not see yet is found
 * again under the lock. The pool stops growing at a fixed number of strings.
 */
public final class StringPool {
  /** The memory of a string or an entry, apart from the characters. */
  public static final int OVERHEAD_BYTES = 44;

  private static final int MAX_BYTES = 256;

  /** Bounds the work for strings whose hashes collide. */
  private static final int MAX_PROBES = 32;

  private record Entry(int hash, byte[] bytes, String text) {}

  private volatile @Nullable Entry[] table = new Entry[64];
  private volatile int size;

  private final int capacity;

  private StringPool(int capacity) {
    this.capacity = capacity;
  }

  /** A pool for a column that stays in memory. */
  public static StringPool forTable() {
    return new StringPool(1 << 17);
  }

  /** A small pool, for rows that pass through. */
  public static StringPool forPiece() {
    return new StringPool(1 << 10);
  }

  /** A view for one thread and one run of rows. */
  public Cursor cursor() {
    return new Cursor();
  }

  /** Stops looking into a full pool once that has proved to be in vain. */
  public final class Cursor {
    private int credit = 256;

    private long stringBytes;
    private long poolBytes;

    private Cursor() {}

    /** The memory of the strings that this cursor has made. */
    public long stringBytes() {
      return stringBytes;
    }

    /** The memory that it has added to the pool itself. */
    public long poolBytes() {
      return poolBytes;
    }

    private String make(byte[] bytes, int from, int to) {
      stringBytes += OVERHEAD_BYTES + to - from;
      return new String(bytes, from, to - from, UTF_8);
    }

    /** The string that the UTF-8 bytes spell. */
    public String get(byte[] bytes, int from, int to) {
      if (credit < 0 || to - from > MAX_BYTES) {
        return make(bytes, from, to);
      }
      int hash = hash(bytes, from, to);
      @Nullable Entry[] entries = table;
      int slot = slot(entries, hash, bytes, from, to);
      Entry entry = slot < 0 ? null : entries[slot];
      if (entry != null && matches(entry, hash, bytes, from, to)) {
        credit += 4;
        return entry.text;
      }
      if (slot < 0 || size >= capacity) {
        credit--;
        return make(bytes, from, to);
      }
      poolBytes += OVERHEAD_BYTES + to - from;
      return add(new Entry(hash, Arrays.copyOfRange(bytes, from, to), make(bytes, from, to)));
    }
  }

  private static int hash(byte[] bytes, int from, int to) {
    int hash = 0;
    for (int i = from; i < to; i++) {
      hash = 127 * hash + bytes[i];
    }
    hash *= 0x9E3779B9;
    return hash ^ (hash >>> 15);
  }

  /** The slot that holds the string or is free for it, or -1. */
  private static int slot(@Nullable Entry[] entries, int hash, byte[] bytes, int from, int to) {
    for (int probe = 0; probe < MAX_PROBES; probe++) {
      int slot = (hash + probe) & (entries.length - 1);
      Entry entry = entries[slot];
      if (entry == null || matches(entry, hash, bytes, from, to)) {
        return slot;
      }
    }
    return -1;
  }

  private static boolean matches(Entry entry, int hash, byte[] bytes, int from, int to) {
    return entry.hash == hash && Arrays.equals(entry.bytes, 0, entry.bytes.length, bytes, from, to);
  }

  private synchronized String add(Entry entry) {
    if (2 * size >= table.length) {
      @Nullable Entry[] larger = new Entry[2 * table.length];
      for (Entry old : table) {
        if (old != null) {
          put(larger, old);
        }
      }
      table = larger;
    }
    Entry kept = put(table, entry);
    size = size + 1;
    return kept.text;
  }

  private static Entry put(@Nullable Entry[] entries, Entry entry) {
    int slot = slot(entries, entry.hash, entry.bytes, 0, entry.bytes.length);
    Entry present = slot < 0 ? entry : entries[slot];
    if (present != null) {
      return present;
    }
    entries[slot] = entry;
    return entry;
  }
}
