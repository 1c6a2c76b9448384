package io.hyperrect.engine.operator.join.spill;

import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.memory.Block;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.tiling.Box;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * A box's atoms on disk, sorted into cells. A region is a {@link Box} whose coordinates are bucket
 * numbers. Its rows are those of the cells that it meets, so a row is written once however many
 * regions read it, and a region's size is known exactly before it is read.
 */
final class Grid {
  /**
   * One atom.
   *
   * @param variables those that are cut, in the order of a cell's number
   */
  private record Layout(List<Integer> variables, List<List<Block>> cells, List<Extent> extents) {}

  private final JoinSpec spec;
  private final int[] counts;
  private final List<Layout> layouts = new ArrayList<>();

  /** Writes the cells to the store, within so much memory. */
  Grid(
      Footprint footprint,
      List<List<Block>> atoms,
      Map<Integer, Buckets> buckets,
      Store store,
      long capacity,
      Environment environment) {
    spec = footprint.spec();
    counts =
        IntStream.range(0, footprint.variableCount())
            .map(variable -> buckets.containsKey(variable) ? buckets.get(variable).count() : 1)
            .toArray();
    Map<Cells, List<List<Block>>> written = new HashMap<>();
    for (int atom = 0; atom < atoms.size(); atom++) {
      List<Integer> variables = new ArrayList<>();
      List<Cells.Axis> axes = new ArrayList<>();
      footprint.keyColumns(atom).entrySet().stream()
          .sorted(Comparator.comparing(Map.Entry::getValue))
          .forEach(
              key -> {
                int variable = key.getKey();
                Buckets own = buckets.get(variable);
                if (own != null) {
                  variables.add(variable);
                  axes.add(
                      new Cells.Axis(
                          key.getValue(),
                          own,
                          KeyForm.of(spec, variable),
                          !spec.variables().get(variable).matchesNull()));
                }
              });
      List<List<Block>> cells =
          written.computeIfAbsent(
              new Cells(atoms.get(atom), axes), each -> each.write(store, capacity, environment));
      int index = atom;
      layouts.add(
          new Layout(
              variables,
              cells,
              cells.stream().map(cell -> footprint.extent(index, cell)).toList()));
    }
  }

  /** The region of all cells. */
  Box whole() {
    return Box.of(new int[counts.length], counts);
  }

  List<List<Block>> blocks(Box region) {
    List<List<Block>> atoms = new ArrayList<>();
    for (Layout layout : layouts) {
      List<Block> blocks = new ArrayList<>();
      forCells(layout, region, 0, 0, cell -> blocks.addAll(layout.cells().get(cell)));
      atoms.add(blocks);
    }
    return atoms;
  }

  List<Extent> extents(Box region) {
    return IntStream.range(0, layouts.size()).mapToObj(atom -> extent(atom, region)).toList();
  }

  /**
   * The region without the outer buckets of some variables in which no result can lie. It may still
   * have none.
   */
  Box tighten(Box region, IntPredicate variables) {
    Box tight = region;
    for (int variable : IntStream.range(0, counts.length).filter(variables).toArray()) {
      int low = tight.low(variable);
      int high = tight.high(variable);
      while (high - low > 1 && isBarren(tight, variable, low)) {
        low++;
      }
      while (high - low > 1 && isBarren(tight, variable, high - 1)) {
        high--;
      }
      tight = tight.with(variable, low, high);
    }
    return tight;
  }

  /** The cut inside the region that comes nearest to leaving this share of the bytes below it. */
  int cut(Box region, int variable, double share) {
    int low = region.low(variable);
    double[] below = new double[region.high(variable) - low + 1];
    for (int bucket = 0; bucket + 1 < below.length; bucket++) {
      Box slab = region.with(variable, low + bucket, low + bucket + 1);
      below[bucket + 1] = below[bucket];
      for (int atom = 0; atom < layouts.size(); atom++) {
        if (layouts.get(atom).variables().contains(variable)) {
          below[bucket + 1] += extent(atom, slab).bytes();
        }
      }
    }
    return low + SubBoxes.nearest(below, share);
  }

  private boolean isBarren(Box region, int variable, int bucket) {
    Box slab = region.with(variable, bucket, bucket + 1);
    for (int atom = 0; atom < layouts.size(); atom++) {
      if (spec.atoms().get(atom).isRequired()
          && layouts.get(atom).variables().contains(variable)
          && extent(atom, slab).rows() == 0) {
        return true;
      }
    }
    return false;
  }

  private Extent extent(int atom, Box region) {
    Layout layout = layouts.get(atom);
    Extent total = new Extent(spec.atoms().get(atom).fieldCount());
    forCells(layout, region, 0, 0, cell -> total.add(layout.extents().get(cell)));
    return total;
  }

  private void forCells(Layout layout, Box region, int axis, int prefix, IntConsumer visitor) {
    if (axis == layout.variables().size()) {
      visitor.accept(prefix);
      return;
    }
    int variable = layout.variables().get(axis);
    for (int bucket = region.low(variable); bucket < region.high(variable); bucket++) {
      forCells(layout, region, axis + 1, prefix * counts[variable] + bucket, visitor);
    }
  }
}
