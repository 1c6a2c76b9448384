package io.hyperrect.engine.exchange.skew;

import static java.util.Objects.requireNonNull;

import io.hyperrect.model.CostFunction;
import io.hyperrect.model.Machines;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The bytes that each machine may spend on each subquery, at about the least load that lets all be
 * covered.
 *
 * <p>A box's volume grows faster than its bytes wherever rows are copied, so two halves of a budget
 * cover less than the whole. Subqueries therefore take whole machines, the strongest first, and
 * part of one more. Those with the most fixed variables copy the most and choose first. The light
 * one comes last, and makes the best use of what is left.
 *
 * @param bytes for each subquery, in the order given, each machine's budget
 */
record Budgets(double load, double[][] bytes) {
  /** The order in which subqueries should choose. */
  static final Comparator<Subquery> ORDER =
      Comparator.comparingInt(Subquery::fixedCount)
          .thenComparingDouble(Subquery::totalBytes)
          .reversed();

  private static final double PRECISION = 1.002;

  /** What a machine has left. */
  private record Room(double bytes, int machine) {
    static final Comparator<Room> ASCENDING =
        Comparator.comparingDouble(Room::bytes).thenComparingInt(Room::machine);
  }

  /** The budgets on idle machines, if each subquery were tiled without waste. */
  static Budgets share(List<Subquery> subqueries, Machines machines) {
    double[] none = new double[subqueries.size()];
    Arrays.fill(none, 1);
    return share(subqueries, none, machines, new double[machines.size()]);
  }

  /**
   * Searches the load by bisection.
   *
   * @param waste for each subquery, the factor by which its tiling will exceed the ideal boxes
   * @param taken the bytes that each machine has been given already
   */
  static Budgets share(
      List<Subquery> subqueries, double[] waste, Machines machines, double[] taken) {
    double total =
        1
            + IntStream.range(0, waste.length)
                .mapToDouble(i -> waste[i] * subqueries.get(i).totalBytes())
                .sum();
    double low = Double.MAX_VALUE;
    double high = Double.MAX_VALUE;
    for (int machine = 0; machine < taken.length; machine++) {
      CostFunction cost = machines.get(machine).cost();
      low = Math.min(low, cost.cost(total / taken.length / 2));
      high = Math.min(high, cost.cost(2 * (taken[machine] + total)));
    }
    // At the higher load one machine could take everything twice over.
    double[][] best = requireNonNull(allot(subqueries, waste, rooms(machines, taken, high)));
    while (high > low * PRECISION) {
      double load = Math.sqrt(low) * Math.sqrt(high);
      double[][] bytes = allot(subqueries, waste, rooms(machines, taken, load));
      if (bytes == null) {
        low = Math.max(load, Double.MIN_NORMAL);
      } else {
        high = load;
        best = bytes;
      }
    }
    return new Budgets(high, best);
  }

  private static double[] rooms(Machines machines, double[] taken, double load) {
    return IntStream.range(0, taken.length)
        .mapToDouble(machine -> machines.get(machine).cost().capacity(load) - taken[machine])
        .toArray();
  }

  /** The budgets within these capacities, or null if they do not cover every subquery. */
  private static double @Nullable [][] allot(
      List<Subquery> subqueries, double[] waste, double[] capacities) {
    TreeSet<Room> rooms = new TreeSet<>(Room.ASCENDING);
    for (int machine = 0; machine < capacities.length; machine++) {
      rooms.add(new Room(capacities[machine], machine));
    }
    double[][] bytes = new double[subqueries.size()][capacities.length];
    for (int index = 0; index < bytes.length; index++) {
      if (!cover(subqueries.get(index), waste[index], rooms, bytes[index])) {
        return null;
      }
    }
    return bytes;
  }

  private static boolean cover(
      Subquery subquery, double waste, TreeSet<Room> rooms, double[] budgets) {
    for (double missing = 1; !rooms.isEmpty() && rooms.last().bytes() > 0; ) {
      Room largest = rooms.last();
      double volume = subquery.volume(largest.bytes() / waste);
      if (volume >= missing) {
        double needed = waste * subquery.bytesFor(missing, largest.bytes() / waste);
        // Even a subquery that seems empty needs a machine, and so a budget above 0.
        needed = Math.min(largest.bytes(), Math.max(needed, Double.MIN_NORMAL));
        Room tightest = requireNonNull(rooms.ceiling(new Room(needed, 0)));
        rooms.remove(tightest);
        rooms.add(new Room(tightest.bytes() - needed, tightest.machine()));
        budgets[tightest.machine()] = needed;
        return true;
      }
      rooms.remove(largest);
      budgets[largest.machine()] = largest.bytes();
      missing -= volume;
    }
    return false;
  }
}
