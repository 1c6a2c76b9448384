package io.hyperrect.engine.data.column;

import java.util.Arrays;

/**
 * Numbered texts, packed end to end as {@link Cesu8} in pages. No text spans two pages. Code 0 has
 * no bytes, and stands for NULL.
 */
public abstract sealed class TextEntries permits TextDictionary, TextBuilder {
  /** The code of NULL. */
  public static final int NULL = 0;

  /** The memory of an entry besides its bytes. */
  public static final int ENTRY_BYTES = Long.BYTES + Integer.BYTES;

  byte[][] pages;

  /** For each code, its page in the upper half and its end there in the lower. */
  long[] ends;

  int[] hashes;
  int size;
  long textBytes;

  TextEntries(byte[][] pages, long[] ends, int[] hashes, int size, long textBytes) {
    this.pages = pages;
    this.ends = ends;
    this.hashes = hashes;
    this.size = size;
    this.textBytes = textBytes;
  }

  /** The number of codes, with that of NULL. */
  public final int size() {
    return size;
  }

  /** The length of all texts together. */
  public final long textBytes() {
    return textBytes;
  }

  /** The array that holds a text, from its {@link #start} to its {@link #end}. */
  public final byte[] page(int code) {
    return pages[(int) (ends[code] >>> Integer.SIZE)];
  }

  public final int start(int code) {
    long before = ends[Math.max(code - 1, 0)];
    return (before ^ ends[code]) >>> Integer.SIZE == 0 ? (int) before : 0;
  }

  public final int end(int code) {
    return (int) ends[code];
  }

  /** The length in bytes. */
  public final int length(int code) {
    return end(code) - start(code);
  }

  /** The {@link Cesu8#hash} of a text that is not NULL. */
  public final int hash(int code) {
    return hashes[code];
  }

  public final boolean equal(int code, TextEntries other, int otherCode) {
    return hashes[code] == other.hashes[otherCode]
        && holds(code, other.page(otherCode), other.start(otherCode), other.end(otherCode));
  }

  /** Compares two texts by their UTF-16 units. */
  public final int compare(int code, TextEntries other, int otherCode) {
    return Arrays.compareUnsigned(
        page(code),
        start(code),
        end(code),
        other.page(otherCode),
        other.start(otherCode),
        other.end(otherCode));
  }

  /**
   * Eight bytes from an offset on, padded with zeros. Among texts that agree before the offset, a
   * smaller unsigned prefix means a smaller text; equal prefixes decide nothing.
   */
  public final long prefix(int code, int offset) {
    int start = start(code);
    return Cesu8.prefix(page(code), start + Math.min(offset, end(code) - start), end(code));
  }

  final boolean holds(int code, byte[] bytes, int from, int to) {
    int start = start(code);
    return end(code) - start == to - from && Cesu8.equal(page(code), start, bytes, from, to - from);
  }
}
