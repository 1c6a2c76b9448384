package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.operator.join.index.Relation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The GYO reduction of a query. An <em>ear</em> is a relation whose shared variables all lie in one
 * other relation, its parent. Ears are removed, smallest first, until only the core is left: one
 * relation if the query is acyclic. Relations are known by their positions in a list.
 */
record EarOrder(List<Ear> ears, List<Integer> core) {
  /** An ear, its parent, and the variables of both. */
  record Ear(int relation, int parent, List<Integer> shared) {}

  /** The order of the required relations. The core comes smallest first. */
  static EarOrder of(List<Relation> relations) {
    return towards(-1, relations);
  }

  /** The same, where one relation stays in the core. An acyclic query always has another ear. */
  static EarOrder towards(int root, List<Relation> relations) {
    List<Integer> core =
        IntStream.range(0, relations.size())
            .filter(i -> relations.get(i).isRequired())
            .boxed()
            .sorted(Comparator.comparingInt(i -> relations.get(i).rowCount()))
            .collect(Collectors.toCollection(ArrayList::new));
    List<Ear> ears = new ArrayList<>();
    for (Ear ear = findEar(relations, core, root);
        ear != null;
        ear = findEar(relations, core, root)) {
      ears.add(ear);
      core.remove(Integer.valueOf(ear.relation()));
    }
    return new EarOrder(ears, core);
  }

  boolean isAcyclic() {
    return core.size() == 1;
  }

  private static @Nullable Ear findEar(
      List<Relation> relations, List<Integer> remaining, int root) {
    Map<Integer, Integer> holders = new HashMap<>();
    for (int i : remaining) {
      relations.get(i).variables().forEach(variable -> holders.merge(variable, 1, Integer::sum));
    }
    for (int candidate : remaining) {
      List<Integer> shared =
          relations.get(candidate).variables().stream()
              .filter(variable -> holders.getOrDefault(variable, 0) > 1)
              .toList();
      for (int parent : remaining) {
        if (candidate != root
            && parent != candidate
            && relations.get(parent).variables().containsAll(shared)) {
          return new Ear(candidate, parent, shared);
        }
      }
    }
    return null;
  }
}
