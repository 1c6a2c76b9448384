package io.hyperrect.engine.data.column;

import java.util.IdentityHashMap;
import java.util.List;

/**
 * Joins text columns end to end. Parts with one dictionary keep it. Otherwise the dictionaries are
 * merged for as long as their texts recur, and after that their pages are taken over uncopied.
 */
final class TextConcatenation {

  private static final int LONG_TEXT_BYTES = 256;

  private final TextBuilder builder = new TextBuilder();
  private final IdentityHashMap<TextDictionary, Input> inputs = new IdentityHashMap<>();

  /** What is known of one of the parts' dictionaries. */
  private static final class Input {
    long rows;
    long rowsLeft;

    /** The new codes found so far, where its entries are added one by one. */
    int[] merged = {};

    /** What its codes gain, once it has been taken over. */
    int shift = -1;
  }

  private TextConcatenation() {}

  static TextColumn of(List<TextColumn> parts, int size) {
    return new TextConcatenation().join(parts, size);
  }

  private TextColumn join(List<TextColumn> parts, int size) {
    TextDictionary only = TextDictionary.EMPTY;
    for (TextColumn part : parts) {
      if (part.dictionary().size() > 1) {
        only = part.dictionary();
        inputs.computeIfAbsent(only, unused -> new Input()).rows += part.size();
      }
    }
    inputs.values().forEach(input -> input.rowsLeft = input.rows);
    int[] codes = new int[size];
    int offset = 0;
    for (TextColumn part : parts) {
      Input input = inputs.get(part.dictionary());
      if (inputs.size() <= 1 || input == null) {
        System.arraycopy(part.codes(), 0, codes, offset, part.size());
      } else {
        recode(part, input, codes, offset);
      }
      offset += part.size();
    }
    return inputs.size() <= 1 ? new TextColumn(only, codes) : builder.column(codes);
  }

  private void recode(TextColumn part, Input input, int[] target, int offset) {
    TextDictionary dictionary = part.dictionary();
    int[] codes = part.codes();
    if (input.rowsLeft == input.rows && 2 * input.rows >= dictionary.size()) {
      if (isWorthMerging(dictionary, input.rows)) {
        input.merged = new int[dictionary.size()];
      } else {
        input.shift = builder.adopt(dictionary);
      }
    }
    int[] merged = input.merged;
    int shift = input.shift;
    for (int row = 0; row < codes.length; row++) {
      int code = codes[row];
      if (shift >= 0) {
        target[offset + row] = code == TextEntries.NULL ? code : code + shift;
      } else if (merged.length == 0) {
        target[offset + row] = builder.add(dictionary, code);
      } else {
        if (merged[code] == TextEntries.NULL) {
          merged[code] = builder.add(dictionary, code);
        }
        target[offset + row] = merged[code];
      }
    }
    input.rowsLeft -= codes.length;
    if (input.rowsLeft == 0) {
      input.merged = new int[0];
    }
  }

  private boolean isWorthMerging(TextDictionary dictionary, long rows) {
    boolean recur = rows >= 2L * (dictionary.size() - 1);
    return builder.isInterning()
        && dictionary.isDistinct()
        && (recur || dictionary.textBytes() < (long) LONG_TEXT_BYTES * dictionary.size());
  }
}
