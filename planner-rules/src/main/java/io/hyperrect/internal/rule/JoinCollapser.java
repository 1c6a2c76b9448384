package io.hyperrect.internal.rule;

import io.hyperrect.internal.rex.Equality;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.model.Machines;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.Atom;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.LogicalHeteroHyperRectangleJoin;
import io.hyperrect.rel.Variable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.tools.RelBuilder;
import org.jspecify.annotations.Nullable;

/**
 * Builds the node for a {@link JoinTree}: sorts its conditions into filters below the node,
 * variables, and predicates, and gives each atom only the columns that the node uses.
 */
public final class JoinCollapser {
  /** Equal expressions, by the input that computes them. It becomes a variable. */
  private static final class EqualityClass {
    final SortedMap<Integer, RexNode> members = new TreeMap<>();
    boolean matchesNull = true;
  }

  private final JoinTree tree;
  private final RelBuilder relBuilder;
  private final RexBuilder rexBuilder;
  private final List<List<RexNode>> filters = new ArrayList<>();
  private final List<List<RexNode>> columns = new ArrayList<>();
  private final List<RexNode> predicates = new ArrayList<>();
  private final Map<RexNode, EqualityClass> classes = new LinkedHashMap<>();

  public JoinCollapser(JoinTree tree, RelBuilder relBuilder) {
    this.tree = tree;
    this.relBuilder = relBuilder;
    this.rexBuilder = relBuilder.getRexBuilder();
    for (JoinTree.Input input : tree.inputs()) {
      filters.add(new ArrayList<>(input.filters()));
      columns.add(new ArrayList<>());
    }
    tree.conditions().forEach(this::classify);
    for (int input = 0; input < tree.inputs().size(); input++) {
      for (Equality key : tree.inputs().get(input).keys()) {
        addLookUpKey(input, key);
      }
      if (tree.inputs().get(input).kind() != Atom.Kind.INNER
          && tree.inputs().get(input).keys().isEmpty()) {
        addConstantKey(input);
      }
    }
  }

  /** The node that gives {@code projects}, or their aggregation. Call it once. */
  public RelNode build(
      List<RexNode> projects,
      @Nullable Aggregation aggregation,
      RelDataType rowType,
      Machines machines) {
    List<EqualityClass> joining =
        classes.values().stream().distinct().filter(each -> each.members.size() > 1).toList();
    joining.forEach(each -> each.members.forEach((input, key) -> columns.get(input).add(key)));
    List<RexNode> read = new ArrayList<>(predicates);
    read.addAll(projects);
    tree.inputs().forEach(input -> read.addAll(input.conditions()));
    Map<Integer, RexInputRef> used = new TreeMap<>();
    for (int field : RexTraits.fields(read)) {
      RexInputRef reference = ownReference(field);
      used.put(field, reference);
      if (!columns.get(inputOf(reference)).contains(reference)) {
        columns.get(inputOf(reference)).add(reference);
      }
    }
    // In the table's own order, so that the atoms of a self-join are equal and are read once.
    columns.forEach(
        list ->
            list.sort(
                Comparator.comparingInt(
                    each ->
                        each instanceof RexInputRef plain ? plain.getIndex() : Integer.MAX_VALUE)));

    List<RelNode> rels = new ArrayList<>();

    int[] firstFields = new int[tree.inputs().size() + 1];
    for (int input = 0; input < tree.inputs().size(); input++) {
      RelNode rel = buildInput(input);
      rels.add(rel);

      firstFields[input + 1] = firstFields[input] + rel.getRowType().getFieldCount();
    }
    List<Variable> variables = new ArrayList<>();
    Set<List<Integer>> taken = new HashSet<>();
    for (EqualityClass each : joining) {
      List<Integer> fields = new ArrayList<>();
      each.members.forEach(
          (input, key) -> fields.add(firstFields[input] + takeColumn(input, key, taken)));
      variables.add(new Variable(fields, each.matchesNull));
    }
    Function<RexInputRef, RexNode> renumber =
        reference -> {
          int input = inputOf(reference);
          int column = columns.get(input).indexOf(used.get(reference.getIndex()));
          return new RexInputRef(firstFields[input] + column, reference.getType());
        };
    UnaryOperator<List<RexNode>> renumbered =
        expressions ->
            expressions.stream().map(each -> RexTraits.substitute(each, renumber)).toList();
    List<Atom> atoms = new ArrayList<>();
    for (JoinTree.Input input : tree.inputs()) {
      RelDataType type = rels.get(atoms.size()).getRowType();
      atoms.add(new Atom(input.kind(), type, renumbered.apply(input.conditions())));
    }
    JoinSpec spec =
        new JoinSpec(
            atoms,
            variables,
            renumbered.apply(predicates),
            renumbered.apply(projects),
            aggregation,
            rowType);
    return LogicalHeteroHyperRectangleJoin.create(rels, spec, machines);
  }

  private void classify(RexNode condition) {
    int input = tree.inputsOf(condition).isEmpty() ? 0 : tree.soleInnerInput(condition);
    if (input >= 0) {
      filters.get(input).add(condition);
      return;
    }
    Equality equality = Equality.of(condition, rexBuilder);
    if (equality != null
        && tree.soleInnerInput(equality.left()) >= 0
        && tree.soleInnerInput(equality.right()) >= 0) {
      merge(classOf(equality.left()), classOf(equality.right()), equality.matchesNull());
      if (equality.sufficient()) {
        return;
      }
    }
    predicates.add(condition);
    if (condition.isA(SqlKind.OR) && !RexTraits.mayFail(condition)) {
      tree.inputsOf(condition).forEachInt(each -> addImpliedFilter(condition, each));
    }
  }

  /** From {@code (a1 AND b1) OR (a2 AND b2)} it follows that {@code a1 OR a2}. */
  private void addImpliedFilter(RexNode disjunction, int input) {
    List<RexNode> branches = new ArrayList<>();
    for (RexNode branch : RelOptUtil.disjunctions(disjunction)) {
      List<RexNode> own =
          RelOptUtil.conjunctions(branch).stream()
              .filter(part -> tree.soleInnerInput(part) == input)
              .toList();
      if (own.isEmpty()) {
        return;
      }
      branches.add(RexUtil.composeConjunction(rexBuilder, own));
    }
    filters.get(input).add(RexUtil.composeDisjunction(rexBuilder, branches));
  }

  private EqualityClass classOf(RexNode key) {
    return classes.computeIfAbsent(
        key,
        unused -> {
          EqualityClass created = new EqualityClass();
          created.members.put(inputOf(key), key);
          created.matchesNull = key.getType().isNullable();
          return created;
        });
  }

  /** One plain equality rules out NULL for the whole class: all its members hold one value. */
  private void merge(EqualityClass kept, EqualityClass absorbed, boolean matchesNull) {
    kept.matchesNull &= absorbed.matchesNull && matchesNull;
    if (kept != absorbed) {
      absorbed.members.forEach((input, key) -> addMember(kept, input, key));
      classes.replaceAll((key, each) -> each == absorbed ? kept : each);
    }
  }

  /** An atom has one column for a variable, so a second one turns into a filter. */
  private void addMember(EqualityClass target, int input, RexNode key) {
    RexNode earlier = target.members.putIfAbsent(input, key);
    if (earlier != null && !earlier.equals(key)) {
      filters.get(input).add(Equality.condition(earlier, key, target.matchesNull, rexBuilder));
    }
  }

  /** A look-up never restricts the inner atoms, so it neither merges classes nor bans NULL. */
  private void addLookUpKey(int input, Equality key) {
    EqualityClass target = classOf(key.left());
    if (target.matchesNull && !key.matchesNull()) {
      filters.get(input).add(rexBuilder.makeCall(SqlStdOperatorTable.IS_NOT_NULL, key.right()));
    }
    addMember(target, input, key.right());
  }

  /** A look-up without keys must meet every row, so it shares a constant with the first atom. */
  private void addConstantKey(int input) {
    RexNode constant = rexBuilder.makeLiteral(true);
    EqualityClass target = classes.computeIfAbsent(constant, unused -> new EqualityClass());
    target.matchesNull = false;
    target.members.put(0, constant);
    target.members.put(input, constant);
  }

  /** A column with the key that no variable has yet. A look-up may have one key for two. */
  private int takeColumn(int input, RexNode key, Set<List<Integer>> taken) {
    int column = 0;
    while (!columns.get(input).get(column).equals(key) || !taken.add(List.of(input, column))) {
      column++;
    }
    return column;
  }

  private int inputOf(RexNode expression) {
    return tree.inputsOf(expression).nth(0);
  }

  /** A reference to a field with the type that it has in its input, below any left join. */
  private RexInputRef ownReference(int field) {
    JoinTree.Input input =
        tree.inputs().stream().filter(each -> each.firstField() <= field).reduce((a, b) -> b).get();
    return new RexInputRef(
        field, input.rel().getRowType().getFieldList().get(field - input.firstField()).getType());
  }

  private RelNode buildInput(int index) {
    JoinTree.Input input = tree.inputs().get(index);
    Function<RexNode, RexNode> local = expression -> RexUtil.shift(expression, -input.firstField());
    // An atom needs a column even where only its number of rows matters.
    List<RexNode> kept =
        columns.get(index).isEmpty() ? List.of(rexBuilder.makeLiteral(true)) : columns.get(index);
    return relBuilder
        .push(input.rel().stripped())
        .filter(filters.get(index).stream().map(local).toList())
        .project(kept.stream().map(local).toList())
        .build();
  }
}
