package io.hyperrect.engine.format.table;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.net.URLDecoder;
import java.nio.charset.Charset;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.calcite.sql.type.SqlTypeName;

/** The options that the user set for one table. What is not set is guessed. */
public final class FileOptions {
  public static final FileOptions NONE = new FileOptions(Map.of());

  private static final Pattern DECIMAL =
      Pattern.compile("(?:decimal|numeric)\\( *(\\d{1,2}) *(?:[,+] *(\\d{1,2}) *)?\\)");

  /** A comma, or a plus where commas are taken, as in a JDBC URL; not within brackets. */
  private static final Pattern LIST_SEPARATOR = Pattern.compile("[,+](?![ 0-9]*\\))");

  private static final String EVERY_COLUMN = "";

  private final Map<FileOption, String> written;

  private FileOptions(Map<FileOption, String> written) {
    this.written = written;
  }

  /** Parses {@code name=value&name=value}, in which a value may use percent escapes. */
  public static FileOptions parse(String text) {
    Map<FileOption, String> written = new HashMap<>();
    for (String pair : Splitter.on('&').omitEmptyStrings().split(text)) {
      List<String> parts = Splitter.on('=').limit(2).splitToList(pair);
      FileOption option = named(parts.get(0));
      if (parts.size() == 1) {
        throw option.invalid("", "write " + option.key() + "=VALUE");
      }
      written.put(option, option.check(parts.get(1)));
    }
    FileOptions options = new FileOptions(written);
    options.count(FileOption.SKIP);
    options.count(FileOption.FOOTER);
    options.types();
    options.encoding();
    return options;
  }

  /** These options, with a value for one that the user did not set. */
  public FileOptions withDefault(FileOption option, String value) {
    Map<FileOption, String> more = new HashMap<>(written);
    more.putIfAbsent(option, value);
    return new FileOptions(more);
  }

  public Optional<String> text(FileOption option) {
    return Optional.ofNullable(written.get(option)).map(FileOptions::unescape);
  }

  public boolean is(FileOption option, String value) {
    return value.equals(written.get(option));
  }

  public Optional<Boolean> flag(FileOption option) {
    return text(option).map(Boolean::valueOf);
  }

  public Optional<Integer> count(FileOption option) {
    Optional<String> text = text(option);
    if (text.isPresent() && !text.get().matches("\\d{1,9}")) {
      throw option.invalid(text.get(), "expected a number of lines");
    }
    return text.map(Integer::valueOf);
  }

  public Optional<List<String>> list(FileOption option) {
    return Optional.ofNullable(written.get(option))
        .map(list -> LIST_SEPARATOR.splitAsStream(list).map(FileOptions::unescape).toList());
  }

  public Optional<Charset> encoding() {
    Optional<String> name = text(FileOption.ENCODING);
    try {
      return name.map(Charset::forName);
    } catch (IllegalArgumentException e) {
      throw FileOption.ENCODING.invalid(name.orElseThrow(), "expected a name like windows-1250");
    }
  }

  /** The type that was asked for a column. A DECIMAL may come without a precision. */
  public Optional<ColumnType> type(String column) {
    Map<String, ColumnType> types = types();
    return Optional.ofNullable(types.getOrDefault(Names.key(column), types.get(EVERY_COLUMN)));
  }

  /** Fails if a type was asked for a column that the table lacks. */
  public void checkTypesName(List<String> columns) {
    Set<String> keys = columns.stream().map(Names::key).collect(Collectors.toSet());
    for (String name : types().keySet()) {
      if (!name.equals(EVERY_COLUMN) && !keys.contains(name)) {
        throw FileOption.TYPES.invalid(name, "the columns are " + String.join(", ", columns));
      }
    }
  }

  /** The reverse of {@link #parse}. */
  @Override
  public String toString() {
    return written.entrySet().stream()
        .sorted(Map.Entry.comparingByKey())
        .map(option -> option.getKey().key() + "=" + option.getValue())
        .collect(Collectors.joining("&"));
  }

  private Map<String, ColumnType> types() {
    Map<String, ColumnType> types = new HashMap<>();
    for (String entry : list(FileOption.TYPES).orElse(List.of())) {
      int colon = entry.lastIndexOf(':');
      types.put(
          colon < 0 ? EVERY_COLUMN : Names.key(entry.substring(0, colon).strip()),
          parseType(Names.key(entry.substring(colon + 1).strip())));
    }
    return types;
  }

  private static ColumnType parseType(String text) {
    Matcher decimal = DECIMAL.matcher(text);
    if (decimal.matches()) {
      int precision = Integer.parseInt(decimal.group(1));
      int scale = decimal.group(2) == null ? 0 : Integer.parseInt(decimal.group(2));
      if (precision < 1 || precision > ColumnType.MAX_DIGITS || scale > precision) {
        throw FileOption.TYPES.invalid(text, "a DECIMAL has 1 to 38 digits, its scale included");
      }
      return ColumnType.decimal(precision, scale);
    }
    return ColumnType.of(
        switch (text) {
          case "boolean" -> SqlTypeName.BOOLEAN;
          case "integer", "int" -> SqlTypeName.INTEGER;
          case "bigint" -> SqlTypeName.BIGINT;
          case "decimal", "numeric" -> SqlTypeName.DECIMAL;
          case "double" -> SqlTypeName.DOUBLE;
          case "date" -> SqlTypeName.DATE;
          case "time" -> SqlTypeName.TIME;
          case "timestamp" -> SqlTypeName.TIMESTAMP;
          case "varchar", "text" -> SqlTypeName.VARCHAR;
          default ->
              throw FileOption.TYPES.invalid(
                  text,
                  "expected COLUMN:TYPE, with boolean, integer, bigint, decimal, decimal(p,s),"
                      + " double, date, time, timestamp or varchar");
        });
  }

  private static FileOption named(String key) {
    for (FileOption option : FileOption.values()) {
      if (option.key().equals(Names.key(key))) {
        return option;
      }
    }
    throw new HyperrectException(
        ErrorCode.INVALID_SETTING,
        "Unknown file option "
            + FileErrors.show(key)
            + "; the options are "
            + Stream.of(FileOption.values())
                .map(FileOption::key)
                .collect(Collectors.joining(", ")));
  }

  /** Resolves percent escapes. A percent sign that starts none stands for itself. */
  public static String unescape(String text) {
    return URLDecoder.decode(
        text.replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B"), UTF_8);
  }
}
