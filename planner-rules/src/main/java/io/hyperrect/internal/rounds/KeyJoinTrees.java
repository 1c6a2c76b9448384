package io.hyperrect.internal.rounds;

import io.hyperrect.internal.estimate.JoinStatistics;
import io.hyperrect.internal.estimate.PartialJoin;
import io.hyperrect.internal.rule.JoinNesting;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * Arranges a node's atoms into the fewest trees of binary joins that are safe to list, and gives
 * each tree the shape with the fewest intermediate bytes.
 *
 * <p>A join is safe when it is on a key of one side: it then has no more rows than the other side,
 * however skewed that is. Any other join can be quadratic where the statistics promise little. An
 * atom on a cycle joins no tree, since only joining the whole cycle at once bounds its work.
 *
 * <p>The atoms are put in depth-first order, and dynamic programming finds the best tree for each
 * run of that order. This takes cubic time, and is exact for chains.
 */
public final class KeyJoinTrees {
  /**
   * An atom, or the join of several parts.
   *
   * @param inputs none for an atom
   * @param rows those of the result
   * @param bytes the size of the result
   */
  public record Part(
      ImmutableBitSet atoms,
      ImmutableBitSet variables,
      double rows,
      double bytes,
      List<Part> inputs) {
    Part withInputs(List<Part> others) {
      return new Part(atoms, variables, rows, bytes, others);
    }
  }

  /**
   * The best tree of a run of atoms.
   *
   * @param unique the variables that are keys of its result
   * @param bytes the sizes of all its joins' results
   */
  private record Tree(Part part, ImmutableBitSet unique, double bytes) {}

  private final HeteroHyperRectangleJoin node;
  private final JoinStatistics statistics;
  private final List<Integer> order = new ArrayList<>();
  private final @Nullable Tree[][] trees;

  private KeyJoinTrees(HeteroHyperRectangleJoin node, JoinStatistics statistics) {
    this.node = node;
    this.statistics = statistics;
    List<Integer> remaining = atomsOffCycles();
    while (!remaining.isEmpty()) {
      Integer end =
          remaining.stream()
              .min(Comparator.comparingInt(atom -> neighbours(atom, remaining).size()))
              .orElseThrow();
      visit(end, remaining, new PartialJoin(statistics));
    }
    trees = new Tree[order.size()][order.size()];
    for (int first = order.size() - 1; first >= 0; first--) {
      int atom = order.get(first);
      trees[first][first] = new Tree(part(statistics, atom), statistics.uniqueVariables(atom), 0);
      PartialJoin join = new PartialJoin(statistics);
      join.add(atom);
      for (int last = first + 1; last < order.size(); last++) {
        join.add(order.get(last));
        trees[first][last] = bestTree(first, last, join.rows());
      }
    }
  }

  /** Parts that hold each atom once. */
  public static List<Part> of(HeteroHyperRectangleJoin node, JoinStatistics statistics) {
    KeyJoinTrees search = new KeyJoinTrees(node, statistics);
    List<Part> parts = new ArrayList<>(search.fewestTrees().stream().map(Tree::part).toList());
    for (int atom = 0; atom < node.spec().atoms().size(); atom++) {
      if (!search.order.contains(atom)) {
        parts.add(part(statistics, atom));
      }
    }
    return parts;
  }

  private static Part part(JoinStatistics statistics, int atom) {
    return new Part(
        ImmutableBitSet.of(atom),
        statistics.variables(atom),
        statistics.rows(atom),
        statistics.bytes(atom),
        List.of());
  }

  /** The inner atoms that Graham's reduction removes as ears. What it leaves lies on cycles. */
  private List<Integer> atomsOffCycles() {
    List<Integer> core = new ArrayList<>();
    for (int atom = 0; atom < node.spec().atoms().size(); atom++) {
      if (node.spec().atoms().get(atom).isInner()) {
        core.add(atom);
      }
    }
    List<Integer> ears = new ArrayList<>();
    for (int before = -1; before < ears.size(); ) {
      before = ears.size();
      for (Integer atom : List.copyOf(core)) {
        List<ImmutableBitSet> others =
            neighbours(atom, core).stream().map(statistics::variables).toList();
        ImmutableBitSet shared =
            statistics.variables(atom).intersect(ImmutableBitSet.union(others));
        if (others.isEmpty() || others.stream().anyMatch(other -> other.contains(shared))) {
          core.remove(atom);
          ears.add(atom);
        }
      }
    }
    return ears;
  }

  private List<Integer> neighbours(int atom, List<Integer> among) {
    return among.stream()
        .filter(other -> other != atom)
        .filter(other -> statistics.variables(other).intersects(statistics.variables(atom)))
        .toList();
  }

  /** Visits first the neighbour that adds the fewest rows. */
  private void visit(Integer atom, List<Integer> remaining, PartialJoin visited) {
    remaining.remove(atom);
    order.add(atom);
    visited.add(atom);
    for (List<Integer> next = neighbours(atom, remaining);
        !next.isEmpty();
        next = neighbours(atom, remaining)) {
      visit(
          next.stream().min(Comparator.comparingDouble(visited::growth)).orElseThrow(),
          remaining,
          visited);
    }
  }

  private @Nullable Tree bestTree(int first, int last, double rows) {
    Tree best = null;
    double bytes = Double.NaN;
    for (int cut = first; cut < last; cut++) {
      Tree left = trees[first][cut];
      Tree right = trees[cut + 1][last];
      if (left == null || right == null) {
        continue;
      }
      boolean keepsLeft = right.unique().intersects(left.part().variables());
      boolean keepsRight = left.unique().intersects(right.part().variables());
      if ((keepsLeft || keepsRight)
          && (best == null || bytes + left.bytes() + right.bytes() < best.bytes())) {
        ImmutableBitSet atoms = left.part().atoms().union(right.part().atoms());
        if (best == null) {
          List<Integer> fields =
              new JoinNesting(node.spec(), atoms, node.getCluster().getRexBuilder()).results();
          bytes = rows * Math.max(1, fields.stream().mapToDouble(statistics::fieldBytes).sum());
        }
        ImmutableBitSet variables = left.part().variables().union(right.part().variables());
        ImmutableBitSet unique = keepsLeft ? left.unique() : ImmutableBitSet.of();
        best =
            new Tree(
                new Part(atoms, variables, rows, bytes, List.of(left.part(), right.part())),
                keepsRight ? unique.union(right.unique()) : unique,
                bytes + left.bytes() + right.bytes());
      }
    }
    return best;
  }

  /** The fewest trees that cover the order and, among such, those with the fewest bytes. */
  private List<Tree> fewestTrees() {
    Comparator<List<Tree>> preference =
        Comparator.<List<Tree>>comparingInt(List::size)
            .thenComparingDouble(cover -> cover.stream().mapToDouble(Tree::bytes).sum());
    List<List<Tree>> covers = new ArrayList<>(List.of(List.of()));
    for (int last = 0; last < order.size(); last++) {
      List<List<Tree>> candidates = new ArrayList<>();
      for (int first = 0; first <= last; first++) {
        Tree tree = trees[first][last];
        if (tree != null) {
          List<Tree> cover = new ArrayList<>(covers.get(first));
          cover.add(tree);
          candidates.add(cover);
        }
      }
      covers.add(candidates.stream().min(preference).orElseThrow());
    }
    return covers.get(order.size());
  }
}
