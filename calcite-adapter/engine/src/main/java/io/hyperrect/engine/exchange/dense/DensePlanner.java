package io.hyperrect.engine.exchange.dense;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.bitmap.BitmapGrid;
import io.hyperrect.engine.data.bitmap.Span;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.exchange.statistics.AtomStatistics;
import io.hyperrect.engine.exchange.statistics.Forecast;
import io.hyperrect.engine.exchange.statistics.KeyExtent;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.Machines;
import io.hyperrect.model.QueryShape;
import io.hyperrect.model.Workload;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Partition;
import io.hyperrect.tiling.Router;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import io.hyperrect.tiling.TilingStrategy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** Decides from the statistics whether a join's input is dense, and if so tiles it. */
public final class DensePlanner {
  /** The least share of its grid's cells that a dense atom fills. */
  private static final double LEAST_DENSITY = 1.0 / 16;

  /** With fewer rows there is nothing worth saving. */
  private static final int LEAST_ROWS = 128;

  /** The greatest share of the rows that may repeat another, and so cannot go in the bitmap. */
  private static final double MOST_REPEATED = 0.25;

  /** A row that is sampled more often is a heavy key, which only hashing can spread. */
  private static final int MOST_COPIES = 8;

  /** The types whose values are equal exactly when the integers that hold them are. */
  private static final Set<SqlTypeName> KEY_TYPES =
      Set.of(
          SqlTypeName.TINYINT,
          SqlTypeName.SMALLINT,
          SqlTypeName.INTEGER,
          SqlTypeName.BIGINT,
          SqlTypeName.DATE);

  /**
   * A dense join's tiling.
   *
   * @param sizes each atom's bytes, as it travels
   */
  public record Layout(DenseInputs inputs, List<Double> sizes, Tiling tiling, Forecast forecast) {}

  private final JoinSpec spec;
  private final List<AtomStatistics> atoms;
  private final Map<Integer, BitmapGrid> grids = new TreeMap<>();
  private final Map<Integer, Span> domains = new TreeMap<>();
  private final double[] repeatedBytes;

  private DensePlanner(JoinSpec spec, List<AtomStatistics> atoms) {
    this.spec = spec;
    this.atoms = atoms;
    this.repeatedBytes = new double[atoms.size()];
  }

  /**
   * The layout with bitmaps, or null if no atom is dense or hashing might do better.
   *
   * @param hashed the problem with every atom as rows
   */
  public static @Nullable Layout plan(
      JoinSpec spec, List<AtomStatistics> atoms, TilingProblem hashed, TilingStrategy strategy) {
    DensePlanner planner = new DensePlanner(spec, atoms);
    for (int atom = 0; atom < atoms.size(); atom++) {
      planner.examine(atom);
    }
    return planner.grids.isEmpty() ? null : planner.layOut(hashed, strategy);
  }

  private void examine(int atom) {
    AtomStatistics statistics = atoms.get(atom);
    KeyExtent extent = statistics.extent();
    BitmapGrid grid = extent.grid();
    double rows = (double) statistics.rows();
    if (grid == null
        || rows < Math.max(LEAST_ROWS, LEAST_DENSITY * grid.cells())
        || rows * (1 - MOST_REPEATED) > grid.cells()
        || 2 * extent.bytes() > (double) statistics.bytes()
        || !statistics.variables().stream().allMatch(this::hasIntegerType)) {
      return;
    }
    double repeated = repeatedRows(extent);
    Map<Integer, Span> wider = new TreeMap<>(domains);
    spec.keyColumns(atom)
        .forEach(
            (variable, column) -> wider.merge(variable, grid.spans().get(column), Span::union));
    if (repeated <= MOST_REPEATED * rows
        && wider.values().stream().allMatch(span -> span.size() <= Box.SPACE)) {
      grids.put(atom, grid);
      domains.putAll(wider);
      repeatedBytes[atom] = repeated * grid.rowBytes();
    }
  }

  private boolean hasIntegerType(int variable) {
    return spec.variables().get(variable).fields().stream()
        .allMatch(field -> KEY_TYPES.contains(spec.field(field).getType().getSqlTypeName()));
  }

  /** An estimate: the sample holds both rows of a pair with the chance 1 / stride². */
  private static double repeatedRows(KeyExtent extent) {
    int[] cells = extent.sampledCells();
    Arrays.sort(cells);
    int repeats = 0;
    for (int row = 1; row < cells.length; row++) {
      if (row >= MOST_COPIES && cells[row] == cells[row - MOST_COPIES]) {
        return Double.POSITIVE_INFINITY;
      }
      repeats += cells[row] == cells[row - 1] ? 1 : 0;
    }
    return (double) repeats * extent.stride() * extent.stride();
  }

  private @Nullable Layout layOut(TilingProblem hashed, TilingStrategy strategy) {
    List<Double> sizes = new ArrayList<>(hashed.workload().sizes());
    grids
        .keySet()
        .forEach(atom -> sizes.set(atom, atoms.get(atom).extent().bytes() + repeatedBytes[atom]));
    Machines machines = hashed.machines();
    QueryShape shape = hashed.workload().shape();
    if (isBeatenWithoutTiling(hashed)) {
      return null;
    }
    TilingProblem problem = TilingProblem.of(new Workload(shape, sizes), machines);
    Tiling tiling = strategy.tile(problem);
    Partition.check(problem, tiling);
    DenseInputs inputs = new DenseInputs(grids, domains);
    Forecast forecast = new Forecast(machines.size());
    Forecast worst = new Forecast(machines.size());
    for (int atom = 0; atom < atoms.size(); atom++) {
      List<Integer> dimensions = shape.atoms().get(atom);
      if (grids.containsKey(atom)) {
        forecastDense(atom, dimensions, inputs, tiling, forecast);
        forecastDense(atom, dimensions, inputs, tiling, worst);
        continue;
      }
      // Nothing spreads a sparse atom along a dimension that is not hashed: one box may get it all.
      List<Integer> spread = dimensions.stream().filter(d -> !domains.containsKey(d)).toList();
      for (int machine = 0; machine < machines.size(); machine++) {
        Box box = tiling.box(machine);
        forecast.addShare(machine, atoms.get(atom), box == null ? 0 : box.share(dimensions));
        worst.addShare(machine, atoms.get(atom), box == null ? 0 : box.share(spread));
      }
    }
    return worst.load(machines) < Bounds.boxBound(hashed.workload(), machines)
        ? new Layout(inputs, sizes, tiling, forecast)
        : null;
  }

  /**
   * Whether the dense atoms are the lesser part of the input, as the key column of a small table
   * often is. They then save too little to be worth a tiling of their own.
   */
  private boolean isBeatenWithoutTiling(TilingProblem hashed) {
    Workload workload = hashed.workload();
    return 2 * grids.keySet().stream().mapToDouble(workload.sizes()::get).sum()
        < workload.totalSize();
  }

  private void forecastDense(
      int atom, List<Integer> dimensions, DenseInputs inputs, Tiling tiling, Forecast forecast) {
    KeyExtent extent = atoms.get(atom).extent();
    BitmapGrid grid = requireNonNull(grids.get(atom));
    Batch sample = grid.rowsIn(extent.sampledCells());
    Router router = Router.of(tiling, dimensions);
    int[][] sampled =
        router.route(
            router.cutDimensions().stream()
                .map(dimension -> inputs.coordinates(spec, atom, dimension, sample))
                .toArray(int[][]::new),
            sample.rowCount());
    for (int machine = 0; machine < tiling.machines(); machine++) {
      Box box = tiling.box(machine);
      BitmapGrid cells = box == null ? null : inputs.cellsIn(spec, atom, box, grid);
      double area = cells == null ? 0 : cells.cells() / grid.cells();
      // The area is the better estimate, unless the sample clearly speaks against it.
      double expected = area * sample.rowCount();
      double seen = sampled[machine].length;
      double share =
          Math.abs(seen - expected) > 3 * Math.sqrt(expected) ? seen / sample.rowCount() : area;
      double rows = share * (double) atoms.get(atom).rows();
      forecast.rows()[machine] += rows;
      forecast.bytes()[machine] +=
          Math.min(area * extent.bytes() + share * repeatedBytes[atom], rows * grid.rowBytes());
    }
  }
}
