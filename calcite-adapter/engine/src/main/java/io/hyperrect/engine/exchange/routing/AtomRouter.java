package io.hyperrect.engine.exchange.routing;

import io.hyperrect.engine.data.bitmap.Bitmap;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.key.DimensionHash;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.exchange.dense.BitmapGatherer;
import io.hyperrect.engine.exchange.skew.Residual;
import io.hyperrect.engine.exchange.skew.ResidualFilter;
import io.hyperrect.engine.exchange.statistics.NullKeys;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.tiling.Router;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * One sender's router for one atom: it gives each row to every task whose box the row meets. The
 * same plan routes the same rows of the same piece alike, in any process.
 */
public final class AtomRouter {
  /** Takes each task's rows. Tasks are numbered as in {@link RoutingPlan#tasks}. */
  public interface Destination {
    /** Called by any thread that routes. Several tasks may be given the same batch. */
    void rows(int task, Batch rows);

    /** Called from {@link #finish}. */
    void bitmap(int task, Bitmap rows);
  }

  private final JoinSpec spec;
  private final int atom;
  private final RoutingPlan plan;
  private final Destination destination;
  private final Map<Integer, Integer> keyColumns;
  private final NullKeys nullKeys;
  private final ResidualFilter filter;
  private final List<Router> routers;
  private final List<List<Integer>> tasksOfResidual = new ArrayList<>();
  private final @Nullable BitmapGatherer gatherer;

  public AtomRouter(JoinSpec spec, int atom, RoutingPlan plan, Destination destination) {
    this.spec = spec;
    this.atom = atom;
    this.plan = plan;
    this.destination = destination;
    keyColumns = spec.keyColumns(atom);
    nullKeys = new NullKeys(spec, atom);
    filter = new ResidualFilter(plan.residuals(), keyColumns.keySet());
    List<Integer> dimensions = spec.shape().atoms().get(atom);
    routers = plan.residuals().stream().map(each -> Router.of(each.tiling(), dimensions)).toList();
    routers.forEach(unused -> tasksOfResidual.add(new ArrayList<>()));
    for (int task = 0; task < plan.tasks().size(); task++) {
      tasksOfResidual.get(plan.tasks().get(task).residual()).add(task);
    }
    gatherer =
        plan.dense().grids().containsKey(atom)
            ? new BitmapGatherer(spec, atom, plan.dense())
            : null;
  }

  /** Whether every task takes every row, but for those with a {@link NullKeys NULL key}. */
  public static boolean broadcasts(JoinSpec spec, int atom, RoutingPlan plan) {
    List<Integer> dimensions = spec.shape().atoms().get(atom);
    return !plan.dense().grids().containsKey(atom)
        && new ResidualFilter(plan.residuals(), spec.keyColumns(atom).keySet()).admitsAll()
        && plan.tasks().stream().allMatch(task -> task.box().share(dimensions) == 1);
  }

  /**
   * Routes some rows. Any number of threads may call it at once.
   *
   * @param piece the number of their piece among all senders' pieces of the atom
   * @param offset the place of the first row in that piece
   */
  public void route(Batch batch, int piece, int offset) {
    Selection kept = nullKeys.others(batch);
    Batch rows = kept == null ? batch : batch.gather(kept.rows(), kept.count());
    if (rows.rowCount() == 0) {
      return;
    }
    // A dense atom's coordinates follow from its values, so it does not matter which rows are left.
    Batch left = gatherer == null ? rows : gatherer.add(rows);
    Function<DimensionHash, int[]> positions =
        hash -> {
          int[] all = hash.ofPositions(piece, offset, offset + batch.rowCount());
          return kept == null ? all : kept.pick(all);
        };
    Map<Integer, int[]> known = new HashMap<>();
    IntFunction<int[]> coordinates =
        dimension -> known.computeIfAbsent(dimension, d -> coordinates(d, left, positions));
    List<Selection> members = filter.split(left.rowCount(), coordinates);
    for (int residual = 0; residual < members.size(); residual++) {
      if (members.get(residual).count() > 0) {
        send(residual, left, members.get(residual), coordinates);
      }
    }
  }

  /** Sends what was held back. Call it once, when all this sender's rows have been routed. */
  public void finish() {
    for (int task = 0; gatherer != null && task < plan.tasks().size(); task++) {
      Bitmap bitmap = gatherer.cut(plan.tasks().get(task).box());
      if (bitmap != null && bitmap.bytes() < bitmap.bytesAsRows()) {
        destination.bitmap(task, bitmap);
      } else if (bitmap != null && bitmap.rowCount() > 0) {
        destination.rows(task, bitmap.toBatch());
      }
    }
  }

  private void send(int index, Batch rows, Selection members, IntFunction<int[]> coordinates) {
    Residual residual = plan.residuals().get(index);
    Router router = routers.get(index);
    int[][] byMachine =
        router.route(
            router.cutDimensions().stream()
                .map(
                    dimension ->
                        residual.coordinates(dimension, coordinates.apply(dimension), members))
                .toArray(int[][]::new),
            members.count());
    Batch own =
        members.count() == rows.rowCount() ? rows : rows.gather(members.rows(), members.count());
    for (int task : tasksOfResidual.get(index)) {
      int[] chosen = byMachine[plan.tasks().get(task).machine()];
      if (chosen.length > 0) {
        destination.rows(
            task, chosen.length == own.rowCount() ? own : own.gather(chosen, chosen.length));
      }
    }
  }

  private int[] coordinates(int dimension, Batch rows, Function<DimensionHash, int[]> positions) {
    int[] identity = plan.dense().coordinates(spec, atom, dimension, rows);
    if (identity != null) {
      return identity;
    }
    DimensionHash hash = new DimensionHash(plan.seed(), dimension, plan.spread());
    Integer column = keyColumns.get(dimension);
    return column == null
        ? positions.apply(hash)
        : hash.ofValues(rows.column(column), KeyForm.of(spec, dimension));
  }
}
