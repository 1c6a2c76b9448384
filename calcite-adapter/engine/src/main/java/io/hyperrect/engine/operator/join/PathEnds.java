package io.hyperrect.engine.operator.join;

import com.google.common.collect.Sets;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.engine.operator.join.pipeline.ResultSink;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.Variable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Makes variables of the ends of a path. In {@code a.d = b.s GROUP BY a.s, b.d}, or in a count
 * where {@code a.s <> b.d}, the ends are plain fields, and each pair of rows would be visited. As
 * variables of one atom each they are levels of its trie, and so can be bound first, grouped by
 * their codes, or counted.
 *
 * <p>That needs an index of every atom, so it is for joins that multiply their rows.
 */
final class PathEnds {
  /** A join multiplies its rows if two atoms alone give this many times the rows of all. */
  private static final int MIN_GROWTH = 4;

  /** For each row of an end: its code and its place in a trie, and perhaps in a dictionary. */
  private static final long DENSE_ROW_BYTES = 32;

  private static final long HASHED_ROW_BYTES = 96;

  private PathEnds() {}

  /** The same join with more variables, or null if none would help or there is no room. */
  static @Nullable JoinSpec asVariables(BoxData data, Environment environment, ResultSink sink) {
    JoinSpec spec = data.spec();
    if (spec.aggregation() == null || spec.atoms().size() < 2) {
      return null;
    }
    Set<Integer> known = new HashSet<>();
    spec.variables().forEach(variable -> known.addAll(variable.fields()));
    Set<Integer> ends = new TreeSet<>();
    if (environment.uses(Optimization.SPARSE_PRODUCTS) && groupsByTwoEnds(data)) {
      ends.addAll(FieldUses.groupFields(spec));
    }
    Set<Integer> compared = new HashSet<>();
    for (RexNode predicate : data.uses().predicates()) {
      List<Integer> fields = CodeComparison.comparedFields(predicate, spec);
      boolean orders = predicate.isA(RangeSeek.ORDERINGS);
      if (environment.uses(Optimization.CODE_COMPARISONS)
          && (!orders || fields.stream().anyMatch(f -> known.contains(f) || ends.contains(f)))) {
        compared.addAll(fields);
      }
    }
    ends.addAll(compared);
    ends.removeAll(known);
    ends.removeIf(field -> !FieldUses.holdSameValues(spec, data.atoms(), List.of(field)));
    if (ends.isEmpty() || !EarOrder.of(data.box().relations()).isAcyclic()) {
      return null;
    }
    List<Variable> variables = new ArrayList<>(spec.variables());
    ends.forEach(field -> variables.add(new Variable(List.of(field), !compared.contains(field))));
    JoinSpec wider =
        new JoinSpec(
            spec.atoms(),
            variables,
            spec.predicates(),
            spec.projects(),
            spec.aggregation(),
            spec.rowType());
    return bindsVariables(new FieldUses(wider, data.atoms(), environment), data.box().relations())
            && sink.tryReserve(ends.stream().mapToLong(field -> bytes(data, field)).sum())
        ? wider
        : null;
  }

  /**
   * Whether an acyclic join had better bind one variable at a time. Not if a predicate is left that
   * may seek rows, which takes a join tree.
   */
  static boolean bindsVariables(FieldUses uses, List<Relation> relations) {
    Set<Integer> groups = uses.groupVariables();
    return (!uses.comparisons().isEmpty()
            || relations.stream()
                .noneMatch(each -> each.isRequired() && each.variables().containsAll(groups)))
        && uses.predicates().stream().noneMatch(each -> each.isA(RangeSeek.ORDERINGS))
        && multiplies(relations.stream().filter(Relation::isRequired).toList());
  }

  /** Whether no inner atom has the whole key, but one has all of it except a field. */
  private static boolean groupsByTwoEnds(BoxData data) {
    List<Integer> fields = FieldUses.groupFields(data.spec());
    return fields.stream().allMatch(f -> data.spec().atoms().get(data.spec().atomOf(f)).isInner())
        && data.box().relations().stream()
                .filter(Relation::isRequired)
                .mapToLong(each -> fields.stream().filter(f -> !data.holds(each, f)).count())
                .min()
                .orElse(0)
            == 1;
  }

  private static boolean multiplies(List<Relation> relations) {
    List<Relation> bySize =
        relations.stream().sorted(Comparator.comparingInt(Relation::rowCount)).toList();
    double enough = MIN_GROWTH * bySize.stream().mapToDouble(Relation::rowCount).sum();
    for (int i = 0; i + 1 < bySize.size(); i++) {
      Relation smaller = bySize.get(i);
      for (Relation larger : Util.skip(bySize, i + 1)) {
        Set<Integer> shared = Sets.intersection(smaller.variables(), larger.variables());
        if (!shared.isEmpty()
            && shared.stream().allMatch(v -> smaller.codes(v).present().size() < smaller.rowCount())
            && shared.stream()
                .allMatch(
                    v ->
                        smaller.rowCount() * larger.codes(v).matches(smaller.codes(v)) >= enough)) {
          return true;
        }
      }
    }
    return false;
  }

  private static long bytes(BoxData data, int field) {
    Column column = data.atoms().get(data.spec().atomOf(field)).column(data.spec().columnOf(field));
    boolean dense = Numerics.isExact(column) && column.range().spansAtMost(column.size());
    return column.size() * (dense ? DENSE_ROW_BYTES : HASHED_ROW_BYTES);
  }
}
