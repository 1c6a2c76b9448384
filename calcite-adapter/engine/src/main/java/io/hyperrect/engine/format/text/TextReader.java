package io.hyperrect.engine.format.text;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.format.infer.CellBuffer;
import io.hyperrect.engine.format.infer.ColumnParser;
import io.hyperrect.engine.format.table.Field;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.format.table.TableReader;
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

/** Reads splits of text files, a chunk at a time, with the types that opening the table found. */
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
  public boolean mayMatch(Split split, ColumnBounds bounds) {
    return true;
  }

  @Override
  public BatchStream scan(Split split, List<Integer> columns, Cancellation cancellation) {
    TextPart part = parts.apply(split.file());
    try {
      return new Scan(part, split, columns.stream().map(fields::get).toList(), cancellation);
    } catch (IOException e) {
      throw part.file().failure(e);
    }
  }

  /** One reading of one split. It was sound when the table was opened, so any fault is a change. */
  private final class Scan implements BatchStream {
    private final TextPart part;
    private final Split split;
    private final List<Field> wanted;
    private final List<ColumnParser> parsers;
    private final Cancellation cancellation;
    private final Chunks chunks;
    private final Chunks.Chunk chunk = new Chunks.Chunk();
    private final RecordBlock block = new RecordBlock();

    Scan(TextPart part, Split split, List<Field> wanted, Cancellation cancellation)
        throws IOException {
      this.part = part;
      this.split = split;
      this.wanted = wanted;
      this.parsers = wanted.stream().map(field -> new ColumnParser(field, options)).toList();
      this.cancellation = cancellation;
      this.chunks = Chunks.ofSplit(part, chunkBytes, split);
    }

    @Override
    public @Nullable Batch next() {
      try {
        while (chunks.next(chunk)) {
          cancellation.check();
          if (chunk.last && chunk.checksum != split.checksum()) {
            throw changed();
          }
          part.syntax().tokenize(chunk.bytes, chunk.length, block);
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
      Map<String, CellBuffer> cells = new HashMap<>();
      for (int i = 0; i < block.names().size(); i++) {
        cells.put(part.key(block.names().get(i)), block.column(i));
      }
      List<Column> columns = new ArrayList<>();
      for (int i = 0; i < wanted.size(); i++) {
        CellBuffer written = cells.get(part.key(wanted.get(i).key()));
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
