package io.hyperrect.engine.format.parquet;

import io.airlift.compress.Decompressor;
import io.airlift.compress.lz4.Lz4Decompressor;
import io.airlift.compress.snappy.SnappyCompressor;
import io.airlift.compress.snappy.SnappyDecompressor;
import io.airlift.compress.zstd.ZstdDecompressor;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.zip.GZIPInputStream;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.compression.CompressionCodecFactory;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.jspecify.annotations.Nullable;

/**
 * Parquet's compression in plain Java. The library's own codecs need Hadoop for GZIP, and native
 * code for the rest. It writes only Snappy, which every reader knows.
 */
public final class Codecs implements CompressionCodecFactory {
  /** Expands one page into an array of its declared size, and returns the bytes written. */
  private interface Expander {
    int expand(byte[] page, byte[] target) throws IOException;
  }

  @Override
  public BytesInputDecompressor getDecompressor(CompressionCodecName codec) {
    throw new UnsupportedOperationException("The library reads only footers");
  }

  @Override
  public BytesInputCompressor getCompressor(CompressionCodecName codec) {
    SnappyCompressor snappy = new SnappyCompressor();
    return new BytesInputCompressor() {
      @Override
      public BytesInput compress(BytesInput page) throws IOException {
        byte[] plain = bytesOf(page);
        byte[] packed = new byte[snappy.maxCompressedLength(plain.length)];
        int size = snappy.compress(plain, 0, plain.length, packed, 0, packed.length);
        return BytesInput.from(packed, 0, size);
      }

      @Override
      public CompressionCodecName getCodecName() {
        return CompressionCodecName.SNAPPY;
      }

      @Override
      public void release() {}
    };
  }

  @Override
  public void release() {}

  /** A page's bytes, of which its header gives the number. */
  static byte[] expand(CompressionCodecName codec, byte[] page, int size) throws IOException {
    Expander expander = expander(codec);
    if (expander == null) {
      return page;
    }
    byte[] target = new byte[size];
    if (size > 0 && expander.expand(page, target) != size) {
      throw new IOException("a page is shorter than its header says");
    }
    return target;
  }

  static boolean canRead(CompressionCodecName codec) {
    return codec != CompressionCodecName.BROTLI && codec != CompressionCodecName.LZO;
  }

  private static @Nullable Expander expander(CompressionCodecName codec) {
    return switch (codec) {
      case UNCOMPRESSED -> null;
      case SNAPPY -> inOneBlock(new SnappyDecompressor());
      case ZSTD -> inOneBlock(new ZstdDecompressor());
      case LZ4_RAW -> inOneBlock(new Lz4Decompressor());
      case LZ4 -> Codecs::expandHadoopLz4;
      case GZIP -> Codecs::expandGzip;
      case BROTLI, LZO -> throw new IllegalArgumentException(codec + " is not supported");
    };
  }

  private static Expander inOneBlock(Decompressor decompressor) {
    return (page, target) ->
        decompressor.decompress(page, 0, page.length, target, 0, target.length);
  }

  private static int expandGzip(byte[] page, byte[] target) throws IOException {
    try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(page), 1 << 16)) {
      int size = in.readNBytes(target, 0, target.length);
      // Reaching the end is what verifies the checksum.
      return in.read() < 0 ? size : -1;
    }
  }

  /** Hadoop puts both sizes before each block. Early versions of Arrow wrote one bare block. */
  private static int expandHadoopLz4(byte[] page, byte[] target) {
    Decompressor lz4 = new Lz4Decompressor();
    ByteBuffer in = ByteBuffer.wrap(page);
    int size = 0;
    while (in.remaining() >= 2 * Integer.BYTES) {
      int plain = in.getInt();
      int packed = in.getInt();
      if (plain < 0 || plain > target.length - size || packed < 0 || packed > in.remaining()) {
        break;
      }
      size += lz4.decompress(page, in.position(), packed, target, size, plain);
      in.position(in.position() + packed);
    }
    return size > 0 ? size : lz4.decompress(page, 0, page.length, target, 0, target.length);
  }

  static byte[] bytesOf(BytesInput input) throws IOException {
    if (input.size() == 0) {
      return new byte[0];
    }
    ByteBuffer view = input.toInputStream().slice(Math.toIntExact(input.size()));
    if (view.hasArray() && view.arrayOffset() == 0 && view.array().length == view.remaining()) {
      return view.array();
    }
    byte[] bytes = new byte[view.remaining()];
    view.get(bytes);
    return bytes;
  }
}
