package io.hyperrect.differential;

import io.hyperrect.engine.runtime.Optimization;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;

/** Draws the settings under which a query runs. None of them may change its answer. */
final class RandomSettings {
  private static final List<String> TILINGS =
      List.of("auto", "guillotine", "packing", "hypercube", "shelves");

  private static final List<String> JOINS = List.of("always", "always", "auto", "auto", "never");

  private RandomSettings() {}

  /** Values by name, for {@code SET}. */
  static Map<String, String> generate(Random random, QueryKind kind) {
    Map<String, String> settings = new LinkedHashMap<>();
    int machines = random.nextInt(3) == 0 ? 1 : 2 + random.nextInt(random.nextBoolean() ? 4 : 16);
    settings.put(
        "machines",
        random.ints(machines, 1, 9).mapToObj(String::valueOf).collect(Collectors.joining(",")));
    settings.put("tiling", TILINGS.get(random.nextInt(TILINGS.size())));
    settings.put("seed", String.valueOf(random.nextInt()));
    double disabledShare = random.nextBoolean() ? 0 : random.nextDouble() / 2;
    settings.put(
        "disable",
        Arrays.stream(Optimization.values())
            .filter(each -> random.nextDouble() < disabledShare)
            .map(Optimization::name)
            .collect(Collectors.joining(",")));
    settings.put(
        "joins", kind == QueryKind.JOINS ? "always" : JOINS.get(random.nextInt(JOINS.size())));
    return settings;
  }
}
