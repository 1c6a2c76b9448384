package io.hyperrect.engine.format.table;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;

/** Makes the names that a file gives its columns fit for SQL. */
public final class Names {
  private Names() {}

  /**
   * Names without padding that differ in more than letter case. An empty one is named after its
   * position, and a repeated one gets a number.
   */
  public static List<String> clean(List<String> written) {
    List<String> stripped = written.stream().map(Names::strip).toList();
    Set<String> reserved = stripped.stream().map(Names::key).collect(Collectors.toSet());
    Set<String> taken = new HashSet<>();
    List<String> names = new ArrayList<>();
    for (String given : stripped) {
      String base = given.isEmpty() ? "column" + names.size() : given;
      String name = base;
      for (int number = 1;
          (!name.equals(given) && reserved.contains(key(name))) || !taken.add(key(name));
          number++) {
        name = base + "_" + number;
      }
      names.add(name);
    }
    return names;
  }

  /** What names that differ only in letter case have in common. */
  public static String key(String name) {
    return name.toLowerCase(Locale.ROOT);
  }

  private static String strip(String name) {
    // macOS stores accents apart from their letters, and keyboards type them together.
    return Normalizer.normalize(name.replace('\u00a0', ' ').strip(), Normalizer.Form.NFC);
  }
}
