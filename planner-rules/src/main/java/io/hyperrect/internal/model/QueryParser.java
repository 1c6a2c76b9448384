package io.hyperrect.internal.model;

import io.hyperrect.model.QueryShape;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reads {@code name(variable, ...), ...}. Names are letters, digits and underscores. */
final class QueryParser {
  /** How much of a long text an error shows on each side of the place. */
  private static final int CONTEXT = 48;

  private final String text;
  private int position;

  QueryParser(String text) {
    this.text = text;
  }

  Query parse() {
    List<String> names = new ArrayList<>();
    List<List<Integer>> atoms = new ArrayList<>();
    Map<String, Integer> variables = new LinkedHashMap<>();
    do {
      names.add(name("an atom, such as R(x,y)"));
      expect('(', "'('");
      List<Integer> atom = new ArrayList<>();
      do {
        atom.add(variables.computeIfAbsent(name("a variable"), name -> variables.size()));
      } while (accept(','));
      expect(')', "',' or ')'");
      atoms.add(atom);
    } while (accept(','));
    if (position < text.length()) {
      throw unexpected("',' or the end");
    }
    return new Query(
        names, List.copyOf(variables.keySet()), new QueryShape(variables.size(), atoms));
  }

  private String name(String expected) {
    skipSpaces();
    int start = position;
    while (position < text.length()
        && (Character.isLetterOrDigit(text.charAt(position)) || text.charAt(position) == '_')) {
      position++;
    }
    if (position == start || Character.isDigit(text.charAt(start))) {
      position = start;
      throw unexpected(expected);
    }
    return text.substring(start, position);
  }

  private void expect(char symbol, String expected) {
    if (!accept(symbol)) {
      throw unexpected(expected);
    }
  }

  private boolean accept(char symbol) {
    skipSpaces();
    boolean found = position < text.length() && text.charAt(position) == symbol;
    position += found ? 1 : 0;
    return found;
  }

  private void skipSpaces() {
    while (position < text.length() && Character.isWhitespace(text.charAt(position))) {
      position++;
    }
  }

  private IllegalArgumentException unexpected(String expected) {
    String found =
        position < text.length()
            ? "'" + Character.toString(text.codePointAt(position)) + "'"
            : "the end";
    return error("malformed query: expected " + expected + " but found " + found, text, position);
  }

  /** An error that shows the text with a caret under the place. */
  static IllegalArgumentException error(String reason, String text, int position) {
    int from = Math.max(0, position - CONTEXT);
    int to = Math.min(text.length(), position + CONTEXT);
    String lead = from > 0 ? "..." : "";
    String shown = text.substring(from, to).replaceAll("\\s", " ");
    return new IllegalArgumentException(
        "%s, at column %d\n  %s\n  %s^"
            .formatted(
                reason,
                position + 1,
                lead + shown + (to < text.length() ? "..." : ""),
                " ".repeat(lead.length() + position - from)));
  }
}
