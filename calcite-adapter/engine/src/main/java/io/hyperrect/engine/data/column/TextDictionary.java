package io.hyperrect.engine.data.column;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The immutable texts that the codes of {@link TextColumn}s stand for. Equal codes mean equal
 * texts, but a text may have several codes, and a column need not use them all.
 */
public final class TextDictionary extends TextEntries {
  private static final int STRING_BYTES = 48;
  private static final int FEW_BYTES = 1 << 10;
  private static final int ROWS_PER_KEPT_STRING = 4;
  private static final AtomicLong IDS = new AtomicLong();

  /** The dictionary of a column that has only NULL. */
  static final TextDictionary EMPTY = new TextBuilder().finish(0);

  private final long id = IDS.incrementAndGet();
  private final boolean distinct;
  private final AtomicInteger payers = new AtomicInteger();

  /** The strings made so far, if the texts recur. Threads may race, as strings are immutable. */
  private final @Nullable String @Nullable [] strings;

  TextDictionary(
      byte[][] pages, long[] ends, int[] hashes, long textBytes, boolean distinct, int rowCount) {
    super(pages, ends, hashes, ends.length, textBytes);
    this.distinct = distinct;
    boolean recur = size <= rowCount / ROWS_PER_KEPT_STRING || size + textBytes <= FEW_BYTES;
    this.strings = recur ? new String[size] : null;
  }

  /** The text of a code other than {@link #NULL}. */
  public String string(int code) {
    String text = strings == null ? null : strings[code];
    if (text == null) {
      text = Cesu8.decode(page(code), start(code), end(code));
      if (strings != null) {
        strings[code] = text;
      }
    }
    return text;
  }

  /** Whether no text has two codes. */
  public boolean isDistinct() {
    return distinct;
  }

  /** The most memory that it takes. */
  public long heapBytes() {
    long packed = textBytes + (long) ENTRY_BYTES * size;
    return strings == null ? packed : packed + textBytes + (long) STRING_BYTES * size;
  }

  /** Tells it from every other dictionary, without keeping it in memory. */
  long id() {
    return id;
  }

  AtomicInteger payers() {
    return payers;
  }
}
