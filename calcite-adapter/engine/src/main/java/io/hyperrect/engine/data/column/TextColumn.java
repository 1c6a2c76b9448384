package io.hyperrect.engine.data.column;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Text, as a code for each row into a {@link TextDictionary}. Where values recur the dictionary is
 * small, and work is done once for each entry. Where they do not, it is simply their packed bytes.
 *
 * <p>Slices and gathered rows share the dictionary, so they cost what integers do. But a few rows
 * must not keep a large dictionary alive behind the budget's back: unless some holder {@link #paid
 * pays} for it, {@link #gather} copies the texts that it needs.
 */
public final class TextColumn extends Column {
  private static final int LENGTH_BYTES = 4;

  /** A column is sparse in a dictionary that has more than so many entries for each row. */
  private static final int ENTRIES_PER_ROW = 4;

  private static final int NEGLIGIBLE_BYTES = 1 << 12;

  private final TextDictionary dictionary;
  private final int[] codes;

  /** The texts of some codes, where {@link TextEntries#NULL} is NULL. */
  public TextColumn(TextDictionary dictionary, int[] codes) {
    this(dictionary, codes, findNulls(codes));
  }

  private TextColumn(TextDictionary dictionary, int[] codes, boolean @Nullable [] nulls) {
    super(Encoding.OBJECT, nulls);
    this.dictionary = dictionary;
    this.codes = codes;
  }

  /** A column that has only NULL. */
  public static TextColumn ofNulls(int rowCount) {
    return new TextColumn(TextDictionary.EMPTY, new int[rowCount]);
  }

  /** A column that {@link #holdsText}, in this form. */
  public static TextColumn of(Column column) {
    if (column instanceof TextColumn text) {
      return text;
    }
    TextBuilder builder = new TextBuilder();
    int[] codes = new int[column.size()];
    for (int row = 0; row < codes.length; row++) {
      Object value = column.get(row);
      codes[row] = value == null ? TextEntries.NULL : builder.add((String) value);
    }
    return builder.column(codes);
  }

  /** Whether each value is NULL or a string. */
  public static boolean holdsText(Column column) {
    if (column instanceof ObjectColumn objects) {
      for (Object value : objects.values()) {
        if (value != null && !(value instanceof String)) {
          return false;
        }
      }
      return true;
    }
    return column instanceof TextColumn;
  }

  public TextDictionary dictionary() {
    return dictionary;
  }

  public int[] codes() {
    return codes;
  }

  @Override
  public int size() {
    return codes.length;
  }

  @Override
  public @Nullable String get(int row) {
    return codes[row] == TextEntries.NULL ? null : dictionary.string(codes[row]);
  }

  /** Compares two values that are not NULL, by their UTF-16 units. */
  public int compare(int row, TextColumn other, int otherRow) {
    return dictionary.compare(codes[row], other.dictionary, other.codes[otherRow]);
  }

  /** The same with a string. Their first characters most often decide, and nothing is decoded. */
  public int compare(int row, String other) {
    int code = codes[row];
    byte[] page = dictionary.page(code);
    int start = dictionary.start(code);
    int common = Math.min(dictionary.end(code) - start, other.length());
    for (int i = 0; i < common && page[start + i] >= 0; i++) {
      if (page[start + i] != other.charAt(i)) {
        return page[start + i] - other.charAt(i);
      }
    }
    return dictionary.string(code).compareTo(other);
  }

  /**
   * For each row a number that compares with the others as its text does: 0 for NULL, and then 1, 2
   * and so on. It sorts the entries that the rows use.
   */
  public int[] ranks() {
    return TextRanks.of(compact());
  }

  @Override
  public TextColumn gather(int[] rows, int count) {
    int[] gathered = new int[count];
    for (int i = 0; i < count; i++) {
      gathered[i] = codes[rows[i]];
    }
    TextColumn shared = withCodes(gathered);
    return dictionary.payers().get() > 0 ? shared : shared.compact();
  }

  @Override
  public TextColumn slice(int from, int to) {
    return withCodes(Arrays.copyOfRange(codes, from, to));
  }

  @Override
  public TextColumn compact() {
    return dictionary.size() > (long) ENTRIES_PER_ROW * codes.length
            && dictionary.heapBytes() > NEGLIGIBLE_BYTES
        ? copy()
        : this;
  }

  /** The same values in a dictionary that has nothing else. */
  private TextColumn copy() {
    TextBuilder builder = new TextBuilder();
    int[] copied = new int[codes.length];
    for (int row = 0; row < copied.length; row++) {
      copied[row] = builder.add(dictionary, codes[row]);
    }
    return new TextColumn(builder.finish(copied.length), copied, nulls());
  }

  @Override
  public void paid(boolean held) {
    // A holder of fewer rows is charged for only a part of the dictionary.
    if (codes.length >= dictionary.size() - 1) {
      dictionary.payers().addAndGet(held ? 1 : -1);
    }
  }

  @Override
  public long bytes() {
    long bytes = (long) LENGTH_BYTES * codes.length;
    for (int code : codes) {
      bytes += dictionary.length(code);
    }
    return bytes;
  }

  private TextColumn withCodes(int[] some) {
    return new TextColumn(dictionary, some, nulls() == null ? null : findNulls(some));
  }

  private static boolean @Nullable [] findNulls(int[] codes) {
    int signs = 0;
    for (int code : codes) {
      signs |= code - 1;
    }
    if (signs >= 0) {
      return null;
    }
    boolean[] nulls = new boolean[codes.length];
    for (int row = 0; row < nulls.length; row++) {
      nulls[row] = codes[row] == TextEntries.NULL;
    }
    return nulls;
  }
}
