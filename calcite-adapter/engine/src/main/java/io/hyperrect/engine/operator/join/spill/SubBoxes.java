package io.hyperrect.engine.operator.join.spill;

import static io.hyperrect.engine.operator.join.spill.CutPlanner.NO_SWEEP;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.memory.Assembly;
import io.hyperrect.engine.memory.Block;
import io.hyperrect.engine.memory.Memory;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.operator.join.KeptIndexes;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.tiling.Box;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The parts of a box that each fit in memory, one after another. Every result lies in exactly one.
 *
 * <ol>
 *   <li>A {@link CutPlanner} says along which dimensions to cut, and about how finely.
 *   <li>The atoms are sorted once into the cells of a finer {@link Grid} on those variables.
 *   <li>The grid is cut in two, again and again, by the true sizes of the cells, until a region
 *       fits. A region in which a required atom has no rows is dropped.
 *   <li>A region that is down to single buckets and still too large starts again at the first step.
 *       Where no variable helps, as with one heavy key or a cross product, it is cut along private
 *       dimensions. That writes nothing, since a part of an atom is then simply some of its blocks.
 * </ol>
 *
 * <p>One thread at a time may use it.
 */
public final class SubBoxes {
  /** Cuts aim below the capacity, since they fall on the edges of buckets. */
  private static final double FILL = 0.9;

  /** Atoms within this part of the capacity are cheaper to index often than the rest is to sort. */
  private static final double SMALL = 0.25;

  /** Sorting that leaves this share of the rows in one region has met a heavy key. */
  private static final double STALLED = 0.9;

  private static final int MAX_DEPTH = 5;
  private static final int MAX_CELLS = 1024;
  private static final int MIN_CELLS = 16;

  /** Less than this for each cell and thread makes blocks that are mostly overhead. */
  private static final int CELL_BYTES = 1 << 13;

  /** When spilling is forced, how often a box is cut in two. */
  private static final int FORCED_CUTS = 3;

  /**
   * How a part of the box came about.
   *
   * @param depth how often its rows have been sorted into cells
   * @param sortedRows how many rows the last of those times began with
   * @param cuts how often it has been cut in two
   * @param sweep the variable that its grid is cut along last
   * @param sweeping whether the last cut was along that
   */
  private record History(int depth, long sortedRows, int cuts, int sweep, boolean sweeping) {
    static History sorted(int depth, long rows, int cuts, int sweep) {
      return new History(depth, rows, cuts, sweep, false);
    }

    History cut(int dimension) {
      return new History(depth, sortedRows, cuts + 1, sweep, dimension == sweep);
    }
  }

  private final Footprint footprint;
  private final JoinSpec spec;
  private final Workspace workspace;
  private final Reservation reservation;
  private final Environment environment;
  private final double capacity;
  private final Deque<Runnable> steps = new ArrayDeque<>();

  /** The atoms of the last sub-box, of which the next often has one too. */
  private final Map<List<Block>, Batch> loaded = new HashMap<>();

  private final KeptIndexes kept = new KeptIndexes(null);
  private @Nullable List<List<Block>> found;

  /** Those of the found atoms that are the same throughout its sweep. */
  private List<List<Block>> staying = List.of();

  /** Each sub-box fits in what the reservation has now, unless it cannot be cut any further. */
  public SubBoxes(
      Footprint footprint,
      List<Pieces> atoms,
      Workspace workspace,
      Reservation reservation,
      Environment environment) {
    this.footprint = footprint;
    this.spec = footprint.spec();
    this.workspace = workspace;
    this.reservation = reservation;
    this.environment = environment;
    this.capacity = (double) reservation.bytes();
    steps.push(
        () ->
            divide(atoms.stream().map(Pieces::blocks).toList(), History.sorted(0, 0, 0, NO_SWEEP)));
  }

  /** The rows of the next sub-box, as the local join takes them, or null after the last. */
  public @Nullable List<List<Batch>> next() {
    while (found == null && !steps.isEmpty()) {
      environment.cancellation().check();
      steps.pop().run();
    }
    List<List<Block>> atoms = found;
    found = null;
    if (atoms == null) {
      unload();
      return null;
    }
    workspace.budget().countSubBox();
    loaded.keySet().retainAll(atoms);
    if (!loaded.keySet().containsAll(staying)) {
      kept.keep(List.of());
    }
    kept.keep(staying.stream().map(this::load).toList());
    return atoms.stream()
        .map(blocks -> blocks.isEmpty() ? List.<Batch>of() : List.of(load(blocks)))
        .toList();
  }

  /** What the join of the last sub-box may take from those before it. */
  public KeptIndexes kept() {
    return kept;
  }

  private void unload() {
    loaded.clear();
    kept.keep(List.of());
  }

  private Batch load(List<Block> blocks) {
    return loaded.computeIfAbsent(blocks, unused -> Assembly.of(blocks, environment.threads()));
  }

  /** Divides rows that are in no grid, or in a region that has no cut left to offer. */
  private void divide(List<List<Block>> atoms, History history) {
    List<Extent> extents = footprint.extents(atoms);
    if (isBarren(extents)) {
      return;
    }
    if (fits(extents, history, capacity)) {
      accept(atoms, extents, NO_SWEEP);
      return;
    }
    long rows = extents.stream().mapToLong(Extent::rows).sum();
    boolean stalled = history.depth() > 2 && rows > STALLED * history.sortedRows();
    if (history.depth() < MAX_DEPTH && !stalled && needsGrid(extents, history)) {
      int[] most = privateParts(atoms);
      for (int variable = 0; variable < footprint.variableCount(); variable++) {
        most[variable] =
            (int) Math.min(MAX_CELLS, Footprint.span(footprint.range(extents, variable)));
      }
      CutPlanner planner = new CutPlanner(footprint, extents, most);
      int sweep =
          environment.uses(Optimization.KEPT_INDEXES) && history.depth() == 0
              ? planner.sweep(target(extents, capacity), workspace.isForced())
              : NO_SWEEP;
      int[] parts = planner.parts(target(extents, capacity), sweep);
      double affordable = capacity / CELL_BYTES / environment.threads().size();
      int maxCells = (int) Math.max(MIN_CELLS, Math.min(MAX_CELLS, affordable));
      Map<Integer, Buckets> buckets =
          new BucketPlanner(footprint, atoms, extents).plan(parts, maxCells, history.depth());
      if (!buckets.isEmpty()) {
        unload();
        Store store = workspace.store();
        Grid grid = new Grid(footprint, atoms, buckets, store, (long) capacity, environment);
        steps.push(store::close);
        steps.push(
            () ->
                divide(
                    grid,
                    grid.whole(),
                    History.sorted(history.depth() + 1, rows, history.cuts(), sweep)));
        return;
      }
    }
    dividePrivately(atoms, history);
  }

  private void divide(Grid grid, Box loose, History history) {
    // Within a sweep, other bounds would give the atoms that stay other rows.
    Box region =
        grid.tighten(loose, variable -> !history.sweeping() || variable == history.sweep());
    List<Extent> extents = grid.extents(region);
    if (isBarren(extents)) {
      return;
    }
    List<List<Block>> atoms = grid.blocks(region);
    if (fits(extents, history, capacity)) {
      accept(atoms, extents, history.sweeping() ? history.sweep() : NO_SWEEP);
      return;
    }
    int[] most = privateParts(atoms);
    for (int variable = 0; variable < region.dimensions(); variable++) {
      most[variable] = region.high(variable) - region.low(variable);
    }
    int[] parts =
        new CutPlanner(footprint, extents, most).parts(target(extents, capacity), history.sweep());
    int variable = nextCut(parts, history.sweep());
    if (variable < 0) {
      steps.push(() -> divide(atoms, history));
      return;
    }
    int cut = grid.cut(region, variable, lowerShare(parts[variable]));
    History half = history.cut(variable);
    steps.push(() -> divide(grid, region.with(variable, cut, region.high(variable)), half));
    steps.push(() -> divide(grid, region.with(variable, region.low(variable), cut), half));
  }

  /** The variable with the most parts, but the sweep only once no other is cut; or else -1. */
  private int nextCut(int[] parts, int sweep) {
    int[] others = parts.clone();
    if (sweep != NO_SWEEP) {
      others[sweep] = 1;
    }
    int variable = mostCut(others, 0, footprint.variableCount());
    return variable < 0 ? mostCut(parts, 0, footprint.variableCount()) : variable;
  }

  private void dividePrivately(List<List<Block>> atoms, History history) {
    List<Extent> extents = footprint.extents(atoms);
    // A look-up stays whole, so the rest may take as much again, or the parts would be countless.
    double room = Math.max(capacity, 2 * lookUpBytes(extents));
    int[] parts =
        fits(extents, history, room)
            ? footprint.uncut()
            : new CutPlanner(footprint, extents, privateParts(atoms))
                .parts(target(extents, room), NO_SWEEP);
    int dimension = mostCut(parts, footprint.variableCount(), parts.length);
    if (dimension < 0) {
      accept(atoms, extents, NO_SWEEP);
      return;
    }
    int atom = dimension - footprint.variableCount();
    List<Block> blocks = atoms.get(atom);
    double[] below = new double[blocks.size() + 1];
    for (int block = 0; block < blocks.size(); block++) {
      below[block + 1] = below[block] + blocks.get(block).rowCount();
    }
    int cut = nearest(below, lowerShare(parts[dimension]));
    for (List<Block> half : List.of(blocks.subList(cut, blocks.size()), blocks.subList(0, cut))) {
      List<List<Block>> part = new ArrayList<>(atoms);
      part.set(atom, half);
      steps.push(() -> dividePrivately(part, history.cut(dimension)));
    }
  }

  private void accept(List<List<Block>> atoms, List<Extent> extents, int sweep) {
    reservation.overdraw((long) Math.max(capacity, footprint.bytes(extents)) - reservation.bytes());
    found = atoms;
    staying =
        IntStream.range(0, sweep == NO_SWEEP ? 0 : atoms.size())
            .filter(atom -> !footprint.keyColumns(atom).containsKey(sweep))
            .mapToObj(atoms::get)
            .filter(blocks -> !blocks.isEmpty())
            .toList();
  }

  private boolean isBarren(List<Extent> extents) {
    return IntStream.range(0, extents.size())
        .anyMatch(atom -> extents.get(atom).rows() == 0 && spec.atoms().get(atom).isRequired());
  }

  private boolean fits(List<Extent> extents, History history, double room) {
    return footprint.bytes(extents) <= room
        && extents.stream().allMatch(extent -> extent.rows() <= Pieces.MAX_BATCH_ROWS)
        && (!workspace.isForced() || history.cuts() >= FORCED_CUTS);
  }

  private double target(List<Extent> extents, double room) {
    return Math.min(FILL * room, footprint.bytes(extents));
  }

  /** Whether there is much left of the box without its largest inner atom. */
  private boolean needsGrid(List<Extent> extents, History history) {
    if (workspace.isForced() && footprint.bytes(extents) <= capacity) {
      return history.depth() == 0;
    }
    return IntStream.range(0, extents.size())
        .filter(atom -> spec.atoms().get(atom).isInner())
        .allMatch(
            atom -> {
              int[] parts = footprint.uncut();
              double whole = footprint.bytes(extents, parts);
              parts[footprint.variableCount() + atom] =
                  (int) Math.ceil(2 * whole / (SMALL * capacity));
              return footprint.bytes(extents, parts) > 1.5 * SMALL * capacity;
            });
  }

  /** What the look-ups take by themselves, which no private cut makes less. */
  private double lookUpBytes(List<Extent> extents) {
    if (spec.atoms().stream().allMatch(atom -> atom.isInner())) {
      return 0;
    }
    int[] parts = footprint.uncut();
    for (int atom = 0; atom < extents.size(); atom++) {
      parts[footprint.variableCount() + atom] =
          spec.atoms().get(atom).isInner() ? Integer.MAX_VALUE : 1;
    }
    double bytes = footprint.bytes(extents, parts);
    long limit = workspace.budget().limit();
    if (bytes > limit) {
      throw new HyperrectException(
          ErrorCode.OUT_OF_MEMORY,
          ("Out of memory: the rows that an outer, semi or anti join looks up for one key take %s,"
                  + " and cannot be divided. Raise the setting 'memory' (now %s), and if need be"
                  + " Java's heap with -Xmx.")
              .formatted(Memory.formatSize((long) bytes), Memory.formatSize(limit)));
    }
    return bytes;
  }

  /** The most parts for each dimension, if only the private ones may be cut. */
  private int[] privateParts(List<List<Block>> atoms) {
    int[] most = footprint.uncut();
    for (int atom = 0; atom < atoms.size(); atom++) {
      if (spec.atoms().get(atom).isInner()) {
        most[footprint.variableCount() + atom] = atoms.get(atom).size();
      }
    }
    return most;
  }

  /** The dimension with the most parts, or -1 if none is cut. */
  private static int mostCut(int[] parts, int from, int to) {
    int best = -1;
    for (int dimension = from; dimension < to; dimension++) {
      if (parts[dimension] > (best < 0 ? 1 : parts[best])) {
        best = dimension;
      }
    }
    return best;
  }

  /** The share below a cut that leaves a whole number of parts on each side. */
  private static double lowerShare(int parts) {
    return Math.floor(parts / 2.0) / parts;
  }

  /** The place, neither first nor last, at which running totals come nearest to a share of all. */
  static int nearest(double[] below, double share) {
    double wanted = share * below[below.length - 1];
    int best = 1;
    for (int place = 2; place < below.length - 1; place++) {
      if (Math.abs(below[place] - wanted) < Math.abs(below[best] - wanted)) {
        best = place;
      }
    }
    return best;
  }
}
