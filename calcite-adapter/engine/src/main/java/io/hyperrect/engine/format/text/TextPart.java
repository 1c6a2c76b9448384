package io.hyperrect.engine.format.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.base.Utf8;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOption;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.Names;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Pattern;

/** One file of a table, with all that is needed to read any chunk of it. */
record TextPart(TextFile file, Syntax syntax) {
  static final int MAX_COLUMNS = 10_000;
  static final int MAX_HEAD_BYTES = 1 << 26;
  private static final int FIRST_HEAD_BYTES = 1 << 15;
  private static final Pattern JSON_NAME = Pattern.compile(".*\\.(jsonl?|ndjson)(\\.gz)?");
  private static final Pattern JSON_START = Pattern.compile("\\s*(\\[\\s*)?\\{\\s*\"[^\"]*\"\\s*:");

  /** Detects the format and the layout, from as little of the file's start as will do. */
  static TextPart detect(TextFile file, FileOptions options) throws IOException {
    for (int length = FIRST_HEAD_BYTES; ; length *= 2) {
      byte[] head = file.head(length);
      boolean whole = head.length < length;
      if (isJson(file.path(), head, options)) {
        return new TextPart(file, JsonSyntax.of(head, options));
      }
      refuseBinary(file.path(), head);
      if (!Utf8.isWellFormed(
          head, 0, whole ? head.length : Bytes.beforeLastLines(head, length, 1))) {
        return detect(file.asWindows1252(options.encoding().isPresent()), options);
      }
      Optional<DelimitedSyntax> syntax = new Sniffer(file.path(), head, whole, options).sniff();
      if (syntax.isPresent()) {
        if (syntax.get().names().size() > MAX_COLUMNS) {
          throw FileErrors.malformed(file.path(), "it has more than " + MAX_COLUMNS + " columns");
        }
        return new TextPart(file, syntax.get());
      }
    }
  }

  /** Delimited files match their columns in any letter case. In JSON, id and ID are two keys. */
  String key(String name) {
    return syntax instanceof JsonSyntax ? name : Names.key(name);
  }

  private static boolean isJson(Path path, byte[] head, FileOptions options) {
    return options
        .text(FileOption.FORMAT)
        .map("jsonl"::equals)
        .orElseGet(
            () ->
                JSON_NAME.matcher(Names.key(path.toString())).matches()
                    || JSON_START.matcher(new String(head, ISO_8859_1)).lookingAt());
  }

  private static void refuseBinary(Path path, byte[] head) {
    String start = new String(head, 0, Math.min(head.length, 1024), ISO_8859_1);
    if (start.startsWith("PK\3\4") || start.startsWith("\u00d0\u00cf\u0011\u00e0")) {
      throw FileErrors.malformed(
          path, "this is a workbook or a zip archive; save or unpack it as CSV");
    }
    long controls = start.chars().filter(character -> character > 1 && character < '\t').count();
    if (controls > 2 + start.length() / 100 || start.startsWith("SQLite format 3\0")) {
      throw FileErrors.malformed(
          path,
          "this is binary data; the formats are delimited text and JSON Lines, plain or gzipped,"
              + " and Parquet");
    }
  }
}
