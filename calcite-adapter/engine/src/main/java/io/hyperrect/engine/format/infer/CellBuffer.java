package io.hyperrect.engine.format.infer;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/**
 * The text of one column in one chunk of a file: for each row a range of UTF-8 bytes, and whether
 * it stood in quotes. A thread fills the same object again for each chunk.
 */
public final class CellBuffer {
  private byte[] bytes = new byte[0];
  private int[] starts = new int[16];
  private int[] ends = new int[16];
  private boolean[] quoted = new boolean[16];
  private int size;

  public void clear() {
    size = 0;
  }

  /** Sets the bytes that the ranges lie in. */
  public void refer(byte[] text) {
    bytes = text;
  }

  public void add(int start, int end, boolean inQuotes) {
    if (size == starts.length) {
      starts = Arrays.copyOf(starts, 2 * size);
      ends = Arrays.copyOf(ends, 2 * size);
      quoted = Arrays.copyOf(quoted, 2 * size);
    }
    starts[size] = start;
    ends[size] = end;
    quoted[size] = inQuotes;
    size++;
  }

  /** Adds empty cells until there are that many. */
  public void pad(int rowCount) {
    while (size < rowCount) {
      add(0, 0, false);
    }
  }

  /** Turns each doubled quote of a cell into one, in place. */
  public void undouble(int row, byte quote) {
    int end = starts[row];
    int next = end;
    while (next < ends[row]) {
      byte character = bytes[next];
      bytes[end++] = character;
      next += character == quote ? 2 : 1;
    }
    ends[row] = end;
  }

  public int size() {
    return size;
  }

  public String text(int row) {
    return new String(bytes, starts[row], ends[row] - starts[row], UTF_8);
  }

  public boolean isQuoted(int row) {
    return quoted[row];
  }

  /** Whether no cell has a character or quotes. */
  boolean areEmpty() {
    for (int row = 0; row < size; row++) {
      if (starts[row] < ends[row] || quoted[row]) {
        return false;
      }
    }
    return true;
  }

  byte[] bytes() {
    return bytes;
  }

  int start(int row) {
    return starts[row];
  }

  int end(int row) {
    return ends[row];
  }
}
