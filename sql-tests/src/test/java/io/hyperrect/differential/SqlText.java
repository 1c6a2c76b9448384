package io.hyperrect.differential;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Puts the text of random queries together. */
final class SqlText {
  /** A choice with no other inside it. */
  private static final Pattern CHOICE = Pattern.compile("«([^«»¦]*)¦([^«»¦]*)»");

  private SqlText() {}

  /** Two spellings of one meaning, for what DuckDB lacks or reads in its own way. They may nest. */
  static String either(Object ours, Object duckDb) {
    return "«" + ours + "¦" + duckDb + "»";
  }

  static String forUs(String text) {
    return choose(text, "$1");
  }

  static String forDuckDb(String text) {
    return choose(text, "$2");
  }

  static String list(List<?> items) {
    return items.stream().map(Object::toString).collect(Collectors.joining(", "));
  }

  static String clause(String keyword, String separator, List<String> parts) {
    return parts.isEmpty() ? "" : keyword + String.join(separator, parts);
  }

  static List<String> positions(int count) {
    return IntStream.rangeClosed(1, count).mapToObj(String::valueOf).toList();
  }

  static <T> List<T> both(List<T> first, List<T> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }

  private static String choose(String text, String group) {
    String chosen = CHOICE.matcher(text).replaceAll(group);
    return chosen.equals(text) ? text : choose(chosen, group);
  }
}
