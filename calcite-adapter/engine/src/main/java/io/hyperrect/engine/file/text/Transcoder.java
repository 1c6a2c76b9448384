package io.hyperrect.engine.file.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;

/** Text in any encoding as UTF-8. It delivers all that is sound before it fails on what is not. */
final class Transcoder extends InputStream {
  private static final int BUFFER = 1 << 13;

  private final InputStream source;
  private final CharsetDecoder decoder;
  private final ByteBuffer undecoded = ByteBuffer.allocate(BUFFER);

  /** Large enough that decoding never stops between the halves of a surrogate pair. */
  private final CharBuffer decoded = CharBuffer.allocate(2 * BUFFER);

  private ByteBuffer ready = ByteBuffer.allocate(0);
  private CoderResult result = CoderResult.UNDERFLOW;
  private boolean ended;

  Transcoder(InputStream source, Charset charset) {
    this.source = source;
    this.decoder = charset.newDecoder();
  }

  @Override
  public int read() throws IOException {
    return fill() ? ready.get() & 0xff : -1;
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    if (length > 0 && !fill()) {
      return -1;
    }
    int count = Math.min(length, ready.remaining());
    ready.get(target, offset, count);
    return count;
  }

  @Override
  public void close() throws IOException {
    source.close();
  }

  private boolean fill() throws IOException {
    while (!ready.hasRemaining()) {
      if (result.isError()) {
        result.throwException();
      } else if (ended) {
        return false;
      }
      byte[] more = source.readNBytes(undecoded.remaining());
      ended = more.length == 0;
      result = decoder.decode(undecoded.put(more).flip(), decoded.clear(), ended);
      undecoded.compact();
      ready = ByteBuffer.wrap(decoded.flip().toString().getBytes(UTF_8));
    }
    return true;
  }
}
