package io.hyperrect.engine.exchange.routing;

import io.hyperrect.engine.data.bitmap.BitmapGrid;
import io.hyperrect.engine.data.bitmap.Span;
import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.exchange.dense.DenseInputs;
import io.hyperrect.engine.exchange.skew.HeavyKey;
import io.hyperrect.engine.exchange.skew.Residual;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Tiling;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The byte form of a {@link RoutingPlan}. Maps are written in their keys' order. */
final class PlanBytes {
  private PlanBytes() {}

  static void write(RoutingPlan plan, FrameWriter out) {
    out.putLong(plan.seed());
    out.putBoolean(plan.spread());
    out.putCount(plan.atoms().size());
    for (RoutingPlan.AtomSize atom : plan.atoms()) {
      out.putLong(atom.rows());
      out.putDouble(atom.bytes());
    }
    writeMap(out, plan.dense().grids(), grid -> grid.write(out));
    writeMap(out, plan.dense().domains(), span -> span.write(out));
    out.putCount(plan.residuals().size());
    for (Residual residual : plan.residuals()) {
      writeKeys(out, residual.fixed());
      writeKeys(out, residual.excluded());
      writeKeys(out, residual.mixed());
      writeTiling(out, residual.tiling());
      writeMap(out, residual.places(), table -> out.putInts(table, table.length));
    }
    out.putCount(plan.tasks().size());
    for (PlannedTask task : plan.tasks()) {
      out.putInt(task.machine());
      out.putInt(task.residual());
      out.putDouble(task.predictedRows());
      out.putDouble(task.predictedBytes());
    }
  }

  static RoutingPlan read(FrameReader in) {
    long seed = in.getLong();
    boolean spread = in.getBoolean();
    List<RoutingPlan.AtomSize> atoms =
        in.getList(() -> new RoutingPlan.AtomSize(in.getLong(), in.getDouble()));
    DenseInputs dense = new DenseInputs(readMap(in, BitmapGrid::read), readMap(in, Span::read));
    List<Residual> residuals =
        in.getList(
            () ->
                new Residual(
                    readKeys(in),
                    readKeys(in),
                    readKeys(in),
                    readTiling(in),
                    readMap(in, FrameReader::getInts)));
    List<PlannedTask> tasks = in.getList(() -> readTask(in, residuals));
    in.finish();
    return new RoutingPlan(seed, spread, atoms, dense, residuals, tasks);
  }

  private static PlannedTask readTask(FrameReader in, List<Residual> residuals) {
    int machine = in.getInt();
    int residual = in.getInt();
    Box box = residuals.get(residual).tiling().box(machine);
    if (box == null) {
      throw FrameReader.corrupt("a task has no box");
    }
    return new PlannedTask(machine, residual, box, in.getDouble(), in.getDouble());
  }

  private static void writeKeys(FrameWriter out, List<HeavyKey> keys) {
    out.putCount(keys.size());
    for (HeavyKey key : keys) {
      out.putInt(key.variable());
      out.putInt(key.bucket());
      out.putString(key.label());
      out.putLong(key.rows());
    }
  }

  private static List<HeavyKey> readKeys(FrameReader in) {
    return in.getList(() -> new HeavyKey(in.getInt(), in.getInt(), in.getString(), in.getLong()));
  }

  private static void writeTiling(FrameWriter out, Tiling tiling) {
    out.putString(tiling.strategy());
    out.putString(tiling.note());
    out.putCount(tiling.machines());
    for (Box box : tiling.boxes()) {
      out.putBoolean(box != null);
      if (box != null) {
        int count = box.dimensions();
        out.putInts(IntStream.range(0, count).map(box::low).toArray(), count);
        out.putInts(IntStream.range(0, count).map(box::high).toArray(), count);
      }
    }
  }

  private static Tiling readTiling(FrameReader in) {
    String strategy = in.getString();
    String note = in.getString();
    List<@Nullable Box> boxes = new ArrayList<>();
    for (int left = in.getCount(); left > 0; left--) {
      boxes.add(in.getBoolean() ? Box.of(in.getInts(), in.getInts()) : null);
    }
    return new Tiling(strategy, boxes, note);
  }

  private static <T> void writeMap(FrameWriter out, Map<Integer, T> map, Consumer<T> value) {
    out.putCount(map.size());
    for (Map.Entry<Integer, T> entry : new TreeMap<>(map).entrySet()) {
      out.putInt(entry.getKey());
      value.accept(entry.getValue());
    }
  }

  private static <T> Map<Integer, T> readMap(FrameReader in, Function<FrameReader, T> value) {
    Map<Integer, T> map = new HashMap<>();
    for (int left = in.getCount(); left > 0; left--) {
      map.put(in.getInt(), value.apply(in));
    }
    return map;
  }
}
