package io.hyperrect.engine.file.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.file.cell.ColumnLoader;
import io.hyperrect.engine.file.cell.Doubts;
import io.hyperrect.engine.file.cell.LoadedColumn;
import io.hyperrect.engine.file.table.FileErrors;
import io.hyperrect.engine.file.table.FileOption;
import io.hyperrect.engine.file.table.FileOptions;
import io.hyperrect.engine.file.table.Names;
import io.hyperrect.engine.file.table.TableReader;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Loads text files as one table: detects each file's layout, then reads all pieces until every
 * column has a type that fits all its cells.
 */
public final class TextLoader {
  /** Small enough that a piece and its cells stay in the processor's cache. */
  private static final int PIECE_BYTES = 1 << 19;

  private static final Pattern TOTAL =
      Pattern.compile("(?i)\\s*((grand |sub-?)?totals?|sum|summe|gesamt|totale|totaal)\\W*");

  private final List<Path> files;
  private final FileOptions options;
  private final Threads threads;
  private final Cancellation cancellation;
  private final int pieceBytes;
  private final List<TextPart> parts = new ArrayList<>();

  public TextLoader(
      List<Path> files, FileOptions options, Threads threads, Cancellation cancellation) {
    this(files, options, threads, cancellation, PIECE_BYTES);
  }

  TextLoader(
      List<Path> files,
      FileOptions options,
      Threads threads,
      Cancellation cancellation,
      int pieceBytes) {
    this.files = files;
    this.options = options;
    this.threads = threads;
    this.cancellation = cancellation;
    this.pieceBytes = pieceBytes;
  }

  public TableReader load() {
    parts.addAll(threads.map(files.size(), part -> detect(files.get(part), false)));
    while (true) {
      checkAlike();
      try {
        return load(new Pass(parts, options, pieceBytes, cancellation));
      } catch (Pass.NotUtf8 e) {
        parts.set(e.part(), detect(files.get(e.part()), true));
      }
    }
  }

  private TextPart detect(Path path, boolean notUtf8) {
    cancellation.check();
    TextFile file = new TextFile(path, false, UTF_8, 0);
    try {
      file = TextFile.detect(path, options.encoding());
      file = notUtf8 ? file.asWindows1252(options.encoding().isPresent()) : file;
      return TextPart.detect(file, options);
    } catch (IOException e) {
      throw file.failure(e);
    }
  }

  private void checkAlike() {
    TextPart first = leadingPart();
    for (TextPart part : parts) {
      if (part.syntax().getClass() != first.syntax().getClass()
          || (!part.syntax().names().isEmpty()
              && !namedColumns(part).equals(namedColumns(first)))) {
        throw FileErrors.malformed(
            part.file().path(),
            "it cannot be in one table with %s, as its columns are %s and not %s"
                .formatted(first.file().path(), part.syntax().names(), first.syntax().names()));
      }
    }
  }

  /** The first file that is not empty. */
  private TextPart leadingPart() {
    return parts.stream()
        .filter(part -> !part.syntax().names().isEmpty())
        .findFirst()
        .orElse(parts.get(0));
  }

  private static Set<String> namedColumns(TextPart part) {
    int count = part.syntax() instanceof DelimitedSyntax delimited ? delimited.named() : 0;
    return part.syntax().names().stream().limit(count).map(Names::key).collect(Collectors.toSet());
  }

  private TableReader load(Pass pass) {
    Syntax syntax = leadingPart().syntax();
    String separator = syntax.options().getOrDefault(FileOption.SEPARATOR.key(), "");
    pass.run(threads);
    List<ColumnLoader> columns = pass.columns();
    if (columns.isEmpty()) {
      throw FileErrors.malformed(files.get(0), "the file is empty, so the table has no columns");
    }
    options.checkTypesName(columns.stream().map(ColumnLoader::name).toList());
    while (true) {
      if (columns.stream().filter(column -> !column.review(files.get(0))).count() == 0) {
        Doubts doubts = new Doubts(columns, options);
        if (doubts.settle(separator)) {
          return finish(pass, columns, doubts);
        }
      }
      pass.run(threads);
    }
  }

  private TableReader finish(Pass pass, List<ColumnLoader> loaders, Doubts doubts) {
    Map<Long, Integer> rowCounts = new LinkedHashMap<>();
    pass.summaries().forEach((piece, summary) -> rowCounts.put(piece, summary.rowCount()));
    List<TableReader.Segment> segments =
        rowCounts.entrySet().stream()
            .map(
                piece ->
                    new TableReader.Segment(
                        files.get(Pass.partOf(piece.getKey())), piece.getValue()))
            .toList();
    TableReader.rowCount(segments);
    List<LoadedColumn> columns =
        new ArrayList<>(
            threads.map(loaders.size(), i -> loaders.get(i).finish(rowCounts, options)));
    TextPart first = leadingPart();
    int named =
        first.syntax() instanceof DelimitedSyntax delimited ? delimited.named() : columns.size();
    while (columns.size() > Math.max(1, named)
        && isEmpty(columns.get(columns.size() - 1).values())) {
      columns.remove(columns.size() - 1);
    }
    Map<String, String> detected = new LinkedHashMap<>();
    detected.put(FileOption.FORMAT.key(), first.syntax() instanceof JsonSyntax ? "jsonl" : "csv");
    detected.put(FileOption.ENCODING.key(), Names.key(first.file().charset().name()));
    detected.putAll(first.syntax().options());
    detected.putAll(doubts.options());
    List<String> warnings = new ArrayList<>();
    parts.stream().flatMap(this::warnings).forEach(warnings::add);
    Stream.of(
            skippedLines(pass.summaries().values()),
            doubts.warnings().stream(),
            columns.stream().flatMap(column -> column.warnings().stream()),
            totalsRow(columns))
        .flatMap(Function.identity())
        .forEach(
            warning ->
                warnings.add(
                    files.get(0) + (files.size() > 1 ? " and its siblings: " : ": ") + warning));
    return new LoadedTable(columns, segments, detected, warnings);
  }

  private Stream<String> warnings(TextPart part) {
    boolean assumed =
        options.encoding().isEmpty() && !part.file().charset().name().startsWith("UTF");
    return Stream.concat(
            assumed
                ? Stream.of(
                    "it is not UTF-8 and is read as Windows-1252; the option encoding names another")
                : Stream.empty(),
            part.syntax().warnings().stream())
        .map(warning -> part.file().path() + ": " + warning);
  }

  private static Stream<String> skippedLines(Collection<Pass.Summary> summaries) {
    long comments = summaries.stream().mapToLong(Pass.Summary::comments).sum();
    long empty = summaries.stream().mapToLong(Pass.Summary::emptyRows).sum();
    return Stream.of(
            comments == 0
                ? ""
                : "comments among the rows are left out ("
                    + comments
                    + "); ?comments=false reads lines that start with # as rows",
            empty == 0
                ? ""
                : "empty rows are left out (" + empty + "); ?empty=keep reads them as NULL")
        .filter(warning -> !warning.isEmpty());
  }

  private static Stream<String> totalsRow(List<LoadedColumn> columns) {
    return columns.stream()
        .map(LoadedColumn::values)
        .filter(column -> column.size() > 1)
        .map(column -> column.get(column.size() - 1))
        .filter(Objects::nonNull)
        .limit(1)
        .filter(cell -> cell instanceof String text && TOTAL.matcher(text).matches())
        .map(
            cell -> "the last row looks like a total and is read as data; ?footer=1 leaves it out");
  }

  private static boolean isEmpty(Column column) {
    return IntStream.range(0, column.size())
        .allMatch(row -> column.isNull(row) || String.valueOf(column.get(row)).isBlank());
  }
}
