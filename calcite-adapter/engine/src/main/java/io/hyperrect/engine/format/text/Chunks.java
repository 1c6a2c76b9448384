package io.hyperrect.engine.format.text;

import com.google.common.io.ByteStreams;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOption;
import io.hyperrect.engine.format.table.Split;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.zip.CRC32C;

/**
 * Cuts a file into chunks of whole records and hands them, in order, to the threads that ask.
 *
 * <p>Whether a line end ends a record depends on all quotes before it, so one thread cuts at a
 * time. That costs little beside splitting. Cutting the same file again gives the same chunks.
 */
final class Chunks implements Closeable {
  /** Small enough that a chunk and its cells stay in the processor's cache. */
  static final int USUAL_BYTES = 1 << 19;

  private static final int CHUNKS_PER_SPLIT = 8;

  /** A quote that is never closed must be an error before it has used up the heap. */
  private static final long MAX_RECORD_BYTES =
      Math.min(1 << 28, Long.highestOneBit(Runtime.getRuntime().maxMemory() / 16));

  /** The bytes of a chunk, and where it lies. One thread uses it for chunk after chunk. */
  static final class Chunk {
    byte[] bytes = new byte[0];
    int length;
    int index;
    long offset;
    boolean startsSplit;
    boolean last;

    /** Of its split, up to the end of this chunk. */
    int checksum;
  }

  private final TextPart part;
  private final int chunkBytes;
  private final int footerLines;
  private final boolean oneSplit;
  private final InputStream in;
  private final CRC32C checksum = new CRC32C();

  private byte[] rest = new byte[0];
  private long offset;
  private int index;
  private boolean ended;

  private Chunks(
      TextPart part, int chunkBytes, int footerLines, boolean oneSplit, long start, long end)
      throws IOException {
    this.part = part;
    this.chunkBytes = chunkBytes;
    this.footerLines = footerLines;
    this.oneSplit = oneSplit;
    this.offset = start;
    this.in = ByteStreams.limit(part.file().open(), end);
  }

  /** All records of a file, but for a footer of so many lines. */
  static Chunks ofFile(TextPart part, int chunkBytes, int footerLines) throws IOException {
    boolean oneSplit = !part.file().isSeekable();
    return new Chunks(
        part, chunkBytes, footerLines, oneSplit, part.syntax().start(), Long.MAX_VALUE);
  }

  static Chunks ofSplit(TextPart part, int chunkBytes, Split split) throws IOException {
    int bytes = (int) Math.min(chunkBytes, split.end() - split.start() + 1);
    return new Chunks(part, bytes, 0, true, split.start(), split.end());
  }

  /** Fills in the next chunk, or returns false if there is none. */
  synchronized boolean next(Chunk chunk) throws IOException {
    if (ended) {
      return false;
    }
    // Until this call succeeds, so that no other thread goes on after a failure.
    ended = true;
    if (index == 0) {
      in.skipNBytes(offset);
    }
    chunk.index = index++;
    chunk.offset = offset;
    int filled = rest.length;
    // What is held back is there for a footer to lie in, and for a look past the limit.
    int heldBack = chunkBytes / 16 + 1;
    for (int wanted = chunkBytes + filled; ; wanted *= 2) {
      if (chunk.bytes.length <= wanted) {
        chunk.bytes = Arrays.copyOf(chunk.bytes, wanted + 2 * heldBack);
      }
      System.arraycopy(rest, 0, chunk.bytes, 0, rest.length);
      filled += in.readNBytes(chunk.bytes, filled, wanted - filled);
      if (filled < wanted) {
        chunk.length = Bytes.beforeLastLines(chunk.bytes, filled, footerLines);
        if (chunk.length == 0 && chunk.index > 0 && footerLines > 0) {
          throw FileOption.FOOTER.invalid(String.valueOf(footerLines), "the footer is too long");
        }
        sign(chunk, true);
        return true;
      }
      chunk.length = part.syntax().cut(chunk.bytes, filled - heldBack);
      if (chunk.length > 0) {
        rest = Arrays.copyOfRange(chunk.bytes, chunk.length, filled);
        offset += chunk.length;
        ended = false;
        sign(chunk, false);
        return true;
      } else if (wanted >= MAX_RECORD_BYTES) {
        throw FileErrors.malformed(
            part.file().path(),
            part.file().lineAt(offset),
            "what starts here is over "
                + (MAX_RECORD_BYTES >> 20)
                + " MB long: a quote that is not closed, or one JSON array");
      }
    }
  }

  private void sign(Chunk chunk, boolean last) {
    chunk.last = last;
    chunk.startsSplit = oneSplit ? chunk.index == 0 : chunk.index % CHUNKS_PER_SPLIT == 0;
    if (chunk.startsSplit) {
      checksum.reset();
    }
    checksum.update(chunk.bytes, 0, chunk.length);
    chunk.checksum = (int) checksum.getValue();
  }

  /** How many chunks were handed out. */
  synchronized int count() {
    return index;
  }

  /** Hands out no more chunks. */
  synchronized void stop() {
    ended = true;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
