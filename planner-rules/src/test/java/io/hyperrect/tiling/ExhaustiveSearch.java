package io.hyperrect.tiling;

import io.hyperrect.model.CostFunction;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * Tries every tree of cuts over every subset of a few machines.
 *
 * <p>Of two layouts of one tree, each has a box that is nowhere shorter than the same machine's in
 * the other: follow the part that the cut favours. So the least load in any one layout is a lower
 * bound for the tree, and level loads are its optimum. A tree is left once that bound passes the
 * best load so far.
 *
 * <p>With pinwheels a node may also have five parts, four of them around the fifth. For those trees
 * the same rule is only a heuristic.
 */
final class ExhaustiveSearch {
  private static final int MOST_ROUNDS = 2000;
  private static final double LEVEL = 1 + 1e-6;

  private final BoxCosts costs;
  private final boolean pinwheels;

  /** For each machine, the first with the same costs. */
  private final List<Integer> kinds;

  private final Map<List<Integer>, List<Node>> known = new HashMap<>();
  private final double[] idealVolumes;
  private final double[] sides;
  private final double[] volumes;
  private final double[] loads;
  private double best;

  /** A machine if it has no parts, a cut along one dimension if two, and a pinwheel if five. */
  private record Node(int machine, int size, int along, int across, Node... parts) {
    static Node of(int along, int across, Node... parts) {
      int size = 0;
      for (Node part : parts) {
        size += part.size;
      }
      return new Node(-1, size, along, across, parts);
    }
  }

  ExhaustiveSearch(TilingProblem problem, boolean pinwheels) {
    this.pinwheels = pinwheels;
    costs = problem.costs();
    List<CostFunction> functions = problem.machines().list().stream().map(m -> m.cost()).toList();
    kinds = functions.stream().map(functions::indexOf).sorted().toList();
    BoxCosts.Ideal ideal = costs.ideal(IntStream.range(0, kinds.size()).toArray());
    idealVolumes = IntStream.range(0, kinds.size()).mapToDouble(ideal::volume).toArray();
    sides = new double[costs.dimensions()];
    Arrays.fill(sides, 1);
    volumes = new double[kinds.size()];
    loads = new double[kinds.size()];
  }

  /** The least load of any tree, or the ceiling if none is below it. */
  double leastLoad(double ceiling) {
    best = ceiling;
    for (List<Integer> used : subsets(kinds)) {
      if (costs.bound(used.stream().mapToInt(i -> i).toArray()) < best) {
        eachTree(used, this::level);
      }
    }
    return best;
  }

  private List<Node> trees(List<Integer> machines) {
    if (!known.containsKey(machines)) {
      List<Node> trees = new ArrayList<>();
      eachTree(machines, trees::add);
      known.put(machines, trees);
    }
    return known.get(machines);
  }

  /** Parallel cuts commute, so a first part has the first machine and is not cut the same way. */
  private void eachTree(List<Integer> machines, Consumer<Node> action) {
    if (machines.size() == 1) {
      action.accept(new Node(machines.get(0), 1, -1, -1));
      return;
    }
    for (List<Integer> some : subsets(machines)) {
      if (some.size() == machines.size() || !some.get(0).equals(machines.get(0))) {
        continue;
      }
      List<Node> seconds = trees(without(machines, some));
      for (Node first : trees(some)) {
        for (int along = 0; along < sides.length; along++) {
          if (first.parts.length != 2 || first.along != along) {
            for (Node second : seconds) {
              action.accept(Node.of(along, -1, first, second));
            }
          }
        }
      }
    }
    if (pinwheels) {
      eachPinwheel(machines, new Node[5], 0, action);
    }
  }

  private void eachPinwheel(List<Integer> left, Node[] parts, int next, Consumer<Node> action) {
    if (next == parts.length) {
      for (int along = 0; along < sides.length; along++) {
        for (int across = 0; across < along; across++) {
          action.accept(Node.of(along, across, parts.clone()));
        }
      }
      return;
    }
    int later = parts.length - next - 1;
    for (List<Integer> some : subsets(left)) {
      if (later == 0 ? some.size() == left.size() : some.size() <= left.size() - later) {
        for (Node part : trees(some)) {
          parts[next] = part;
          eachPinwheel(without(left, some), parts, next + 1, action);
        }
      }
    }
  }

  /** Moves volume to the machines below the mean load, until the tree's worth is known. */
  private void level(Node tree) {
    start(tree, 0);
    double bound = 0;
    for (int round = 0; round < MOST_ROUNDS; round++) {
      measure(tree, 0);
      double least = Double.MAX_VALUE;
      double largest = 0;
      double mean = 0;
      double total = volume(tree, 0);
      for (int i = 0; i < tree.size; i++) {
        least = Math.min(least, loads[i]);
        largest = Math.max(largest, loads[i]);
        mean += loads[i] * volumes[i] / total;
      }
      bound = Math.max(bound, least);
      if (bound >= best || largest <= bound * LEVEL) {
        break;
      }
      for (int i = 0; i < tree.size; i++) {
        volumes[i] = Math.max(1e-12, volumes[i] / total * mean / loads[i]);
      }
    }
    best = Math.min(best, bound);
  }

  private void start(Node node, int from) {
    if (node.size == 1) {
      volumes[from] = idealVolumes[node.machine];
    }
    int next = from;
    for (Node part : node.parts) {
      start(part, next);
      next += part.size;
    }
  }

  private double volume(Node node, int from) {
    double volume = 0;
    for (int i = from; i < from + node.size; i++) {
      volume += volumes[i];
    }
    return volume;
  }

  private void measure(Node node, int from) {
    if (node.size == 1) {
      loads[from] = costs.load(node.machine, sides);
    } else if (node.parts.length == 2) {
      double side = sides[node.along];
      double fraction = volume(node.parts[0], from) / volume(node, from);
      sides[node.along] = side * fraction;
      measure(node.parts[0], from);
      sides[node.along] = side * (1 - fraction);
      measure(node.parts[1], from + node.parts[0].size);
      sides[node.along] = side;
    } else {
      measurePinwheel(node, from);
    }
  }

  private void measurePinwheel(Node node, int from) {
    double[] areas = new double[5];
    for (int i = 0, next = from; i < areas.length; next += node.parts[i++].size) {
      areas[i] = volume(node.parts[i], next) / volume(node, from);
    }
    // Each arm's area and length give its width, which leaves the next arm its length.
    double[] widths = new double[4];
    double before = -1;
    while (widths[3] - before > 1e-10) {
      before = widths[3];
      for (int arm = 0; arm < 4; arm++) {
        widths[arm] = areas[arm] / (1 - widths[(arm + 3) % 4]);
      }
    }
    double along = sides[node.along];
    double across = sides[node.across];
    for (int i = 0, next = from; i < areas.length; next += node.parts[i++].size) {
      double width = i == 4 ? 1 - widths[0] - widths[2] : widths[i];
      sides[node.along] = along * (i % 2 == 0 ? width : areas[i] / width);
      sides[node.across] = across * (i % 2 == 0 ? areas[i] / width : width);
      measure(node.parts[i], next);
    }
    sides[node.along] = along;
    sides[node.across] = across;
  }

  /** Those that are not empty, and differ in more than which of equal machines they have. */
  private static List<List<Integer>> subsets(List<Integer> machines) {
    return IntStream.range(1, 1 << machines.size())
        .mapToObj(
            mask ->
                IntStream.range(0, machines.size())
                    .filter(i -> (mask >> i & 1) == 1)
                    .mapToObj(machines::get)
                    .toList())
        .distinct()
        .toList();
  }

  private static List<Integer> without(List<Integer> machines, List<Integer> some) {
    List<Integer> rest = new ArrayList<>(machines);
    some.forEach(rest::remove);
    return rest;
  }
}
