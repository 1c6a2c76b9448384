package io.hyperrect.engine.format.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hyperrect.engine.format.infer.CellClassifier;
import io.hyperrect.engine.format.infer.CellRules;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOption;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.Names;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Works out the layout of a delimited file from its start: comments, dialect, titles, header. */
final class Sniffer {
  private static final Pattern SEPARATOR_LINE = Pattern.compile("\"?sep=(.)\"?[\r\n]");

  private final Path path;
  private final byte[] head;
  private final boolean whole;
  private final FileOptions options;
  private final List<String> warnings = new ArrayList<>();

  /**
   * Takes the start of a file.
   *
   * @param whole whether that is all of it
   */
  Sniffer(Path path, byte[] head, boolean whole, FileOptions options) {
    this.path = path;
    this.head = head;
    this.whole = whole;
    this.options = options;
  }

  /** The layout, or nothing if the text given holds too few rows to tell. */
  Optional<DelimitedSyntax> sniff() {
    int skipped = options.count(FileOption.SKIP).orElse(0);
    Matcher hint = SEPARATOR_LINE.matcher(text(skipped));
    FileOptions hinted = options;
    if (hint.lookingAt()) {
      hinted = options.withDefault(FileOption.SEPARATOR, hint.group(1));
      skipped++;
    }
    List<String> hashLines =
        options.is(FileOption.COMMENTS, "false")
            ? List.of()
            : text(skipped)
                .lines()
                .takeWhile(line -> line.isBlank() || line.startsWith("#"))
                .toList();
    String body = text(skipped + hashLines.size());
    boolean namedCsv = Names.key(path.toString()).matches(".*\\.[ct]sv(\\.gz)?");
    Dialect dialect = Sample.detect(body.isBlank() ? text(skipped) : body, hinted, namedCsv);
    int comments = commentCount(hashLines, dialect, new Sample(dialect, body));
    skipped += comments;
    Sample sample = new Sample(dialect, text(skipped));
    if (!whole
        && sample.rows().size() < Sample.MAX_ROWS / 2
        && head.length < TextPart.MAX_HEAD_BYTES) {
      return Optional.empty();
    } else if (sample.rows().isEmpty()) {
      return Optional.of(withoutRows(dialect, skipped, sample));
    }
    boolean commented = hashLines.stream().limit(comments).anyMatch(line -> !line.isBlank());
    return Optional.of(layout(dialect, skipped, sample, commented));
  }

  /** The whole lines after so many, without a footer. */
  private String text(int skippedLines) {
    int from = Bytes.afterLines(head, skippedLines);
    int to =
        Bytes.beforeLastLines(
            head, head.length, whole ? options.count(FileOption.FOOTER).orElse(0) : 1);
    return new String(head, from, Math.max(0, to - from), UTF_8);
  }

  /** How many of the lines at the top that start with # are not the header and not rows. */
  private int commentCount(List<String> hashLines, Dialect dialect, Sample body) {
    if (options.is(FileOption.COMMENTS, "true")
        || hashLines.isEmpty()
        || (!body.rows().isEmpty() && new Headers(body).judge(0) == Headers.Verdict.CERTAIN)) {
      return hashLines.size();
    }
    CellClassifier classifier = new CellClassifier();
    for (int index = hashLines.size() - 1; index >= 0; index--) {
      String line = hashLines.get(index);
      List<Dialect.Row> rows = new Sample(dialect, line).rows();
      if (line.isBlank()) {
        continue;
      } else if (rows.isEmpty()
          || (!body.rows().isEmpty() && rows.get(0).width() != body.usualWidth())) {
        return index + 1;
      }
      boolean prose = line.matches("#|#[# ].*") && dialect.isPlain();
      if (prose
          && (dialect.separator() != '\t'
              || rows.get(0).cells().stream().noneMatch(classifier::isTyped))) {
        return index + 1;
      }
    }
    return 0;
  }

  private DelimitedSyntax withoutRows(Dialect dialect, int skipped, Sample sample) {
    if (sample.fault().isPresent()) {
      BadRecord fault = sample.fault().get();
      throw FileErrors.malformed(path, skipped + fault.line() + 1L, fault.problem());
    }
    List<String> names = Names.clean(options.list(FileOption.NAMES).orElse(List.of()));
    return new DelimitedSyntax(
        dialect,
        head.length,
        names,
        0,
        names.size(),
        DelimitedSyntax.Comments.ALL,
        DelimitedSyntax.Blanks.SKIP,
        rules(List.of()),
        Map.of(),
        warnings);
  }

  private DelimitedSyntax layout(Dialect dialect, int skipped, Sample sample, boolean commented) {
    Headers headers = new Headers(sample);
    int first = options.count(FileOption.SKIP).isPresent() ? 0 : headers.firstRow();
    Dialect.Row top = sample.rows().get(first);
    int topLine = skipped + top.line();
    if (first > 0) {
      warnings.add(
          "what stands above line %s, starting with %s, is left out as a title; the option skip sets the number of such lines"
              .formatted(topLine + 1, FileErrors.show(sample.rows().get(0).cell(0))));
    }
    Headers.Verdict verdict = headers.judge(first);
    boolean header = options.flag(FileOption.HEADER).orElse(verdict != Headers.Verdict.DATA);
    if (verdict == Headers.Verdict.DOUBTFUL && options.flag(FileOption.HEADER).isEmpty()) {
      warnings.add(
          "line " + (topLine + 1) + " is taken for the header; if it is data, add ?header=false");
    }
    List<Dialect.Row> data =
        sample.rows().subList(header ? first + 1 : first, sample.rows().size());
    List<String> names = names(top, header, data);
    CellRules rules = rules(data);
    Map<String, String> detected = new LinkedHashMap<>();
    detected.put(FileOption.SEPARATOR.key(), dialect.separatorName());
    detected.put(FileOption.QUOTE.key(), dialect.quoteName());
    detected.put(FileOption.SKIP.key(), String.valueOf(topLine));
    detected.put(FileOption.HEADER.key(), String.valueOf(header));
    detected.put(FileOption.TRIM.key(), String.valueOf(rules.trim()));
    int required = header ? top.usedWidth() : Math.max(top.usedWidth(), top.width() - 1);
    return new DelimitedSyntax(
        dialect,
        Bytes.afterLines(head, header ? topLine + Headers.lineCount(top) : topLine),
        names,
        options.is(FileOption.RAGGED, "true") ? 1 : required,
        options.list(FileOption.NAMES).map(List::size).orElse(required),
        comments(commented && dialect.isPlain()),
        options
            .text(FileOption.EMPTY)
            .map(
                value ->
                    value.equals("keep")
                        ? DelimitedSyntax.Blanks.KEEP
                        : DelimitedSyntax.Blanks.SKIP)
            .orElse(DelimitedSyntax.Blanks.SKIP_AND_TELL),
        rules,
        detected,
        warnings);
  }

  private List<String> names(Dialect.Row top, boolean header, List<Dialect.Row> data) {
    int width = top.width();
    if (options.is(FileOption.RAGGED, "true")) {
      width = Math.max(width, data.stream().mapToInt(Dialect.Row::width).max().orElse(0));
    } else if (!data.isEmpty()
        && data.stream()
            .allMatch(row -> row.width() > top.width() && row.usedWidth() <= top.width())) {
      // Every row ends with a separator that the header lacks.
      width++;
    }
    List<String> names =
        new ArrayList<>(options.list(FileOption.NAMES).orElse(header ? top.cells() : List.of()));
    if (names.size() > width && !options.is(FileOption.RAGGED, "true")) {
      throw FileOption.NAMES.invalid(
          String.join(",", names), path + " has only " + width + " columns");
    }
    names.addAll(Collections.nCopies(Math.max(0, width - names.size()), ""));
    return Names.clean(names);
  }

  private DelimitedSyntax.Comments comments(boolean expected) {
    return options
        .flag(FileOption.COMMENTS)
        .map(all -> all ? DelimitedSyntax.Comments.ALL : DelimitedSyntax.Comments.NONE)
        .orElse(expected ? DelimitedSyntax.Comments.PROSE : DelimitedSyntax.Comments.MISFITS);
  }

  /** Spaces are padding where most cells have them, and part of the text where few do. */
  private CellRules rules(List<Dialect.Row> data) {
    int padded = 0;
    int bare = 0;
    boolean allQuoted = true;
    boolean quotedValue = false;
    CellClassifier classifier = new CellClassifier();
    for (Dialect.Row row : data) {
      for (int column = 0; column < row.width(); column++) {
        String cell = row.cell(column);
        if (row.quoted().get(column)) {
          quotedValue = quotedValue || (allQuoted && classifier.isTyped(cell));
          continue;
        }
        allQuoted = false;
        boolean hasPadding = cell.startsWith(" ") || cell.endsWith(" ");
        padded += hasPadding ? 1 : 0;
        bare += hasPadding || column == 0 || cell.isEmpty() ? 0 : 1;
      }
    }
    Optional<List<String>> nulls = options.list(FileOption.NULL);
    return new CellRules(
        allQuoted && quotedValue && nulls.isEmpty()
            ? CellRules.Quotes.MEANINGLESS
            : CellRules.Quotes.PROTECT_TEXT,
        options.flag(FileOption.TRIM).orElse(padded > bare && padded >= data.size()),
        nulls.orElse(null));
  }
}
