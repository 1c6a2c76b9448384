package io.hyperrect.engine.data.key;

import static com.google.common.base.Preconditions.checkState;

import io.hyperrect.engine.data.column.DictionaryCache;
import io.hyperrect.engine.data.column.TextBuilder;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.column.TextDictionary;
import io.hyperrect.engine.data.column.TextEntries;
import org.jspecify.annotations.Nullable;

/**
 * Numbers distinct texts from 1 on, whatever dictionaries they come in; NULL is 0. Where rows
 * outnumber their dictionary's entries, each entry is looked up once.
 */
final class TextKeys {
  /** A larger dictionary is not borrowed, since it is copied whole if another one follows. */
  private static final long MOST_BORROWED_BYTES = 8 << 20;

  private final TextBuilder texts = TextBuilder.exact();

  /** The dictionary whose codes are the first numbers. */
  private @Nullable TextDictionary borrowed;

  /** By a dictionary's code: 0 if unknown, its number, or minus the size at which it was absent. */
  private final DictionaryCache<int[]> known =
      new DictionaryCache<>(dictionary -> new int[dictionary.size()]);

  /** One more than the greatest number. */
  int size() {
    return texts.size();
  }

  /**
   * Like {@link #add(TextColumn)}, for a caller that neither finds nor writes to the result. The
   * codes of the first dictionary serve as they are, and most often no other comes.
   */
  int[] borrow(TextColumn column) {
    TextDictionary dictionary = column.dictionary();
    if (dictionary.size() == 1) {
      return column.codes();
    } else if (borrowed == null
        && texts.size() == 1
        && dictionary.isDistinct()
        && dictionary.textBytes() + (long) TextEntries.ENTRY_BYTES * dictionary.size()
            <= MOST_BORROWED_BYTES) {
      borrowed = dictionary;
    }
    return dictionary.equals(borrowed) ? column.codes() : add(column);
  }

  int add(String text) {
    copyBorrowed();
    return texts.add(text);
  }

  int[] add(TextColumn column) {
    copyBorrowed();
    TextDictionary dictionary = column.dictionary();
    int[] codes = column.codes();
    int[] numbers = new int[codes.length];
    int[] byCode = known.get(column);
    for (int row = 0; row < codes.length; row++) {
      int code = codes[row];
      if (byCode == null) {
        numbers[row] = texts.add(dictionary, code);
      } else {
        if (byCode[code] <= 0) {
          byCode[code] = texts.add(dictionary, code);
        }
        numbers[row] = byCode[code];
      }
    }
    return numbers;
  }

  /** The text's number, or a negative one. */
  int find(String text) {
    return texts.find(text);
  }

  /** Each row's number, or a negative one. Threads may race, as they all write the same. */
  int[] find(TextColumn column) {
    TextDictionary dictionary = column.dictionary();
    int[] codes = column.codes();
    int[] numbers = new int[codes.length];
    int[] byCode = known.get(column);
    int absent = -texts.size();
    for (int row = 0; row < codes.length; row++) {
      int code = codes[row];
      int number = byCode == null ? 0 : byCode[code];
      if (number <= 0 && number != absent && code != TextEntries.NULL) {
        number = texts.find(dictionary, code);
        if (byCode != null) {
          byCode[code] = number == TextBuilder.MISSING ? absent : number;
        }
      }
      numbers[row] = number;
    }
    return numbers;
  }

  private void copyBorrowed() {
    while (borrowed != null && texts.size() < borrowed.size()) {
      int code = texts.size();
      checkState(texts.add(borrowed, code) == code, "A distinct dictionary repeats a text");
    }
  }
}
