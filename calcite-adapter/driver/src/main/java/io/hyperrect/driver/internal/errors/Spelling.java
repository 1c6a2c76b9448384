package io.hyperrect.driver.internal.errors;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import java.util.function.ToIntFunction;

/** Finds the name that a misspelt one was meant to be. */
public final class Spelling {
  private Spelling() {}

  /** A sentence to append to an error, or nothing if no name is near. */
  public static String suggestion(String given, Collection<String> names) {
    return nearest(given, names).map(name -> " Did you mean '" + name + "'?").orElse("");
  }

  private static Optional<String> nearest(String given, Collection<String> names) {
    String folded = given.toLowerCase(Locale.ROOT);
    ToIntFunction<String> distance = name -> edits(folded, name.toLowerCase(Locale.ROOT));
    int tolerated = Math.max(1, Math.min(3, (given.length() + 1) / 3));
    return names.stream()
        .filter(name -> !name.equals(given))
        .filter(name -> distance.applyAsInt(name) <= tolerated || isPart(folded, name))
        .min(Comparator.comparingInt(distance).thenComparing(Comparator.naturalOrder()));
  }

  private static boolean isPart(String folded, String name) {
    return folded.length() >= 3 && name.toLowerCase(Locale.ROOT).contains(folded);
  }

  /** The optimal string alignment distance, in which swapping two neighbours is one edit. */
  private static int edits(String from, String to) {
    int[][] cost = new int[from.length() + 1][to.length() + 1];
    for (int i = 0; i <= from.length(); i++) {
      for (int j = 0; j <= to.length(); j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int replace = cost[i - 1][j - 1] + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
        cost[i][j] = Math.min(replace, Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
        if (i > 1
            && j > 1
            && from.charAt(i - 1) == to.charAt(j - 2)
            && from.charAt(i - 2) == to.charAt(j - 1)) {
          cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
      }
    }
    return cost[from.length()][to.length()];
  }
}
