package io.hyperrect.engine.format.infer;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.stream.Stream;

/** A few words that cells are compared with, without making strings of the cells. */
final class Spellings {
  private final byte[][] words;
  private final boolean anyCase;
  private final int longest;

  private Spellings(List<String> words, boolean anyCase) {
    this.words = words.stream().map(word -> word.getBytes(UTF_8)).toArray(byte[][]::new);
    this.anyCase = anyCase;
    this.longest = Stream.of(this.words).mapToInt(word -> word.length).max().orElse(-1);
  }

  static Spellings exactly(List<String> words) {
    return new Spellings(words, false);
  }

  /** The words, which are given in small letters, in any letter case. */
  static Spellings anyCase(String... words) {
    return new Spellings(List.of(words), true);
  }

  boolean contains(byte[] bytes, int from, int to) {
    return indexOf(bytes, from, to) >= 0;
  }

  int indexOf(byte[] bytes, int from, int to) {
    if (to - from > longest) {
      return -1;
    }
    for (int index = 0; index < words.length; index++) {
      if (words[index].length == to - from && matches(words[index], bytes, from)) {
        return index;
      }
    }
    return -1;
  }

  private boolean matches(byte[] word, byte[] bytes, int from) {
    for (int i = 0; i < word.length; i++) {
      int letter = bytes[from + i];
      if (anyCase && letter >= 'A' && letter <= 'Z') {
        letter += 'a' - 'A';
      }
      if (letter != word[i]) {
        return false;
      }
    }
    return true;
  }
}
