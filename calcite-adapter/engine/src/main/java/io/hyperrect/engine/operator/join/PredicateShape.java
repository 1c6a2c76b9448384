package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.jspecify.annotations.Nullable;

/**
 * What the order of a join needs to know of a predicate that is likely to remove most results.
 *
 * @param variables those that must be bound before it can be tested
 * @param seekable the atoms of which it limits a plain column, so that their rows can be sought
 */
record PredicateShape(Set<Integer> variables, Set<Integer> seekable) {
  static List<PredicateShape> of(JoinSpec spec, FieldUses uses, List<Relation> relations) {
    List<PredicateShape> shapes = new ArrayList<>();
    for (RexNode predicate : uses.predicates()) {
      if (predicate.isA(SqlKind.NOT_EQUALS) || RexTraits.mayFail(predicate)) {
        continue;
      }
      Set<Integer> variables = new HashSet<>();
      for (int field : RexTraits.fields(List.of(predicate))) {
        Integer variable = uses.variableOf(field);
        if (variable != null) {
          variables.add(variable);
        } else {
          relations.stream()
              .filter(relation -> relation.atom() == spec.atomOf(field))
              .forEach(relation -> variables.addAll(relation.variables()));
        }
      }
      Set<Integer> seekable =
          RangeSeek.plainKeys(predicate).stream()
              .filter(field -> uses.variableOf(field) == null)
              .map(spec::atomOf)
              .collect(Collectors.toSet());
      shapes.add(new PredicateShape(variables, seekable));
    }
    return shapes;
  }

  /** Whether it becomes testable when one more variable is bound. */
  boolean isCompletedBy(int variable, Collection<Integer> bound) {
    return variables.contains(variable)
        && variables.stream().allMatch(each -> each == variable || bound.contains(each));
  }

  /**
   * The relation whose rows this predicate could seek as the variable is bound, or null. That takes
   * the variable to have one list, and to be that relation's last.
   */
  @Nullable Relation sought(int variable, List<Integer> bound, List<Relation> relations) {
    List<Relation> lists =
        relations.stream()
            .filter(
                each ->
                    each.variables().contains(variable)
                        && !Collections.disjoint(each.variables(), bound))
            .toList();
    return lists.size() == 1
            && seekable.contains(lists.get(0).atom())
            && isCompletedBy(variable, bound)
        ? lists.get(0)
        : null;
  }
}
