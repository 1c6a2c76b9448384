package io.hyperrect.engine.data.column;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/**
 * Gives texts codes, from 1 on, and makes a column of them. A text that it has seen gets the same
 * code again. Once texts prove to recur too rarely to pay for the look-ups it only appends, unless
 * it is {@link #exact}. One thread may add; any number may {@link #find} once nobody adds.
 */
public final class TextBuilder extends TextEntries {
  /** What {@link #find} gives for a text that is not there. */
  public static final int MISSING = -1;

  /** Small enough that no collector treats a page as a huge object. */
  private static final int PAGE_BYTES = 1 << 18;

  /** A look-up costs little beside copying so many bytes, so such a text is always looked up. */
  private static final int LONG_TEXT_BYTES = 256;

  /** So many entries are looked up in any case, as their table stays in the cache. */
  private static final int TRIAL_ENTRIES = 1 << 17;

  private static final int ENTRIES_PER_HIT = 2;

  /** A kernel fills a new table for each vector, so a small one grows in long strides. */
  private static final int SMALL_SLOTS = 1 << 13;

  private final int trialEntries;

  /** A hash in the upper half and a code in the lower, so that a miss touches nothing else. */
  private long[] slots = new long[16];

  private int hashed;
  private long hits;
  private boolean interning = true;
  private boolean distinct = true;
  private int pageCount = 1;
  private int used;

  public TextBuilder() {
    this(TRIAL_ENTRIES);
  }

  private TextBuilder(int trialEntries) {
    super(new byte[][] {new byte[32]}, new long[8], new int[8], 1, 0);
    this.trialEntries = trialEntries;
  }

  /** A builder that never gives a text two codes. */
  public static TextBuilder exact() {
    return new TextBuilder(Integer.MAX_VALUE);
  }

  /** A builder that does not look for repeats, and may be told that there will be none. */
  public static TextBuilder appending(boolean distinct) {
    TextBuilder builder = new TextBuilder();
    builder.interning = false;
    builder.distinct = distinct;
    return builder;
  }

  public int add(String text) {
    byte[] bytes = Cesu8.encode(text);
    return add(bytes, 0, bytes.length);
  }

  /** Adds some {@link Cesu8}. */
  public int add(byte[] bytes, int from, int to) {
    return add(bytes, from, to, Cesu8.hash(bytes, from, to));
  }

  /** Adds a text, or NULL, of another dictionary. */
  public int add(TextEntries other, int code) {
    return code == NULL
        ? NULL
        : add(other.page(code), other.start(code), other.end(code), other.hash(code));
  }

  private int add(byte[] bytes, int from, int to, int hash) {
    if (!interning && to - from < LONG_TEXT_BYTES) {
      return append(bytes, from, to, hash);
    }
    int slot = slotOf(bytes, from, to, hash);
    if (slots[slot] != 0) {
      hits++;
      return (int) slots[slot];
    }
    int code = append(bytes, from, to, hash);
    slots[slot] = (long) hash << Integer.SIZE | code;
    if (++hashed >= slots.length / 2) {
      growTable();
    }
    return code;
  }

  /** Adds some UTF-8, in which what is malformed becomes the replacement character. */
  public int addUtf8(byte[] bytes, int from, int to) {
    return Cesu8.isPlainUtf8(bytes, from, to)
        ? add(bytes, from, to)
        : add(new String(bytes, from, to - from, UTF_8));
  }

  /** The code that an {@link #exact} builder gave another dictionary's text. */
  public int find(TextEntries other, int code) {
    return code == NULL
        ? NULL
        : find(other.page(code), other.start(code), other.end(code), other.hash(code));
  }

  public int find(String text) {
    byte[] bytes = Cesu8.encode(text);
    return find(bytes, 0, bytes.length, Cesu8.hash(bytes, 0, bytes.length));
  }

  private int find(byte[] bytes, int from, int to, int hash) {
    long entry = slots[slotOf(bytes, from, to, hash)];
    return entry == 0 ? MISSING : (int) entry;
  }

  /** The column of some codes that it has given. It keeps the array. */
  public TextColumn column(int[] codes) {
    return new TextColumn(finish(codes.length), codes);
  }

  /** The texts so far, for a column of so many rows. */
  TextDictionary finish(int rowCount) {
    trimPage();
    return new TextDictionary(
        Arrays.copyOf(pages, pageCount),
        Arrays.copyOf(ends, size),
        Arrays.copyOf(hashes, size),
        textBytes,
        distinct,
        rowCount);
  }

  boolean isInterning() {
    return interning;
  }

  private void stopInterning() {
    interning = false;
    distinct = false;
  }

  /** Takes all texts of a dictionary without copying them, and returns what their codes gain. */
  int adopt(TextDictionary other) {
    stopInterning();
    trimPage();
    int shift = size - 1;
    reserve(Math.addExact(shift, other.size));
    for (int code = 1; code < other.size; code++) {
      ends[shift + code] = other.ends[code] + ((long) pageCount << Integer.SIZE);
    }
    System.arraycopy(other.hashes, 1, hashes, size, other.size - 1);
    size += other.size - 1;
    textBytes += other.textBytes;
    for (byte[] page : other.pages) {
      addPage(page);
    }
    addPage(new byte[0]);
    return shift;
  }

  private int slotOf(byte[] bytes, int from, int to, int hash) {
    long[] table = slots;
    int slot = hash & (table.length - 1);
    for (long entry = table[slot]; entry != 0; entry = table[slot]) {
      if ((int) (entry >> Integer.SIZE) == hash && holds((int) entry, bytes, from, to)) {
        break;
      }
      slot = (slot + 1) & (table.length - 1);
    }
    return slot;
  }

  private int append(byte[] bytes, int from, int to, int hash) {
    int length = to - from;
    if (length > pages[pageCount - 1].length - used) {
      makeRoom(length);
    }
    reserve(size + 1);
    System.arraycopy(bytes, from, pages[pageCount - 1], used, length);
    used += length;
    textBytes += length;
    ends[size] = (long) (pageCount - 1) << Integer.SIZE | used;
    hashes[size] = hash;
    return size++;
  }

  private void makeRoom(int length) {
    if (length <= PAGE_BYTES - used) {
      int capacity = Math.min(PAGE_BYTES, Math.max(used + length, 4 * used));
      pages[pageCount - 1] = Arrays.copyOf(pages[pageCount - 1], capacity);
    } else {
      trimPage();
      addPage(new byte[Math.max(length, PAGE_BYTES)]);
    }
  }

  private void trimPage() {
    if (pages[pageCount - 1].length - used > used / 16) {
      pages[pageCount - 1] = Arrays.copyOf(pages[pageCount - 1], used);
    }
  }

  private void addPage(byte[] page) {
    if (pageCount == pages.length) {
      pages = Arrays.copyOf(pages, 2 * pageCount);
    }
    pages[pageCount++] = page;
    used = 0;
  }

  private void reserve(int entries) {
    if (entries > ends.length) {
      int capacity = Math.max(entries, ends.length + ends.length / 2);
      ends = Arrays.copyOf(ends, capacity);
      hashes = Arrays.copyOf(hashes, capacity);
    }
  }

  private void growTable() {
    if (hashed >= trialEntries && hits < hashed / ENTRIES_PER_HIT) {
      stopInterning();
    }
    long[] old = slots;
    slots = new long[Math.multiplyExact(old.length, old.length < SMALL_SLOTS ? 8 : 2)];
    for (long entry : old) {
      if (entry != 0) {
        int slot = (int) (entry >> Integer.SIZE) & (slots.length - 1);
        while (slots[slot] != 0) {
          slot = (slot + 1) & (slots.length - 1);
        }
        slots[slot] = entry;
      }
    }
  }
}
