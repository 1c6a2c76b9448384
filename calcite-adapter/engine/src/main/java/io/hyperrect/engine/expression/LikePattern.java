package io.hyperrect.engine.expression;

import static java.util.Objects.requireNonNullElse;

import com.google.common.primitives.Booleans;
import com.google.common.primitives.Bytes;
import io.hyperrect.engine.data.column.Cesu8;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.column.TextDictionary;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A LIKE pattern: the parts between its {@code %} signs, in order. */
final class LikePattern {
  /** Stands for {@code _} in a part. No text has this byte. */
  private static final byte ANY = (byte) 0xFF;

  private final byte[][] parts;

  /** Whether a part has {@link #ANY}, so that the length of what it matches is not known. */
  private final boolean[] loose;

  private LikePattern(List<byte[]> parts) {
    this.parts = parts.toArray(byte[][]::new);
    this.loose = Booleans.toArray(parts.stream().map(part -> Bytes.contains(part, ANY)).toList());
  }

  /** Null for a pattern that is malformed, or whose meaning is left to generated code. */
  static @Nullable LikePattern of(String pattern, @Nullable String escape) {
    if (escape != null && !escape.matches("[\\p{ASCII}&&[^%_]]")) {
      return null;
    }
    List<byte[]> parts = new ArrayList<>();
    ByteArrayOutputStream part = new ByteArrayOutputStream();
    byte[] bytes = Cesu8.encode(pattern);
    for (int at = 0; at < bytes.length; at++) {
      if (escape != null && bytes[at] == escape.charAt(0)) {
        if (++at == bytes.length || ("%_" + escape).indexOf(bytes[at]) < 0) {
          return null;
        }
        part.write(bytes[at]);
      } else if (bytes[at] == '%') {
        parts.add(part.toByteArray());
        part.reset();
      } else {
        part.write(bytes[at] == '_' ? ANY : bytes[at]);
      }
    }
    parts.add(part.toByteArray());
    return new LikePattern(parts);
  }

  /** The rows that are not NULL and match, or with {@code negated} do not. */
  Selection select(TextColumn column, boolean negated) {
    TextDictionary texts = column.dictionary();
    int[] codes = column.codes();
    int[] rows = new int[codes.length];
    int count = 0;
    for (int row = 0; row < rows.length; row++) {
      int code = codes[row];
      rows[count] = row;
      count += matches(texts.page(code), texts.start(code), texts.end(code)) != negated ? 1 : 0;
    }
    return new Selection(rows, count).withoutNulls(column);
  }

  /** The same with a pattern for each row, or null if one of those is left to Calcite. */
  static @Nullable Selection select(TextColumn column, TextColumn patterns, boolean negated) {
    TextDictionary texts = column.dictionary();
    int[] rows = new int[column.size()];
    int count = 0;
    LikePattern pattern = null;
    for (int row = 0; row < rows.length; row++) {
      if (row == 0 || patterns.codes()[row] != patterns.codes()[row - 1]) {
        pattern = of(requireNonNullElse(patterns.get(row), ""), null);
      }
      if (pattern == null) {
        return null;
      }
      int code = column.codes()[row];
      rows[count] = row;
      count +=
          pattern.matches(texts.page(code), texts.start(code), texts.end(code)) != negated ? 1 : 0;
    }
    return new Selection(rows, count).withoutNulls(column).withoutNulls(patterns);
  }

  private boolean matches(byte[] text, int from, int to) {
    int last = parts.length - 1;
    int position = matchAt(0, text, from, to);
    for (int i = 1; i < last && position >= 0; i++) {
      position = find(i, text, position, to);
    }
    if (position < 0 || last == 0) {
      return position == to;
    } else if (!loose[last]) {
      int start = to - parts[last].length;
      return start >= position && matchAt(last, text, start, to) == to;
    }
    while (position < to && matchAt(last, text, position, to) != to) {
      position = Cesu8.skipCharacter(text, position, to);
    }
    return position < to;
  }

  /** The end of a part's first match, or -1. */
  private int find(int index, byte[] text, int from, int to) {
    byte[] part = parts[index];
    if (!loose[index]) {
      int found = Cesu8.indexOf(text, from, to, part, 0, part.length);
      return found < 0 ? -1 : found + part.length;
    }
    int end = -1;
    for (int at = from; at < to && end < 0; at = Cesu8.skipCharacter(text, at, to)) {
      end = matchAt(index, text, at, to);
    }
    return end;
  }

  /** The end of a part's match at a place, or -1. */
  private int matchAt(int index, byte[] text, int from, int to) {
    byte[] part = parts[index];
    if (!loose[index]) {
      boolean equal = to - from >= part.length && Cesu8.equal(text, from, part, 0, part.length);
      return equal ? from + part.length : -1;
    }
    int at = from;
    for (byte wanted : part) {
      if (at == to || (wanted != ANY && wanted != text[at])) {
        return -1;
      }
      at = wanted == ANY ? Cesu8.skipCharacter(text, at, to) : at + 1;
    }
    return at;
  }
}
