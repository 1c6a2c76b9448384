package io.hyperrect.engine.file.table;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Makes the equal strings of one column one object. Any thread may use it.
 *
 * <p>Look-ups take no lock: entries are immutable, and one that a thread does not see yet is found
 * again under the lock. The pool stops growing at {@value #MAX_ENTRIES} strings.
 */
public final class StringPool {
  private static final int MAX_ENTRIES = 1 << 17;
  private static final int MAX_BYTES = 256;

  /** Bounds the work for strings whose hashes collide. */
  private static final int MAX_PROBES = 32;

  private record Entry(int hash, byte[] bytes, String text) {}

  private volatile @Nullable Entry[] table = new Entry[64];
  private volatile int size;

  /** A view for one thread and one run of rows. */
  public Cursor cursor() {
    return new Cursor();
  }

  /** Stops looking into a full pool once that has proved to be in vain. */
  public final class Cursor {
    private int credit = 256;

    private Cursor() {}

    /** The string that the UTF-8 bytes spell. */
    public String get(byte[] bytes, int from, int to) {
      if (credit < 0 || to - from > MAX_BYTES) {
        return new String(bytes, from, to - from, UTF_8);
      }
      int hash = hash(bytes, from, to);
      @Nullable Entry[] entries = table;
      int slot = slot(entries, hash, bytes, from, to);
      Entry entry = slot < 0 ? null : entries[slot];
      if (entry != null && matches(entry, hash, bytes, from, to)) {
        credit += 4;
        return entry.text;
      }
      if (slot < 0 || size >= MAX_ENTRIES) {
        credit--;
        return new String(bytes, from, to - from, UTF_8);
      }
      return add(hash, Arrays.copyOfRange(bytes, from, to));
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

  private synchronized String add(int hash, byte[] bytes) {
    if (2 * size >= table.length) {
      @Nullable Entry[] larger = new Entry[2 * table.length];
      for (Entry entry : table) {
        if (entry != null) {
          put(larger, entry);
        }
      }
      table = larger;
    }
    Entry entry = new Entry(hash, bytes, new String(bytes, UTF_8));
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
