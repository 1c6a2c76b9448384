package io.hyperrect.engine.data.key;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.column.TextEntries;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Gives each distinct value, NULL included, a code: 0, 1, 2 and so on in order of arrival. It
 * compares whole {@link KeyForm canonical forms}, so a code never stands for two values. Any number
 * of threads may call {@link #find} once nobody adds.
 */
public final class ValueDictionary {
  private final KeyForm form;
  private final LongDictionary longs;
  private final ObjectDictionary objects = new ObjectDictionary();
  private @Nullable TextKeys texts;

  /** The code of each text, by its number in {@link #texts}. */
  private int[] textCodes = {};

  private int nullCode = LongDictionary.MISSING;
  private int size;

  public ValueDictionary(KeyForm form, int expectedSize, boolean spread) {
    this.form = form;
    this.longs = new LongDictionary(expectedSize, spread);
  }

  public int size() {
    return size;
  }

  /** Whether values have been found so close together that an array serves, without hashing. */
  public boolean isDense() {
    return longs.hasWindow();
  }

  /** The code of each row, adding the values that are new. */
  public int[] add(Column column) {
    if (column instanceof TextColumn text) {
      return addTexts(texts().add(text));
    }
    long[] keys = form.longs(column);
    if (keys != null && column.nulls() == null) {
      int others = size - longs.size();
      int[] codes = longs.addAll(keys, others);
      size = longs.size() + others;
      return codes;
    }
    int[] codes = new int[column.size()];
    for (int row = 0; row < codes.length; row++) {
      int code;
      if (column.isNull(row)) {
        nullCode = nullCode == LongDictionary.MISSING ? size : nullCode;
        code = nullCode;
      } else if (keys != null) {
        code = longs.add(keys[row], size);
      } else {
        code = addObject(form.canonical(requireNonNull(column.get(row))));
      }
      size += code == size ? 1 : 0;
      codes[row] = code;
    }
    return codes;
  }

  /** The code of each row, or {@link LongDictionary#MISSING}. */
  public int[] find(Column column) {
    if (column instanceof TextColumn text && texts != null) {
      int[] found = texts.find(text);
      for (int row = 0; row < found.length; row++) {
        found[row] = codeOfText(found[row]);
      }
      return found;
    }
    int[] codes = new int[column.size()];
    long[] keys = form.longs(column);
    for (int row = 0; row < codes.length; row++) {
      if (column.isNull(row)) {
        codes[row] = nullCode;
      } else if (keys != null) {
        codes[row] = longs.find(keys[row]);
      } else {
        Object key = form.canonical(requireNonNull(column.get(row)));
        codes[row] = findObject(key);
      }
    }
    return codes;
  }

  /** The first row of each code from {@code firstCode} on, for codes that {@link #add} gave. */
  public static Selection firstOfEach(int[] codes, int firstCode) {
    int[] rows = new int[codes.length];
    int count = 0;
    for (int row = 0; row < codes.length; row++) {
      rows[count] = row;
      count += (firstCode + count - 1 - codes[row]) >>> 31;
    }
    return new Selection(rows, count);
  }

  private TextKeys texts() {
    texts = texts == null ? new TextKeys() : texts;
    return texts;
  }

  /** Turns numbers of texts into codes, in place. */
  private int[] addTexts(int[] numbers) {
    if (textCodes.length < texts().size()) {
      int known = textCodes.length;
      textCodes = Arrays.copyOf(textCodes, Math.max(texts().size(), known + known / 2));
      Arrays.fill(textCodes, known, textCodes.length, LongDictionary.MISSING);
    }
    int[] codes = textCodes;
    codes[TextEntries.NULL] = nullCode;
    for (int row = 0; row < numbers.length; row++) {
      if (codes[numbers[row]] == LongDictionary.MISSING) {
        codes[numbers[row]] = size++;
      }
      numbers[row] = codes[numbers[row]];
    }
    nullCode = codes[TextEntries.NULL];
    return numbers;
  }

  private int codeOfText(int number) {
    return number > 0 ? textCodes[number] : number == 0 ? nullCode : LongDictionary.MISSING;
  }

  private int findObject(Object key) {
    if (key instanceof String text && texts != null) {
      return codeOfText(texts.find(text));
    }
    return key instanceof Long number ? longs.find(number) : objects.find(key);
  }

  private int addObject(Object key) {
    if (key instanceof String text) {
      return addTexts(new int[] {texts().add(text)})[0];
    }
    return key instanceof Long number ? longs.add(number, size) : objects.add(key, size);
  }
}
