package io.hyperrect.engine.file.text;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.column.Bounds;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.file.cell.Cells;
import io.hyperrect.engine.file.cell.ColumnParser;
import io.hyperrect.engine.file.table.Field;
import io.hyperrect.engine.file.table.FileErrors;
import io.hyperrect.engine.file.table.FileOptions;
import io.hyperrect.engine.file.table.Piece;
import io.hyperrect.engine.file.table.TableReader;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Reads pieces of text files, a chunk at a time, with the types that opening the table found. */
public final class TextReader implements TableReader {
  private final IntFunction<TextPart> parts;
  private final List<Field> fields;
  private final FileOptions options;
  private final int chunkBytes;

  TextReader(IntFunction<TextPart> parts, List<Field> fields, FileOptions options, int chunkBytes) {
    this.parts = parts;
    this.fields = fields;
    this.options = options;
    this.chunkBytes = chunkBytes;
  }

  /** A reader for files that another process has opened. It looks at a file once it needs it. */
  public static TextReader of(
      List<Path> files, List<String> encodings, List<Field> fields, FileOptions options) {
    Map<Integer, TextPart> parts = new ConcurrentHashMap<>();
    return new TextReader(
        index ->
            parts.computeIfAbsent(
                index, unused -> detect(files.get(index), encodings.get(index), options)),
        fields,
        options,
        Chunks.USUAL_BYTES);
  }

  private static TextPart detect(Path file, String encoding, FileOptions options) {
    try {
      return TextPart.detect(
          TextFile.detect(file, Optional.of(Charset.forName(encoding))), options);
    } catch (IOException e) {
      throw FileErrors.unreadable(file, e);
    }
  }

  @Override
  public boolean isColumnar() {
    return false;
  }

  @Override
  public boolean mayMatch(Piece piece, Bounds bounds) {
    return true;
  }

  @Override
  public BatchStream scan(Piece piece, List<Integer> columns, Cancellation cancellation) {
    TextPart part = parts.apply(piece.file());
    try {
      return new Scan(part, piece, columns.stream().map(fields::get).toList(), cancellation);
    } catch (IOException e) {
      throw part.file().failure(e);
    }
  }

  /** One reading of one piece. It was sound when the table was opened, so any fault is a change. */
  private final class Scan implements BatchStream {
    private final TextPart part;
    private final Piece piece;
    private final List<Field> wanted;
    private final List<ColumnParser> parsers;
    private final Cancellation cancellation;
    private final Chunks chunks;
    private final Chunks.Chunk chunk = new Chunks.Chunk();
    private final Block block = new Block();

    Scan(TextPart part, Piece piece, List<Field> wanted, Cancellation cancellation)
        throws IOException {
      this.part = part;
      this.piece = piece;
      this.wanted = wanted;
      this.parsers = wanted.stream().map(field -> new ColumnParser(field, options)).toList();
      this.cancellation = cancellation;
      this.chunks = Chunks.ofPiece(part, chunkBytes, piece);
    }

    @Override
    public @Nullable Batch next() {
      try {
        while (chunks.next(chunk)) {
          cancellation.check();
          if (chunk.last && chunk.checksum != piece.checksum()) {
            throw changed();
          }
          part.syntax().split(chunk.bytes, chunk.length, block);
          if (block.rowCount() > 0) {
            return batch();
          }
        }
        return null;
      } catch (BadRecord e) {
        throw changed();
      } catch (IOException e) {
        throw part.file().failure(e);
      }
    }

    private Batch batch() {
      Map<String, Cells> cells = new HashMap<>();
      for (int i = 0; i < block.names().size(); i++) {
        cells.put(part.key(block.names().get(i)), block.column(i));
      }
      List<Column> columns = new ArrayList<>();
      for (int i = 0; i < wanted.size(); i++) {
        Cells written = cells.get(part.key(wanted.get(i).key()));
        columns.add(
            written == null
                ? wanted.get(i).type().nulls(block.rowCount())
                : parsers.get(i).parse(written, part.syntax().rules()).orElseThrow(this::changed));
      }
      return new Batch(block.rowCount(), columns);
    }

    private HyperrectException changed() {
      return FileErrors.changed(part.file().path());
    }

    @Override
    public void close() {
      try {
        chunks.close();
      } catch (IOException e) {
        throw part.file().failure(e);
      }
    }
  }
}
