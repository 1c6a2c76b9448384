package io.hyperrect.engine.file.text;

import com.google.common.base.Utf8;
import io.hyperrect.engine.file.cell.ColumnLoader;
import io.hyperrect.engine.file.cell.Places;
import io.hyperrect.engine.file.table.FileErrors;
import io.hyperrect.engine.file.table.FileOption;
import io.hyperrect.engine.file.table.FileOptions;
import io.hyperrect.engine.file.table.Names;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Threads;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** Reads the pieces of a table's files on all threads, and gives their cells to the columns. */
final class Pass {
  /** What a piece held, besides its cells. */
  record Summary(List<String> names, int rowCount, int comments, int emptyRows) {}

  /** Says that a file proved, after its start, not to be UTF-8. */
  static final class NotUtf8 extends RuntimeException {
    private final int part;

    NotUtf8(int part) {
      this.part = part;
    }

    int part() {
      return part;
    }
  }

  private final List<TextPart> parts;
  private final FileOptions options;
  private final int pieceBytes;
  private final Cancellation cancellation;
  private final Map<String, ColumnLoader> columns = new ConcurrentHashMap<>();

  /** By the part's number in the high half of the key, and the piece's in the low. */
  private final Map<Long, Summary> summaries = Collections.synchronizedMap(new TreeMap<>());

  private final Map<Long, RuntimeException> failures = Collections.synchronizedMap(new TreeMap<>());

  Pass(List<TextPart> parts, FileOptions options, int pieceBytes, Cancellation cancellation) {
    this.parts = parts;
    this.options = options;
    this.pieceBytes = pieceBytes;
    this.cancellation = cancellation;
    // The first file spells the names, whichever is read first.
    parts.forEach(part -> part.syntax().names().forEach(name -> column(name)));
  }

  static int partOf(long piece) {
    return (int) (piece >>> Integer.SIZE);
  }

  /**
   * Reads every piece the first time, and after that those which some column needs again. Of
   * several faults it reports the first in the file.
   */
  void run(Threads threads) {
    Set<Integer> wanted =
        summaries.keySet().stream()
            .filter(this::isNeeded)
            .map(Pass::partOf)
            .collect(Collectors.toSet());
    boolean first = summaries.isEmpty();
    threads.forEach(
        parts.size(),
        part -> {
          if ((first || wanted.contains(part)) && failures.isEmpty()) {
            read(part, threads);
          }
        });
    if (!failures.isEmpty()) {
      throw failures.values().iterator().next();
    }
  }

  Map<Long, Summary> summaries() {
    return summaries;
  }

  /** The columns, in the order in which they first appear. */
  List<ColumnLoader> columns() {
    return summaries.values().stream()
        .flatMap(summary -> summary.names.stream())
        .map(this::column)
        .distinct()
        .toList();
  }

  /** Delimited files match their columns in any letter case. In JSON, id and ID are two keys. */
  private ColumnLoader column(String name) {
    String key = parts.get(0).syntax() instanceof JsonSyntax ? name : Names.key(name);
    return columns.computeIfAbsent(key, unused -> new ColumnLoader(name, options));
  }

  private boolean isNeeded(long piece) {
    return !summaries.containsKey(piece)
        || columns.values().stream().anyMatch(column -> column.needsAgain(piece));
  }

  private void read(int part, Threads threads) {
    TextFile file = parts.get(part).file();
    try {
      long size = Files.size(file.path()) * (file.gzipped() ? 8 : 1);
      // A small file needs no large buffer, and no second thread.
      int bytes = (int) Math.min(pieceBytes, 2 * size + 64);
      try (Pieces pieces =
          new Pieces(parts.get(part), bytes, options.count(FileOption.FOOTER).orElse(0))) {
        threads.forEach(
            (int) Math.min(threads.size(), 1 + size / bytes), thread -> drain(part, pieces));
        if (failures.isEmpty() && summaries.containsKey(key(part, pieces.count()))) {
          throw FileErrors.changed(file.path());
        }
      }
    } catch (IOException e) {
      throw file.failure(e);
    }
  }

  private void drain(int part, Pieces pieces) {
    Pieces.Piece piece = new Pieces.Piece();
    Block block = new Block();
    try {
      while (pieces.next(piece)) {
        cancellation.check();
        if (isNeeded(key(part, piece.index))) {
          load(part, piece, block);
        }
      }
    } catch (IOException e) {
      failures.put(key(part, piece.index), parts.get(part).file().failure(e));
    } catch (HyperrectException | NotUtf8 e) {
      failures.put(key(part, piece.index), e);
    } finally {
      pieces.stop();
    }
  }

  private void load(int part, Pieces.Piece piece, Block block) {
    TextFile file = parts.get(part).file();
    Syntax syntax = parts.get(part).syntax();
    long offset = piece.offset;
    if (!Utf8.isWellFormed(piece.bytes, 0, piece.length)) {
      throw new NotUtf8(part);
    }
    try {
      syntax.split(piece.bytes, piece.length, block);
    } catch (BadRecord e) {
      throw FileErrors.malformed(file.path(), file.lineAt(offset) + e.line(), e.problem());
    }
    long key = key(part, piece.index);
    Summary summary =
        new Summary(List.copyOf(block.names()), block.rowCount(), block.comments, block.emptyRows);
    if (!summary.equals(summaries.computeIfAbsent(key, unused -> summary))) {
      throw FileErrors.changed(file.path());
    }
    Places places =
        row -> {
          int line = block.line(row);
          return () -> file.path() + ", line " + (file.lineAt(offset) + line);
        };
    for (int column = 0; column < summary.names.size(); column++) {
      column(summary.names.get(column)).accept(key, block.column(column), syntax.rules(), places);
    }
  }

  private static long key(int part, int piece) {
    return ((long) part << Integer.SIZE) + piece;
  }
}
