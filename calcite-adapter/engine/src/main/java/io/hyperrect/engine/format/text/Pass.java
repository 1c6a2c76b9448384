package io.hyperrect.engine.format.text;

import com.google.common.base.Utf8;
import io.hyperrect.engine.format.infer.ColumnLoader;
import io.hyperrect.engine.format.infer.Places;
import io.hyperrect.engine.format.infer.ValueQuota;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOption;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.JsonShape;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Threads;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** Reads the chunks of a table's files on all threads, and gives their cells to the columns. */
final class Pass {
  /** What a chunk held, besides its cells, and where it lies. */
  record Summary(
      List<String> names,
      int rowCount,
      int comments,
      int emptyRows,
      long start,
      long end,
      boolean startsSplit,
      int checksum) {}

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
  private final int chunkBytes;
  private final ValueQuota quota;
  private final Cancellation cancellation;
  private final Map<String, ColumnLoader> columns = new ConcurrentHashMap<>();
  private final Map<ColumnLoader, JsonShape> shapes = new HashMap<>();

  /** By the part's number in the high half of the key, and the chunk's in the low. */
  private final Map<Long, Summary> summaries = Collections.synchronizedMap(new TreeMap<>());

  private final Map<Long, RuntimeException> failures = Collections.synchronizedMap(new TreeMap<>());

  Pass(
      List<TextPart> parts,
      FileOptions options,
      int chunkBytes,
      ValueQuota quota,
      Cancellation cancellation) {
    this.quota = quota;
    this.parts = parts;
    this.options = options;
    this.chunkBytes = chunkBytes;
    this.cancellation = cancellation;
    // The first file spells the names, whichever is read first.
    parts.forEach(part -> part.syntax().names().forEach(name -> column(name)));
  }

  private static int partOf(long chunk) {
    return (int) (chunk >>> Integer.SIZE);
  }

  /**
   * Reads every chunk the first time, and after that those which some column needs again. Of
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

  /** What the nested columns hold, by their indexes. */
  Map<Integer, JsonShape> shapes() {
    List<ColumnLoader> ordered = columns();
    return shapes.entrySet().stream()
        .collect(Collectors.toMap(entry -> ordered.indexOf(entry.getKey()), Map.Entry::getValue));
  }

  /** The runs of chunks that can be read by themselves, but for those without rows. */
  List<Split> splits() {
    List<Split> splits = new ArrayList<>();
    long rows = 0;
    for (Map.Entry<Long, Summary> entry : summaries.entrySet()) {
      Summary chunk = entry.getValue();
      Split begun = chunk.startsSplit ? null : splits.remove(splits.size() - 1);
      long start = begun == null ? chunk.start : begun.start();
      long firstRow = begun == null ? rows : begun.firstRow();
      rows += chunk.rowCount;
      int part = partOf(entry.getKey());
      splits.add(new Split(part, start, chunk.end, firstRow, rows - firstRow, chunk.checksum));
    }
    return splits.stream().filter(split -> split.rowCount() > 0).toList();
  }

  private ColumnLoader column(String name) {
    return columns.computeIfAbsent(
        parts.get(0).key(name), unused -> new ColumnLoader(name, options, quota));
  }

  private boolean isNeeded(long chunk) {
    return !summaries.containsKey(chunk)
        || columns.values().stream().anyMatch(column -> column.needsAgain(chunk));
  }

  private void read(int part, Threads threads) {
    TextFile file = parts.get(part).file();
    try {
      long size = Files.size(file.path()) * (file.gzipped() ? 8 : 1);
      // A small file needs no large buffer, and no second thread.
      int bytes = (int) Math.min(chunkBytes, 2 * size + 64);
      try (Chunks chunks =
          Chunks.ofFile(parts.get(part), bytes, options.count(FileOption.FOOTER).orElse(0))) {
        threads.forEach(
            (int) Math.min(threads.size(), 1 + size / bytes), thread -> drain(part, chunks));
        if (failures.isEmpty() && summaries.containsKey(key(part, chunks.count()))) {
          throw FileErrors.changed(file.path());
        }
      }
    } catch (IOException e) {
      throw file.failure(e);
    }
  }

  private void drain(int part, Chunks chunks) {
    Chunks.Chunk chunk = new Chunks.Chunk();
    RecordBlock block = new RecordBlock();
    try {
      while (chunks.next(chunk)) {
        cancellation.check();
        if (isNeeded(key(part, chunk.index))) {
          load(part, chunk, block);
        }
      }
    } catch (IOException e) {
      failures.put(key(part, chunk.index), parts.get(part).file().failure(e));
    } catch (HyperrectException | NotUtf8 e) {
      failures.put(key(part, chunk.index), e);
    } finally {
      chunks.stop();
    }
  }

  private void load(int part, Chunks.Chunk chunk, RecordBlock block) {
    TextFile file = parts.get(part).file();
    Syntax syntax = parts.get(part).syntax();
    long offset = chunk.offset;
    if (!Utf8.isWellFormed(chunk.bytes, 0, chunk.length)) {
      throw new NotUtf8(part);
    }
    try {
      syntax.tokenize(chunk.bytes, chunk.length, block);
    } catch (BadRecord e) {
      throw FileErrors.malformed(file.path(), file.lineAt(offset) + e.line(), e.problem());
    }
    long key = key(part, chunk.index);
    Summary summary =
        new Summary(
            block.names().equals(syntax.names()) ? syntax.names() : List.copyOf(block.names()),
            block.rowCount(),
            block.comments,
            block.emptyRows,
            offset,
            offset + chunk.length,
            chunk.startsSplit,
            chunk.checksum);
    Summary earlier = summaries.putIfAbsent(key, summary);
    if (earlier != null && !earlier.equals(summary)) {
      throw FileErrors.changed(file.path());
    }
    synchronized (shapes) {
      block.shapes.forEach(
          (name, shape) ->
              shapes.computeIfAbsent(column(name), unused -> new JsonShape()).addAll(shape));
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

  private static long key(int part, int chunk) {
    return ((long) part << Integer.SIZE) + chunk;
  }
}
