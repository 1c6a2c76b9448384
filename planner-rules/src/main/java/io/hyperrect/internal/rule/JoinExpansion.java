package io.hyperrect.internal.rule;

import static java.util.Objects.requireNonNull;

import io.hyperrect.internal.rex.Equality;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.Util;

/** Rewrites a node as one left-deep tree of binary joins. */
public final class JoinExpansion {
  private final HeteroHyperRectangleJoin node;
  private final JoinSpec spec;
  private final RexBuilder rexBuilder;

  /** Where each of the node's fields is in the tree so far. */
  private final Map<Integer, Integer> positions = new HashMap<>();

  /** A field of the tree so far for each variable that it binds. */
  private final Map<Integer, Integer> bound = new HashMap<>();

  private final List<RexNode> waiting;
  private RelNode tree;

  private JoinExpansion(HeteroHyperRectangleJoin node, int firstAtom) {
    this.node = node;
    this.spec = node.spec();
    this.rexBuilder = node.getCluster().getRexBuilder();
    this.waiting = new ArrayList<>(spec.predicates());
    this.tree = node.getInput(firstAtom);
    place(firstAtom, 0);
  }

  /** The tree in which each inner atom shares a variable with an earlier one, where it can. */
  public static RelNode of(HeteroHyperRectangleJoin node) {
    JoinSpec spec = node.spec();
    List<Integer> order = new ArrayList<>();
    Set<Integer> bound = new HashSet<>();
    List<Integer> remaining = new ArrayList<>(Util.range(spec.atoms().size()));
    while (!remaining.isEmpty()) {
      Integer next =
          remaining.stream()
              .filter(atom -> spec.atoms().get(atom).isInner())
              .filter(atom -> !Collections.disjoint(spec.keyColumns(atom).keySet(), bound))
              .findFirst()
              .orElse(remaining.get(0));
      remaining.remove(next);
      order.add(next);
      bound.addAll(spec.keyColumns(next).keySet());
    }
    return of(node, order);
  }

  /** The tree that joins the atoms in the given order, which has the look-ups last. */
  public static RelNode of(HeteroHyperRectangleJoin node, List<Integer> order) {
    return new JoinExpansion(node, order.get(0)).build(Util.skip(order));
  }

  private RelNode build(List<Integer> otherAtoms) {
    for (int atom : otherAtoms) {
      filter(false);
      join(atom);
    }
    filter(true);
    List<RexNode> projects = spec.projects().stream().map(this::translate).toList();
    RelNode result =
        LogicalProject.create(tree, List.of(), projects, (List<String>) null, Set.of());
    Aggregation aggregation = spec.aggregation();
    if (aggregation != null) {
      result =
          LogicalAggregate.create(
              result,
              List.of(),
              ImmutableBitSet.range(aggregation.groupCount()),
              null,
              aggregation.calls());
    }
    return RelOptUtil.createCastRel(result, spec.rowType(), true);
  }

  private void join(int atom) {
    RelNode right = node.getInput(atom);
    int width = tree.getRowType().getFieldCount();
    List<RexNode> equalities = new ArrayList<>();
    spec.keyColumns(atom)
        .forEach(
            (variable, column) -> {
              Integer field = bound.get(variable);
              if (field != null) {
                equalities.add(
                    Equality.condition(
                        rexBuilder.makeInputRef(tree, position(field)),
                        RexUtil.shift(rexBuilder.makeInputRef(right, column), width),
                        spec.variables().get(variable).matchesNull(),
                        rexBuilder));
              }
            });
    for (RexNode condition : spec.atoms().get(atom).conditions()) {
      equalities.add(
          RexTraits.substitute(
              condition,
              field ->
                  spec.atomOf(field.getIndex()) == atom
                      ? new RexInputRef(width + spec.columnOf(field.getIndex()), field.getType())
                      : translate(field)));
    }
    JoinRelType type = JoinRelType.valueOf(spec.atoms().get(atom).kind().name());
    RexNode condition = RexUtil.composeConjunction(rexBuilder, equalities);
    tree = LogicalJoin.create(tree, right, List.of(), condition, Set.of(), type);
    if (type.projectsRight()) {
      place(atom, width);
    }
  }

  private void place(int atom, int offset) {
    int first = spec.firstField(atom);
    for (int column = 0; column < spec.atoms().get(atom).fieldCount(); column++) {
      positions.put(first + column, offset + column);
    }
    spec.keyColumns(atom)
        .forEach((variable, column) -> bound.putIfAbsent(variable, first + column));
  }

  private void filter(boolean last) {
    List<RexNode> ready =
        waiting.stream()
            .filter(predicate -> last || !RexTraits.mayFail(predicate))
            .filter(each -> positions.keySet().containsAll(RexTraits.fields(List.of(each)).asSet()))
            .toList();
    if (!ready.isEmpty()) {
      waiting.removeAll(ready);
      RexNode condition = translate(RexUtil.composeConjunction(rexBuilder, ready));
      tree = LogicalFilter.create(tree, RexUtil.flatten(rexBuilder, condition));
    }
  }

  private RexNode translate(RexNode expression) {
    return RexTraits.substitute(
        expression, reference -> rexBuilder.makeInputRef(tree, position(reference.getIndex())));
  }

  private int position(int field) {
    return requireNonNull(positions.get(field));
  }
}
