package io.hyperrect.engine.format.parquet;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.apache.parquet.bytes.ByteBufferInputStream;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.ValuesType;
import org.apache.parquet.column.page.DataPage;
import org.apache.parquet.column.page.DataPageV1;
import org.apache.parquet.column.page.DataPageV2;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.column.values.RequiresPreviousReader;
import org.apache.parquet.column.values.ValuesReader;
import org.jspecify.annotations.Nullable;

/** Walks the pages of a column that is not nested, and says which rows have a value, and where. */
final class PageCursor {
  private final ColumnDescriptor column;
  private final PageReader pages;
  private final ByteBuffer dictionary;
  private final int dictionarySize;
  private int rowsLeft;
  private Encoding encoding = Encoding.PLAIN;
  private byte[] bytes = {};
  private ByteBuffer values = littleEndian(bytes);
  private @Nullable RunDecoder levels;
  private @Nullable ValuesReader oldLevels;
  private @Nullable RunDecoder ids;
  private @Nullable ValuesReader reader;

  /** Takes the values of some rows, all in the cursor's current page. */
  interface Values {
    /** Puts them side by side, with no gaps for NULL. */
    void read(int from, int to);
  }

  PageCursor(ColumnDescriptor column, PageReader pages) throws IOException {
    this.column = column;
    this.pages = pages;
    DictionaryPage page = pages.readDictionaryPage();
    dictionary = littleEndian(page == null ? new byte[0] : Codecs.bytesOf(page.getBytes()));
    dictionarySize = page == null ? 0 : page.getDictionarySize();
    if (dictionarySize > dictionary.capacity()) {
      throw new IllegalStateException("its dictionary is shorter than its header says");
    }
  }

  /** The dictionary's values, encoded plainly. */
  ByteBuffer dictionary() {
    return dictionary;
  }

  int dictionarySize() {
    return dictionarySize;
  }

  /** Moves over so many rows, and returns which are NULL, unless none is. */
  boolean @Nullable [] read(int rowCount, Values target) {
    boolean optional = column.getMaxDefinitionLevel() > 0;
    int[] defined = new int[optional ? rowCount : 0];
    int present = 0;
    for (int row = 0; row < rowCount; ) {
      while (rowsLeft == 0) {
        nextPage();
      }
      int rows = Math.min(rowsLeft, rowCount - row);
      int count = optional ? readLevels(defined, row, row + rows) : rows;
      if (count > 0) {
        target.read(present, present + count);
      }
      present += count;
      row += rows;
      rowsLeft -= rows;
    }
    if (present == rowCount) {
      return null;
    }
    boolean[] nulls = new boolean[rowCount];
    for (int row = 0; row < rowCount; row++) {
      nulls[row] = defined[row] == 0;
    }
    return nulls;
  }

  boolean isPlain() {
    return encoding == Encoding.PLAIN;
  }

  boolean usesDictionary() {
    return encoding.usesDictionary();
  }

  /** The values of a plain page. Its reader moves the position past what it takes. */
  ByteBuffer plain() {
    return values;
  }

  /** Reads the next places in the dictionary. */
  void readIds(int[] target, int from, int to) {
    if (ids == null) {
      int width = values.get();
      ids = new RunDecoder(bytes, values.position(), values.limit(), width);
    }
    ids.read(target, from, to);
  }

  /** Reads the next places in the dictionary, and gives the entries there. */
  void readEntries(long[] entries, long[] target, int from, int to) {
    int[] places = new int[to - from];
    readIds(places, 0, places.length);
    for (int i = 0; i < places.length; i++) {
      target[from + i] = entries[places[i]];
    }
  }

  /** The library's reader, for a page in any other encoding. */
  ValuesReader reader() {
    return requireNonNull(reader);
  }

  private int readLevels(int[] defined, int from, int to) {
    if (levels != null) {
      levels.read(defined, from, to);
    } else {
      for (int row = from; row < to; row++) {
        defined[row] = requireNonNull(oldLevels).readInteger();
      }
    }
    int present = 0;
    for (int row = from; row < to; row++) {
      present += defined[row] == 0 ? 0 : 1;
    }
    return present;
  }

  private void nextPage() {
    // A page may take much of the heap, so the last one goes first.
    open(new byte[0]);
    levels = null;
    oldLevels = null;
    ids = null;
    DataPage page = pages.readPage();
    if (page == null || page.getValueCount() < 0) {
      throw new IllegalStateException("it has fewer values than rows");
    }
    rowsLeft = page.getValueCount();
    try {
      if (page instanceof DataPageV2 parts) {
        byte[] runs = Codecs.bytesOf(parts.getDefinitionLevels());
        levels = new RunDecoder(runs, 0, runs.length, 1);
        open(Codecs.bytesOf(parts.getData()));
        encoding = parts.getDataEncoding();
      } else {
        openWhole((DataPageV1) page);
      }
      if (!isPlain() && !usesDictionary()) {
        ValuesReader next = encoding.getValuesReader(column, ValuesType.VALUES);
        next.initFromPage(rowsLeft, ByteBufferInputStream.wrap(values));
        // Some writers let a page's first value share a prefix with the last of the page before.
        if (next instanceof RequiresPreviousReader dependent
            && reader instanceof RequiresPreviousReader) {
          dependent.setPreviousReader(reader);
        }
        reader = next;
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A page of the first version has its levels and its values in one block. */
  private void openWhole(DataPageV1 page) throws IOException {
    open(Codecs.bytesOf(page.getBytes()));
    encoding = page.getValueEncoding();
    if (column.getMaxDefinitionLevel() == 0) {
      return;
    }
    if (page.getDlEncoding() == Encoding.RLE) {
      int end = Integer.BYTES + values.getInt();
      levels = new RunDecoder(bytes, Integer.BYTES, end, 1);
      values.position(end);
    } else {
      ByteBufferInputStream in = ByteBufferInputStream.wrap(values.duplicate());
      oldLevels = page.getDlEncoding().getValuesReader(column, ValuesType.DEFINITION_LEVEL);
      oldLevels.initFromPage(rowsLeft, in);
      values.position((int) in.position());
    }
  }

  private void open(byte[] page) {
    bytes = page;
    values = littleEndian(page);
  }

  private static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }
}
