package io.hyperrect.engine.exchange.routing;

import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.exchange.dense.DenseInputs;
import io.hyperrect.engine.exchange.skew.HeavyKey;
import io.hyperrect.engine.exchange.skew.Residual;
import java.util.Comparator;
import java.util.List;

/**
 * Where every row of one join goes. With the join itself, it is all that a sender needs.
 *
 * @param spread whether the hash functions spread their keys
 * @param residuals the whole join alone, unless there are heavy keys
 * @param tasks the boxes of all residuals; a machine may have none, one or several
 */
public record RoutingPlan(
    long seed,
    boolean spread,
    List<AtomSize> atoms,
    DenseInputs dense,
    List<Residual> residuals,
    List<PlannedTask> tasks) {

  /**
   * An atom before routing.
   *
   * @param bytes its size as it travels, which for a dense atom is that of its bitmap
   */
  public record AtomSize(long rows, double bytes) {}

  public RoutingPlan {
    atoms = List.copyOf(atoms);
    residuals = List.copyOf(residuals);
    tasks = List.copyOf(tasks);
  }

  /** The heavy keys of all residuals, the most frequent first. */
  public List<HeavyKey> heavyKeys() {
    return residuals.stream()
        .flatMap(residual -> residual.heavyKeys().stream())
        .distinct()
        .sorted(Comparator.comparingLong(HeavyKey::rows).reversed())
        .toList();
  }

  /** This plan with its tasks on other machines, for a report. It routes no rows. */
  public RoutingPlan withTasks(List<PlannedTask> moved) {
    return new RoutingPlan(seed, spread, atoms, dense, residuals, moved);
  }

  public byte[] toBytes() {
    FrameWriter out = new FrameWriter();
    PlanBytes.write(this, out);
    return out.finish();
  }

  public static RoutingPlan fromBytes(byte[] bytes) {
    try {
      return PlanBytes.read(new FrameReader(bytes));
    } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
      throw FrameReader.corrupt("a routing plan contradicts itself: " + e.getMessage());
    }
  }
}
