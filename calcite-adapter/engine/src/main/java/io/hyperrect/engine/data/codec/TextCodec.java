package io.hyperrect.engine.data.codec;

import io.hyperrect.engine.data.column.TextBuilder;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.column.TextDictionary;
import io.hyperrect.engine.data.column.TextEntries;
import java.util.Arrays;

/**
 * The binary form of a text column. Each row is a varint: 0 for NULL, twice the number of a text
 * that came before, or twice the length plus one of a new text, whose bytes follow.
 */
final class TextCodec {
  private TextCodec() {}

  static void write(TextColumn column, FrameWriter out) {
    TextColumn dense = column.compact();
    TextDictionary dictionary = dense.dictionary();
    int[] numbers = new int[dictionary.size()];
    int written = 0;
    out.putBoolean(dictionary.isDistinct());
    for (int code : dense.codes()) {
      if (code == TextEntries.NULL || numbers[code] != 0) {
        out.putCount(2 * numbers[code]);
      } else {
        numbers[code] = ++written;
        out.putCount(2 * dictionary.length(code) + 1);
        out.putRaw(dictionary.page(code), dictionary.start(code), dictionary.end(code));
      }
    }
  }

  static TextColumn read(int rows, FrameReader in) {
    TextBuilder builder = TextBuilder.appending(in.getBoolean());
    int[] codes = new int[rows];
    int[] byNumber = new int[16];
    int count = 1;
    for (int row = 0; row < rows; row++) {
      long tag = in.getVarint();
      if (tag % 2 == 1) {
        int from = in.skip(tag / 2);
        codes[row] = builder.add(in.frame(), from, from + (int) (tag / 2));
        byNumber = count == byNumber.length ? Arrays.copyOf(byNumber, 2 * count) : byNumber;
        byNumber[count++] = codes[row];
      } else if (tag / 2 < count) {
        codes[row] = byNumber[(int) (tag / 2)];
      } else {
        throw FrameReader.corrupt("a row refers to a text that has not come");
      }
    }
    return builder.column(codes);
  }
}
