package io.hyperrect.engine.format.parquet;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.TextBuilder;
import io.hyperrect.engine.data.column.TextEntries;
import java.nio.ByteBuffer;
import java.util.function.IntFunction;

/**
 * Decodes the next so many rows of UTF-8. An entry of the file's dictionary is read once a batch.
 */
final class TextDecoder implements IntFunction<Column> {
  private final PageCursor pages;

  /** Where each entry of the dictionary starts, with its length. */
  private final int[] entryStarts;

  TextDecoder(PageCursor pages) {
    this.pages = pages;
    entryStarts = new int[pages.dictionarySize() + 1];
    for (int id = 0; id < pages.dictionarySize(); id++) {
      skip(pages.dictionary());
      entryStarts[id + 1] = pages.dictionary().position();
    }
  }

  @Override
  public Column apply(int rowCount) {
    TextBuilder texts = new TextBuilder();
    int[] codes = new int[rowCount];
    int[] codesById = new int[pages.dictionarySize()];
    boolean[] nulls = pages.read(rowCount, (from, to) -> read(texts, codesById, codes, from, to));
    return texts.column(NumberDecoder.spread(codes, nulls));
  }

  private void read(TextBuilder texts, int[] codesById, int[] codes, int from, int to) {
    if (pages.isPlain()) {
      ByteBuffer page = pages.plain();
      for (int i = from; i < to; i++) {
        int start = skip(page);
        codes[i] =
            texts.addUtf8(
                page.array(), page.arrayOffset() + start, page.arrayOffset() + page.position());
      }
    } else if (pages.usesDictionary()) {
      byte[] entries = pages.dictionary().array();
      pages.readIds(codes, from, to);
      for (int i = from; i < to; i++) {
        int id = codes[i];
        if (codesById[id] == TextEntries.NULL) {
          codesById[id] =
              texts.addUtf8(entries, entryStarts[id] + Integer.BYTES, entryStarts[id + 1]);
        }
        codes[i] = codesById[id];
      }
    } else {
      for (int i = from; i < to; i++) {
        byte[] value = pages.reader().readBytes().getBytesUnsafe();
        codes[i] = texts.addUtf8(value, 0, value.length);
      }
    }
  }

  /** Moves past a plain value, and returns where its bytes start. */
  private static int skip(ByteBuffer values) {
    int length = values.getInt();
    int start = values.position();
    if (length < 0 || length > values.remaining()) {
      throw new IllegalStateException("a text is longer than its page");
    }
    values.position(start + length);
    return start;
  }
}
