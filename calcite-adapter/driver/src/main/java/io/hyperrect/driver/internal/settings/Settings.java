package io.hyperrect.driver.internal.settings;

import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.memory.Memory;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.ClusterOptions;
import io.hyperrect.engine.schedule.EngineOptions;
import io.hyperrect.internal.rule.JoinMode;
import io.hyperrect.model.Machines;
import io.hyperrect.tiling.TilingStrategies;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The values of the settings, checked when they are given. Immutable. */
public final class Settings {
  private final Map<Setting, String> values;
  private final EngineOptions engineOptions;
  private final JoinMode joins;
  private final int queryTimeout;

  /**
   * Reads the values.
   *
   * @throws HyperrectException naming the first bad one
   */
  public Settings(Map<Setting, String> values) {
    this.values = Map.copyOf(values);
    joins = read(Setting.JOINS, name -> choose(name, JoinMode.values())).orElse(JoinMode.AUTO);
    queryTimeout = read(Setting.QUERY_TIMEOUT, Settings::seconds).orElse(0);
    EngineOptions defaults = EngineOptions.of(Machines.single());
    engineOptions =
        new EngineOptions(
            read(Setting.MACHINES, Settings::machines).orElseGet(defaults::machines),
            read(Setting.TILING, name -> TilingStrategies.named(name.toLowerCase(Locale.ROOT)))
                .orElseGet(defaults::tiling),
            read(Setting.SEED, Settings::seed).orElseGet(defaults::seed),
            read(Setting.DISABLE, Settings::optimizations).orElseGet(Set::of),
            cluster(),
            new Memory(
                read(Setting.MEMORY, size -> Budget.shared(Memory.parseSize(size)))
                    .orElseGet(defaults.memory()::budget),
                read(Setting.SPILL, Memory::parseFolder)
                    .orElseGet(defaults.memory()::spillFolder)));
  }

  /** The value as it was given, if it was. */
  public Optional<String> text(Setting setting) {
    return Optional.ofNullable(values.get(setting));
  }

  /** These settings with one changed; null stands for its default. */
  public Settings with(Setting setting, @Nullable String value) {
    Map<Setting, String> changed = new HashMap<>(values);
    changed.compute(setting, (key, old) -> value);
    return new Settings(changed);
  }

  public EngineOptions engineOptions() {
    return engineOptions;
  }

  public JoinMode joins() {
    return joins;
  }

  /** In seconds; 0 for no limit. */
  public int queryTimeout() {
    return queryTimeout;
  }

  static String nameOf(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  static List<String> namesOf(Enum<?>[] constants) {
    return Arrays.stream(constants).map(Settings::nameOf).toList();
  }

  static boolean isWeights(String value) {
    return value.matches("[-+0-9.,eE\\s]*[0-9][,\\s]*");
  }

  private <T> Optional<T> read(Setting setting, Function<String, T> parser) {
    String value = values.get(setting);
    try {
      return value == null ? Optional.empty() : Optional.of(parser.apply(value.strip()));
    } catch (IllegalArgumentException e) {
      throw setting.invalid(String.valueOf(value), e.getMessage(), e);
    }
  }

  private @Nullable ClusterOptions cluster() {
    Path tls = read(Setting.CLUSTER_TLS, Settings::folder).orElse(null);
    Path dataRoot = read(Setting.DATA_ROOT, Settings::folder).orElse(null);
    Duration timeout =
        read(Setting.CLUSTER_TIMEOUT, ClusterOptions::parseTimeout)
            .orElse(ClusterOptions.DEFAULT_TIMEOUT);
    return read(Setting.CLUSTER, ClusterOptions::parseAddresses)
        .map(
            workers ->
                new ClusterOptions(workers, joins == JoinMode.ALWAYS, tls, dataRoot, timeout))
        .orElse(null);
  }

  private static Path folder(String value) {
    if (!Files.isDirectory(Path.of(value))) {
      throw new IllegalArgumentException("there is no such folder");
    }
    return Path.of(value).toAbsolutePath();
  }

  /** Reads a list of weights, or the JSON file that the value names. */
  private static Machines machines(String value) {
    if (isWeights(value) || !(value.endsWith(".json") || new File(value).exists())) {
      return Machines.parse(value);
    }
    try {
      return Machines.fromJson(Files.readString(Path.of(value)));
    } catch (IOException e) {
      throw new IllegalArgumentException(
          e instanceof NoSuchFileException ? "there is no such file" : "cannot read it: " + e, e);
    }
  }

  private static int seconds(String value) {
    if (!value.matches("\\d{1,9}")) {
      throw new IllegalArgumentException("expected a whole number of seconds, or 0 for no limit");
    }
    return Integer.parseInt(value);
  }

  private static long seed(String value) {
    try {
      return Long.parseLong(value);
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException("expected a whole number of at most 64 bits", e);
    }
  }

  private static Set<Optimization> optimizations(String names) {
    return Arrays.stream(names.split(",", -1))
        .filter(name -> !name.isBlank())
        .map(name -> choose(name.strip(), Optimization.values()))
        .collect(Collectors.toUnmodifiableSet());
  }

  private static <E extends Enum<E>> E choose(String name, E[] constants) {
    for (E constant : constants) {
      if (nameOf(constant).equalsIgnoreCase(name.replace('_', '-'))) {
        return constant;
      }
    }
    throw new IllegalArgumentException("expected one of " + String.join(", ", namesOf(constants)));
  }
}
