package io.hyperrect.driver.internal.settings;

import com.google.common.collect.ImmutableList;
import io.hyperrect.driver.internal.errors.Spelling;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.internal.rule.JoinMode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A setting: the flag {@code --name value} of the command, and the JDBC property {@code name}. */
public enum Setting {
  MACHINES(
      "WEIGHTS",
      "Weights of simulated machines, such as 4,2,1,1, or a JSON file with names and cost"
          + " functions. Default: one machine that uses every core."),
  CLUSTER(
      "ADDRESSES",
      "Remote workers, as HOST:PORT,... One that answers is enough to find those that joined it."),
  CLUSTER_TLS("DIR", "A folder from 'hyperrect certificates', for workers that run with --tls."),
  CLUSTER_TIMEOUT(
      "SECONDS",
      "How long a worker may be silent before its work goes to the others. Default: 10."),
  DATA_ROOT("DIR", "Where this host has the workers' data root, if not at the same path."),
  TILING(
      "NAME",
      "How boxes are laid out. Default: auto, the least predicted load.",
      List.of("auto", "guillotine", "packing", "hypercube", "shelves")),
  JOINS(
      "WHEN",
      "When the multi-way join is used. Default: auto, by cost.",
      Settings.namesOf(JoinMode.values())),
  MEMORY(
      "SIZE",
      "The memory for tables, joins and groups, such as 512m. What goes beyond it is spilled to"
          + " disk. Default: about two thirds of Java's heap."),
  SPILL("FOLDER", "Where spill files go. Default: the system's temporary folder."),
  QUERY_TIMEOUT(
      "SECONDS",
      "How long a statement may take, until its last row is read. Default: 0, no limit."),
  SEED("NUMBER", "Seed of the hash functions. Default: fixed, so that runs repeat."),
  DISABLE(
      "NAMES",
      "Optimisations to switch off, for tests and comparisons: "
          + String.join(", ", Settings.namesOf(Optimization.values()))
          + "."),
  MODEL("FILE", "A Calcite model file, for other sources."),
  DRIVERS("JARS", "Jars with further JDBC drivers for NAME=jdbc:..., separated by commas.");

  private final String placeholder;
  private final String description;
  private final ImmutableList<String> choices;

  Setting(String placeholder, String description) {
    this(placeholder, description, List.of());
  }

  Setting(String placeholder, String description, List<String> choices) {
    this.placeholder = placeholder;
    this.description = description;
    this.choices = ImmutableList.copyOf(choices);
  }

  /** The setting of this name, in any letter case. */
  public static Optional<Setting> named(String name) {
    return Arrays.stream(values()).filter(each -> each.key().equalsIgnoreCase(name)).findFirst();
  }

  /** The error for a name that is no setting's, nor one of the others given. */
  public static HyperrectException unknown(String name, List<String> others) {
    List<String> names = new ArrayList<>(Settings.namesOf(values()));
    names.addAll(others);
    return new HyperrectException(
        ErrorCode.INVALID_SETTING,
        "Unknown setting '" + name + "'." + Spelling.suggestion(name, names));
  }

  /** The name of the flag and of the property. */
  public String key() {
    return Settings.nameOf(this);
  }

  /** What stands for the value in help. */
  public String placeholder() {
    return placeholder;
  }

  public String description() {
    return description;
  }

  /** The values allowed; empty if they are not a fixed set. */
  public List<String> choices() {
    return choices;
  }

  /** Whether {@code SET} can change it on an open connection. */
  public boolean changesInPlace() {
    return this != MODEL && this != DRIVERS;
  }

  /** Whether a server's client may choose this value: never one that names a file or a host. */
  public boolean isOpenToClients(String value) {
    return switch (this) {
      case TILING, JOINS, QUERY_TIMEOUT, SEED, DISABLE -> true;
      case MACHINES -> Settings.isWeights(value);
      default -> false;
    };
  }

  /** The error for a bad value. */
  public HyperrectException invalid(
      String value, @Nullable String reason, @Nullable Throwable cause) {
    return new HyperrectException(
        ErrorCode.INVALID_SETTING, "Bad setting " + key() + "='" + value + "': " + reason, cause);
  }
}
