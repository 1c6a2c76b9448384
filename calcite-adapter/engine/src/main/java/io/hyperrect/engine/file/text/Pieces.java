package io.hyperrect.engine.file.text;

import io.hyperrect.engine.file.table.FileErrors;
import io.hyperrect.engine.file.table.FileOption;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;

/**
 * Cuts a file into pieces of whole records and hands them, in order, to the threads that ask.
 *
 * <p>Whether a line end ends a record depends on all quotes before it, so one thread cuts at a
 * time. That costs little beside splitting. Cutting the same file again gives the same pieces.
 */
final class Pieces implements Closeable {
  private static final int MAX_RECORD_BYTES = 1 << 28;

  /** The bytes of a piece, and where it lies. One thread uses it for piece after piece. */
  static final class Piece {
    byte[] bytes = new byte[0];
    int length;
    int index;
    long offset;
  }

  private final TextPart part;
  private final int pieceBytes;
  private final int footerLines;
  private final InputStream in;

  private byte[] rest = new byte[0];
  private long offset;
  private int index;
  private boolean ended;

  Pieces(TextPart part, int pieceBytes, int footerLines) throws IOException {
    this.part = part;
    this.pieceBytes = pieceBytes;
    this.footerLines = footerLines;
    this.in = part.file().open();
  }

  /** Fills in the next piece, or returns false if there is none. */
  synchronized boolean next(Piece piece) throws IOException {
    if (ended) {
      return false;
    }
    // Until this call succeeds, so that no other thread goes on after a failure.
    ended = true;
    if (index == 0) {
      offset = part.syntax().start();
      in.skipNBytes(offset);
    }
    piece.index = index++;
    piece.offset = offset;
    int filled = rest.length;
    // What is held back is there for a footer to lie in, and for a look past the limit.
    int heldBack = pieceBytes / 16 + 1;
    for (int wanted = pieceBytes + filled; ; wanted *= 2) {
      if (piece.bytes.length <= wanted) {
        piece.bytes = Arrays.copyOf(piece.bytes, wanted + 2 * heldBack);
      }
      System.arraycopy(rest, 0, piece.bytes, 0, rest.length);
      filled += in.readNBytes(piece.bytes, filled, wanted - filled);
      if (filled < wanted) {
        piece.length = Bytes.beforeLastLines(piece.bytes, filled, footerLines);
        if (piece.length == 0 && piece.index > 0 && footerLines > 0) {
          throw FileOption.FOOTER.invalid(String.valueOf(footerLines), "the footer is too long");
        }
        return true;
      }
      piece.length = part.syntax().cut(piece.bytes, filled - heldBack);
      if (piece.length > 0) {
        rest = Arrays.copyOfRange(piece.bytes, piece.length, filled);
        offset += piece.length;
        ended = false;
        return true;
      } else if (wanted >= MAX_RECORD_BYTES) {
        throw FileErrors.malformed(
            part.file().path(),
            part.file().lineAt(offset),
            "what starts here is over 256 MB long: a quote that is not closed, or one JSON array");
      }
    }
  }

  /** How many pieces were handed out. */
  synchronized int count() {
    return index;
  }

  /** Hands out no more pieces. */
  synchronized void stop() {
    ended = true;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
