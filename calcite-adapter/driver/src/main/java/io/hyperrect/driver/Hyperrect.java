package io.hyperrect.driver;

import io.hyperrect.driver.internal.catalog.Catalog;
import io.hyperrect.driver.internal.catalog.FileSchema;
import io.hyperrect.driver.internal.optimize.JoinPrograms;
import io.hyperrect.driver.internal.physical.ColumnarTable;
import io.hyperrect.driver.internal.physical.EnumerableHeteroHyperRectangleJoin;
import io.hyperrect.driver.internal.settings.Setting;
import io.hyperrect.driver.internal.settings.Settings;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.schedule.Engine;
import io.hyperrect.engine.schedule.EngineOptions;
import io.hyperrect.internal.rule.JoinMode;
import io.hyperrect.model.Machines;
import io.hyperrect.rel.JoinMetadata;
import io.hyperrect.tiling.TilingStrategy;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.rel.metadata.DefaultRelMetadataProvider;
import org.apache.calcite.rel.metadata.RelMetadataProvider;
import org.apache.calcite.schema.Schema;
import org.apache.calcite.tools.Program;
import org.jspecify.annotations.Nullable;

/**
 * The plugin, for a host that plans its own queries, over its own tables and types.
 *
 * <pre>{@code
 * Hyperrect plugin = Hyperrect.builder().set("machines", "4,2,1,1").build();
 * FrameworkConfig config =
 *     Frameworks.newConfigBuilder().defaultSchema(schema).programs(plugin.program()).build();
 * }</pre>
 *
 * <p>An instance is one set of machines with its threads, which end when they are idle, so it needs
 * no closing. Any number of threads may plan and run queries with it at once.
 */
public final class Hyperrect {
  private final Catalog catalog;
  private final Engine engine;
  private final JoinMode mode;
  private final RelMetadataProvider metadata;

  private Hyperrect(Builder builder) {
    Settings settings = new Settings(builder.settings);
    EngineOptions options = settings.engineOptions();
    options = builder.machines == null ? options : options.withMachines(builder.machines);
    options = builder.tiling == null ? options : options.withTiling(builder.tiling);
    catalog = Catalog.ofFiles(builder.data, settings);
    engine = new Engine(options, catalog.threads());
    mode = settings.joins();
    metadata = builder.metadata;
  }

  /** A builder with the default settings: one machine that uses every core. */
  public static Builder builder() {
    return new Builder();
  }

  /**
   * A whole optimiser, in place of {@code Programs.standard()}: from a logical plan to one in the
   * Enumerable convention. It takes the join-ordering rules out of the planner that it is run with.
   */
  public Program program() {
    return JoinPrograms.hostProgram(engine, mode, metadata);
  }

  /**
   * One step for a host's own sequence of programs: from a logical plan to a logical plan with the
   * sub-queries removed and the joins collapsed and, under {@code joins=auto}, chosen by cost. Run
   * it before joins are ordered, and give the planner that follows {@link #converterRule}. For a
   * query with sub-queries, it takes Calcite's merge join out of the planner that it is run with.
   */
  public Program rewrite() {
    return JoinPrograms.rewrite(engine, mode, metadata);
  }

  /**
   * The rule that turns a tree of joins into a logical node. In a Hep planner, match it top down.
   * In a Volcano planner it offers the node beside the host's joins, and the cheaper plan wins.
   */
  public RelOptRule collapseRule() {
    return JoinPrograms.collapseRule(engine.options(), false);
  }

  /** The Volcano rule that makes a logical node executable, in the Enumerable convention. */
  public RelOptRule converterRule() {
    return EnumerableHeteroHyperRectangleJoin.rule(engine);
  }

  /** The files given to {@link Builder#data}, as tables whose columns the node reads directly. */
  public Schema files() {
    return files(table -> table);
  }

  /** The files, as tables that add the plugin to whichever planner meets them. */
  Schema selfPlanningFiles() {
    return mode == JoinMode.NEVER
        ? files()
        : files(table -> new GuestTable(table, rewrite(), converterRule()));
  }

  private Schema files(UnaryOperator<ColumnarTable> wrapper) {
    return new FileSchema(catalog, engine.options().memory().budget(), wrapper);
  }

  /** Collects the settings. They are checked by {@link #build}. */
  public static final class Builder {
    private final Map<Setting, String> settings = new EnumMap<>(Setting.class);
    private final List<String> data = new ArrayList<>();
    private @Nullable Machines machines;
    private @Nullable TilingStrategy tiling;
    private RelMetadataProvider metadata = JoinMetadata.DEFAULT;

    private Builder() {}

    /**
     * Gives a setting by the name and in the form that the JDBC driver takes.
     *
     * @throws HyperrectException if the name is unknown, or concerns only the driver's connections
     */
    public Builder set(String name, String value) {
      Setting setting = Setting.named(name).orElseThrow(() -> Setting.unknown(name, List.of()));
      if (setting == Setting.MODEL || setting == Setting.DRIVERS) {
        throw setting.invalid(value, "a host adds its other sources to its own schema", null);
      }
      settings.put(setting, value);
      return this;
    }

    /** Machines with any cost functions, in place of the setting {@code machines}. */
    public Builder machines(Machines value) {
      machines = value;
      return this;
    }

    /** A strategy in place of the setting {@code tiling}. Each of its tilings is checked. */
    public Builder tiling(TilingStrategy value) {
      tiling = value;
      return this;
    }

    /** The host's metadata for the programs, in place of {@link DefaultRelMetadataProvider}. */
    public Builder metadata(RelMetadataProvider value) {
      metadata = JoinMetadata.addTo(value);
      return this;
    }

    /** Adds a file or a folder to {@link #files}: {@code PATH} or {@code NAME=PATH}. */
    public Builder data(String argument) {
      data.add(argument);
      return this;
    }

    /**
     * The plugin.
     *
     * @throws HyperrectException naming a bad setting or a missing file
     */
    public Hyperrect build() {
      return new Hyperrect(this);
    }
  }
}
