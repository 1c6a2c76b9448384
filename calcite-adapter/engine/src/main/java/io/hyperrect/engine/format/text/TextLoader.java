package io.hyperrect.engine.format.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.format.infer.AmbiguityResolver;
import io.hyperrect.engine.format.infer.ColumnLoader;
import io.hyperrect.engine.format.infer.Notes;
import io.hyperrect.engine.format.infer.ValueQuota;
import io.hyperrect.engine.format.table.Field;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOption;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.Names;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.format.table.TableSummary;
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
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Opens text files as one table: detects each file's layout, then reads all chunks until every
 * column has a type that fits all its cells.
 */
public final class TextLoader {
  private static final Pattern TOTAL =
      Pattern.compile("(?i)\\s*((grand |sub-?)?totals?|sum|summe|gesamt|totale|totaal)\\W*");

  private final List<Path> files;
  private final FileOptions options;
  private final Threads threads;
  private final Cancellation cancellation;
  private final int chunkBytes;
  private final List<TextPart> parts = new ArrayList<>();

  public TextLoader(
      List<Path> files, FileOptions options, Threads threads, Cancellation cancellation) {
    this(files, options, threads, cancellation, Chunks.USUAL_BYTES);
  }

  TextLoader(
      List<Path> files,
      FileOptions options,
      Threads threads,
      Cancellation cancellation,
      int chunkBytes) {
    this.files = files;
    this.options = options;
    this.threads = threads;
    this.cancellation = cancellation;
    this.chunkBytes = chunkBytes;
  }

  /** Keeps the values too, if they take no more memory than the limit. */
  public TableSummary load(long memoryLimit) {
    parts.addAll(threads.map(files.size(), part -> detect(files.get(part), false)));
    while (true) {
      checkAlike();
      try {
        ValueQuota quota = new ValueQuota(memoryLimit);
        return load(new Pass(parts, options, chunkBytes, quota, cancellation), quota);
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

  private TableSummary load(Pass pass, ValueQuota quota) {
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
        AmbiguityResolver resolver = new AmbiguityResolver(columns, options);
        if (resolver.settle(separator)) {
          return finish(pass, resolver, !quota.isSpent());
        }
      }
      pass.run(threads);
    }
  }

  private TableSummary finish(Pass pass, AmbiguityResolver resolver, boolean kept) {
    List<ColumnLoader> loaders = pass.columns();
    List<Split> splits = pass.splits();
    long rows = splits.stream().mapToLong(Split::rowCount).sum();
    Map<Long, Integer> rowCounts = new LinkedHashMap<>();
    pass.summaries().forEach((chunk, summary) -> rowCounts.put(chunk, summary.rowCount()));
    List<Column> loaded =
        kept && rows <= TableSummary.MAX_ROWS
            ? threads.map(loaders.size(), i -> loaders.get(i).values(rowCounts))
            : List.of();
    List<Field> found = loaders.stream().map(loader -> loader.field(rows)).toList();
    TextReader reader = new TextReader(List.copyOf(parts)::get, found, options, chunkBytes);
    IntFunction<Stream<Column>> values =
        i ->
            loaded.isEmpty()
                ? BatchStream.concat(splits, split -> reader.scan(split, List.of(i), cancellation))
                    .stream()
                    .map(batch -> batch.column(0))
                : Stream.of(loaded.get(i));
    List<ColumnLoader> columns = loaders.subList(0, usedWidth(loaders, values));
    List<Notes> notes =
        threads.map(columns.size(), i -> columns.get(i).notes(rows, () -> values.apply(i)));
    List<String> names = Names.clean(columns.stream().map(ColumnLoader::name).toList());
    return new TableSummary(
        reader,
        IntStream.range(0, columns.size())
            .mapToObj(i -> found.get(i).named(names.get(i)).noted(notes.get(i).note()))
            .toList(),
        splits,
        columns.stream().map(column -> column.memoryBytes(rows)).toList(),
        loaded.stream().limit(columns.size()).toList(),
        pass.shapes(),
        parts.stream().map(part -> part.file().charset().name()).toList(),
        detected(resolver),
        warnings(pass, resolver, notes, rows > 1 ? columns : List.of()));
  }

  /** The number of columns, without the empty ones that trailing separators make. */
  private int usedWidth(List<ColumnLoader> columns, IntFunction<Stream<Column>> values) {
    int width = columns.size();
    int named =
        leadingPart().syntax() instanceof DelimitedSyntax delimited ? delimited.named() : width;
    for (; width > Math.max(1, named); width--) {
      if (!columns.get(width - 1).sample().isEmpty()) {
        try (Stream<Column> last = values.apply(width - 1)) {
          if (!last.allMatch(TextLoader::isEmpty)) {
            break;
          }
        }
      }
    }
    return width;
  }

  private Map<String, String> detected(AmbiguityResolver resolver) {
    TextPart first = leadingPart();
    Map<String, String> detected = new LinkedHashMap<>();
    detected.put(FileOption.FORMAT.key(), first.syntax() instanceof JsonSyntax ? "jsonl" : "csv");
    detected.put(FileOption.ENCODING.key(), Names.key(first.file().charset().name()));
    detected.putAll(first.syntax().options());
    detected.putAll(resolver.options());
    return detected;
  }

  private List<String> warnings(
      Pass pass, AmbiguityResolver resolver, List<Notes> notes, List<ColumnLoader> columns) {
    List<String> warnings = new ArrayList<>();
    parts.stream().flatMap(this::warnings).forEach(warnings::add);
    Stream.of(
            skippedLines(pass.summaries().values()),
            resolver.warnings().stream(),
            notes.stream().flatMap(note -> note.warnings().stream()),
            totalsRow(pass, columns))
        .flatMap(Function.identity())
        .forEach(
            warning ->
                warnings.add(
                    files.get(0) + (files.size() > 1 ? " and its siblings: " : ": ") + warning));
    return warnings;
  }

  private Stream<String> warnings(TextPart part) {
    boolean assumed =
        options.encoding().isEmpty() && !part.file().charset().name().startsWith("UTF");
    return Stream.concat(
            assumed
                ? Stream.of(
                    "it is not UTF-8 and is read as Windows-1252; the option encoding names"
                        + " another")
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

  private static Stream<String> totalsRow(Pass pass, List<ColumnLoader> columns) {
    long lastChunk =
        pass.summaries().entrySet().stream()
            .filter(chunk -> chunk.getValue().rowCount() > 0)
            .mapToLong(Map.Entry::getKey)
            .max()
            .orElse(0);
    return columns.stream()
        .map(column -> column.lastValue(lastChunk))
        .filter(Objects::nonNull)
        .limit(1)
        .filter(TOTAL.asMatchPredicate())
        .map(
            cell -> "the last row looks like a total and is read as data; ?footer=1 leaves it out");
  }

  private static boolean isEmpty(Column column) {
    return IntStream.range(0, column.size())
        .allMatch(row -> column.isNull(row) || String.valueOf(column.get(row)).isBlank());
  }
}
