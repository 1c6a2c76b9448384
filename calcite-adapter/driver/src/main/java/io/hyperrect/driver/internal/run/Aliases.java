package io.hyperrect.driver.internal.run;

import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * What a statement calls its tables, and which of their columns it equates.
 *
 * <p>A plan forgets those names, since equal parts of it must be equal whatever they were called.
 * For display, they are found again by matching a join's shape with the statement's.
 */
public final class Aliases {
  private static final int MOST_STEPS = 200_000;
  private static final int UNNAMED = -1;

  private final List<Table> tables = new ArrayList<>();

  /** A forest in which equated columns have one root. */
  private final Map<List<String>, List<String>> parents = new HashMap<>();

  private record Table(String alias, List<String> columns) {}

  /** Adds an item of a FROM clause. They come in the order of the text. */
  public synchronized void addTable(String alias, List<String> columns) {
    Table table = new Table(alias, columns);
    if (!tables.contains(table)) {
      tables.add(table);
    }
  }

  /** Adds an equality of two columns, each given as an alias and a name. */
  public synchronized void equate(List<String> left, List<String> right) {
    if (!root(left).equals(root(right))) {
      parents.put(root(left), root(right));
    }
  }

  /**
   * The alias of each atom. One that might be either of two tables, or is an earlier join's result,
   * keeps its name in the plan.
   */
  public synchronized List<String> ofAtoms(JoinSpec spec) {
    Matching matching = new Matching(spec);
    for (int spare = 0; spare <= 2 && matching.found.isEmpty(); spare++) {
      matching.extend(0, spare);
    }
    List<int[]> found = matching.found;
    // Atoms keep the order of the text, which tells them apart in a symmetric pattern.
    if (!found.isEmpty() && arePermutationsOfFirst(found)) {
      found = found.subList(0, 1);
    } else if (matching.steps > MOST_STEPS) {
      found = List.of();
    }
    List<String> names = new ArrayList<>();
    for (int atom = 0; atom < spec.atoms().size(); atom++) {
      Set<String> possible = new HashSet<>();
      for (int[] choice : found) {
        possible.add(choice[atom] == UNNAMED ? "a" + atom : tables.get(choice[atom]).alias());
      }
      String name = possible.size() == 1 ? possible.iterator().next() : "a" + atom;
      while (names.contains(name)) {
        name += "'";
      }
      names.add(name);
    }
    return names;
  }

  private static boolean arePermutationsOfFirst(List<int[]> choices) {
    int[] first = choices.get(0);
    return first[0] != UNNAMED
        && choices.stream()
            .allMatch(choice -> Arrays.equals(IntStream.of(choice).sorted().toArray(), first));
  }

  private List<String> root(List<String> column) {
    List<String> root = column;
    for (List<String> parent = parents.get(root); parent != null; parent = parents.get(root)) {
      root = parent;
    }
    return root;
  }

  /** The search for all ways to give each atom a table of its own. */
  private final class Matching {
    final List<int[]> found = new ArrayList<>();
    int steps;
    private final JoinSpec spec;
    private final int[] chosen;

    Matching(JoinSpec spec) {
      this.spec = spec;
      chosen = new int[spec.atoms().size()];
    }

    /** Chooses for an atom and those after it, of which so many may stay without a table. */
    void extend(int atom, int spare) {
      if (atom == chosen.length) {
        found.add(chosen.clone());
        return;
      }
      for (int table = 0; table < tables.size() && ++steps <= MOST_STEPS; table++) {
        chosen[atom] = table;
        if (fits(atom)) {
          extend(atom + 1, spare);
        }
      }
      if (spare > 0 && steps <= MOST_STEPS) {
        chosen[atom] = UNNAMED;
        extend(atom + 1, spare - 1);
      }
    }

    private boolean fits(int atom) {
      if (Arrays.stream(chosen, 0, atom).anyMatch(table -> table == chosen[atom])) {
        return false;
      }
      for (String column : spec.atoms().get(atom).rowType().getFieldNames()) {
        if (!isComputed(column) && !tables.get(chosen[atom]).columns().contains(column)) {
          return false;
        }
      }
      for (int variable : spec.keyColumns(atom).keySet()) {
        Set<List<String>> roots = new HashSet<>();
        for (int field : spec.variables().get(variable).fields()) {
          int owner = spec.atomOf(field);
          String column = spec.field(field).getName();
          // A look-up may come from IN, which equates without saying so.
          if (owner <= atom
              && chosen[owner] != UNNAMED
              && spec.atoms().get(owner).isInner()
              && !isComputed(column)) {
            roots.add(root(List.of(tables.get(chosen[owner]).alias(), column)));
          }
        }
        if (roots.size() > 1) {
          return false;
        }
      }
      return true;
    }

    private static boolean isComputed(String column) {
      return column.contains("$");
    }
  }
}
