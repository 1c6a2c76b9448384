package io.hyperrect.engine.format.parquet;

import com.google.common.io.ByteStreams;
import com.google.common.io.CountingInputStream;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.Set;
import java.util.zip.CRC32;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.page.DataPage;
import org.apache.parquet.column.page.DataPageV1;
import org.apache.parquet.column.page.DataPageV2;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.column.statistics.Statistics;
import org.apache.parquet.format.DataPageHeader;
import org.apache.parquet.format.DataPageHeaderV2;
import org.apache.parquet.format.DictionaryPageHeader;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.PageType;
import org.apache.parquet.format.Util;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.jspecify.annotations.Nullable;

/**
 * The pages of one leaf in one row group, each read when it is needed. The library would read them
 * all first, and a row group may be larger than the heap. The file is open only within a call.
 */
final class ChunkPages implements PageReader {
  private static final int READ_BYTES = 1 << 20;

  /** A page may be so large whatever the footer says, since some writers count wrongly there. */
  private static final int TRUSTED_BYTES = 1 << 24;

  private final Path path;
  private final ColumnChunkMetaData chunk;
  private final BasicFileAttributes version;
  private long position;
  private long valuesLeft;

  /** A page as the file has it. */
  private record Stored(PageHeader header, byte[] body) {}

  ChunkPages(Path path, ColumnChunkMetaData chunk) throws IOException {
    this.path = path;
    this.chunk = chunk;
    this.version = Files.readAttributes(path, BasicFileAttributes.class);
    this.position = chunk.getStartingPos();
    this.valuesLeft = chunk.getValueCount();
  }

  @Override
  public long getTotalValueCount() {
    return chunk.getValueCount();
  }

  /** Must be called before the first data page is read. */
  @Override
  public @Nullable DictionaryPage readDictionaryPage() {
    try {
      Stored page = valuesLeft > 0 ? next(EnumSet.of(PageType.DICTIONARY_PAGE)) : null;
      if (page == null) {
        return null;
      }
      DictionaryPageHeader header = page.header.getDictionary_page_header();
      return new DictionaryPage(
          expand(page.body, page.header.getUncompressed_page_size()),
          header.getNum_values(),
          encoding(header.getEncoding()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public @Nullable DataPage readPage() {
    try {
      while (valuesLeft > 0) {
        Stored page = next(EnumSet.complementOf(EnumSet.of(PageType.DICTIONARY_PAGE)));
        if (page == null) {
          throw new IOException("a dictionary lies among its pages");
        } else if (page.header.getType() != PageType.INDEX_PAGE) {
          DataPage data = page.header.getType() == PageType.DATA_PAGE ? whole(page) : inParts(page);
          valuesLeft -= data.getValueCount();
          return data;
        }
      }
      return null;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Moves past the next page, if it is of one of these types. */
  private @Nullable Stored next(Set<PageType> wanted) throws IOException {
    try (SeekableByteChannel file = Files.newByteChannel(path)) {
      CountingInputStream in =
          new CountingInputStream(
              new BufferedInputStream(Channels.newInputStream(file.position(position))));
      PageHeader header = Util.readPageHeader(in);
      if (!wanted.contains(header.getType())) {
        return null;
      } else if (header.getCompressed_page_size() > chunk.getTotalSize()
          || header.getCompressed_page_size() > version.size() - position) {
        throw new IOException("a page is longer than its column");
      }
      byte[] body = new byte[header.getCompressed_page_size()];
      // The channel takes a buffer outside the heap as large as each read.
      for (int at = 0; at < body.length; at += READ_BYTES) {
        ByteStreams.readFully(in, body, at, Math.min(READ_BYTES, body.length - at));
      }
      position += in.getCount();
      check(header, body);
      return new Stored(header, body);
    }
  }

  private void check(PageHeader header, byte[] body) throws IOException {
    BasicFileAttributes now = Files.readAttributes(path, BasicFileAttributes.class);
    if (now.size() != version.size()
        || !now.lastModifiedTime().equals(version.lastModifiedTime())) {
      throw new IOException("the file changed while it was read");
    } else if (header.isSetCrc()) {
      CRC32 checksum = new CRC32();
      checksum.update(body);
      if ((int) checksum.getValue() != header.getCrc()) {
        throw new IOException("a page's checksum is wrong");
      }
    }
  }

  private DataPage whole(Stored page) throws IOException {
    DataPageHeader header = page.header.getData_page_header();
    int size = page.header.getUncompressed_page_size();
    return new DataPageV1(
        expand(page.body, size),
        header.getNum_values(),
        size,
        noStatistics(),
        encoding(header.getRepetition_level_encoding()),
        encoding(header.getDefinition_level_encoding()),
        encoding(header.getEncoding()));
  }

  /** A page of the second version, whose levels are never compressed. */
  private DataPage inParts(Stored page) throws IOException {
    DataPageHeaderV2 header = page.header.getData_page_header_v2();
    int repetitions = header.getRepetition_levels_byte_length();
    int levels = repetitions + header.getDefinition_levels_byte_length();
    byte[] values = Arrays.copyOfRange(page.body, levels, page.body.length);
    return DataPageV2.uncompressed(
        header.getNum_rows(),
        header.getNum_nulls(),
        header.getNum_values(),
        BytesInput.from(page.body, 0, repetitions),
        BytesInput.from(page.body, repetitions, levels - repetitions),
        encoding(header.getEncoding()),
        header.isIs_compressed()
            ? expand(values, page.header.getUncompressed_page_size() - levels)
            : BytesInput.from(values),
        noStatistics());
  }

  private BytesInput expand(byte[] bytes, int size) throws IOException {
    if (size > chunk.getTotalUncompressedSize() && size > TRUSTED_BYTES) {
      throw new IOException("a page is longer than its column");
    }
    return BytesInput.from(Codecs.expand(chunk.getCodec(), bytes, size));
  }

  private Statistics<?> noStatistics() {
    return Statistics.noopStats(chunk.getPrimitiveType());
  }

  private static Encoding encoding(org.apache.parquet.format.Encoding stored) {
    return Encoding.valueOf(stored.name());
  }
}
