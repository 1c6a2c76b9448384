package io.hyperrect.internal.rule;

import io.hyperrect.internal.rex.Equality;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.model.QueryShape;
import io.hyperrect.rel.Atom;
import io.hyperrect.rel.LogicalHeteroHyperRectangleJoin;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.volcano.RelSubset;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * A tree of inner joins, with the filters and projections between them, flattened into its inputs
 * and its conditions. All expressions refer to the concatenation of the inputs' rows.
 *
 * <p>An outer, semi or anti join ends the tree and becomes an input. The exception is one that lies
 * above every inner join: its right side can be a look-up.
 */
public final class JoinTree {
  /** Each projection that uses a computed column twice doubles the size of what is inlined. */
  private static final int MAX_INLINED_NODES = 300;

  /**
   * One input.
   *
   * @param keys a look-up's equalities, each with an inner input on the left and its own right
   * @param filters the part of a look-up's condition that concerns its own rows alone
   * @param conditions the rest of a look-up's condition
   */
  public record Input(
      RelNode rel,
      Atom.Kind kind,
      int firstField,
      List<Equality> keys,
      List<RexNode> filters,
      List<RexNode> conditions) {}

  private final RexBuilder rexBuilder;
  private final List<Input> inputs = new ArrayList<>();
  private final List<RexNode> conditions = new ArrayList<>();
  private final List<RexNode> outputs;

  public JoinTree(RelNode root, boolean lookUps) {
    rexBuilder = root.getCluster().getRexBuilder();
    outputs = new ArrayList<>(walk(root, true, lookUps));
    for (int input = 0; input < inputs.size(); input++) {
      recognizeAntiJoin(input);
    }
  }

  public List<Input> inputs() {
    return inputs;
  }

  List<RexNode> conditions() {
    return conditions;
  }

  /** The root's columns. */
  public List<RexNode> outputs() {
    return outputs;
  }

  /** Whether the tree may be past the load model's limits. Its subtrees then become nodes. */
  public boolean isTooLarge() {
    int keys = inputs.stream().mapToInt(input -> input.keys().size() + 1).sum();
    return inputs.size() > QueryShape.MAX_ATOMS
        || inputs.size() + conditions.size() + keys > QueryShape.MAX_DIMENSIONS;
  }

  /** The inputs that an expression refers to. */
  ImmutableBitSet inputsOf(RexNode expression) {
    ImmutableBitSet.Builder found = ImmutableBitSet.builder();
    for (int field : RelOptUtil.InputFinder.bits(expression)) {
      int input = inputs.size() - 1;
      while (inputs.get(input).firstField() > field) {
        input--;
      }
      found.set(input);
    }
    return found.build();
  }

  /** The one inner input that an expression refers to, or -1 if it is not so. */
  int soleInnerInput(RexNode expression) {
    ImmutableBitSet used = inputsOf(expression);
    return used.cardinality() == 1 && inputs.get(used.nth(0)).kind() == Atom.Kind.INNER
        ? used.nth(0)
        : -1;
  }

  /** Whether there is a join that the walk would enter at or below this operator. */
  public static boolean leadsToJoin(RelNode wrapped) {
    RelNode rel = unwrap(wrapped);
    if (rel instanceof LogicalHeteroHyperRectangleJoin node) {
      return node.spec().aggregation() == null;
    }
    if (rel.getConvention() != Convention.NONE || !rel.getVariablesSet().isEmpty()) {
      return false;
    }
    if (rel instanceof Project project) {
      return leadsToJoin(project.getInput())
          && project.getProjects().stream().allMatch(RexTraits::isMovable);
    }
    if (rel instanceof Filter filter) {
      return leadsToJoin(filter.getInput()) && RexTraits.isMovable(filter.getCondition());
    }
    return rel instanceof Join join
        && join.getSystemFieldList().isEmpty()
        && RexTraits.isMovable(join.getCondition());
  }

  private static RelNode unwrap(RelNode rel) {
    if (rel instanceof RelSubset subset) {
      RelNode original = subset.getOriginal();
      return original == null ? rel : original;
    }
    return rel.stripped();
  }

  private List<RexNode> walk(RelNode wrapped, boolean aboveInnerJoins, boolean lookUps) {
    if (!leadsToJoin(wrapped)) {
      return addInner(wrapped);
    }
    RelNode rel = unwrap(wrapped);
    if (rel instanceof LogicalHeteroHyperRectangleJoin node) {
      return aboveInnerJoins || node.spec().atoms().stream().allMatch(Atom::isInner)
          ? walk(node.expand(), aboveInnerJoins, lookUps)
          : addInner(wrapped);
    }
    if (rel instanceof Join join) {
      if (join.getJoinType() == JoinRelType.INNER) {
        List<RexNode> row = new ArrayList<>(walk(join.getLeft(), false, lookUps));
        row.addAll(walk(join.getRight(), false, lookUps));
        conditions.addAll(conjuncts(join.getCondition(), row));
        return row;
      }
      List<RexNode> row = aboveInnerJoins && lookUps ? tryLookUp(join, true) : null;
      row = row == null && aboveInnerJoins && lookUps ? tryLookUp(join, false) : row;
      return row == null ? addInner(wrapped) : row;
    }
    if (rel instanceof Filter filter) {
      List<RexNode> row = walk(filter.getInput(), aboveInnerJoins, lookUps);
      conditions.addAll(conjuncts(filter.getCondition(), row));
      return row;
    }
    Project project = (Project) rel;
    if (!aboveInnerJoins && project.getProjects().stream().anyMatch(RexTraits::mayFail)) {
      // As a key it would be evaluated on rows that the join below it removes.
      return addInner(wrapped);
    }
    int inputCount = inputs.size();
    int conditionCount = conditions.size();
    List<RexNode> row = walk(project.getInput(), aboveInnerJoins, lookUps);
    List<RexNode> inlined = project.getProjects().stream().map(each -> inline(each, row)).toList();
    int limit =
        Math.max(
            MAX_INLINED_NODES, RexUtil.nodeCount(row) + RexUtil.nodeCount(project.getProjects()));
    if (inlined.stream().allMatch(each -> each.nodeCount() <= limit)) {
      return inlined;
    }
    forget(inputCount, conditionCount);
    return addInner(wrapped);
  }

  /** Undoes the part of the walk that began with so many inputs and conditions. */
  private void forget(int inputCount, int conditionCount) {
    inputs.subList(inputCount, inputs.size()).clear();
    conditions.subList(conditionCount, conditions.size()).clear();
  }

  /**
   * Without {@code enter}, the side whose rows are kept is one input, which suits any condition.
   */
  private @Nullable List<RexNode> tryLookUp(Join join, boolean enter) {
    Atom.Kind kind =
        switch (join.getJoinType()) {
          case LEFT, RIGHT -> Atom.Kind.LEFT;
          case SEMI -> Atom.Kind.SEMI;
          case ANTI -> Atom.Kind.ANTI;
          default -> null;
        };
    if (kind == null) {
      return null;
    }
    int inputCount = inputs.size();
    int conditionCount = conditions.size();
    boolean mirrored = join.getJoinType() == JoinRelType.RIGHT;
    RelNode keptSide = mirrored ? join.getRight() : join.getLeft();
    List<RexNode> kept = enter ? walk(keptSide, true, true) : addInner(keptSide);
    List<RexNode> looked = add(mirrored ? join.getLeft() : join.getRight(), kind);
    List<RexNode> row = new ArrayList<>(mirrored ? looked : kept);
    row.addAll(mirrored ? kept : looked);
    if (conjuncts(join.getCondition(), row).stream().allMatch(part -> addToLookUp(part, enter))
        && (!enter || !inputs.get(inputs.size() - 1).keys().isEmpty())) {
      List<RelDataType> types = RelOptUtil.getFieldTypeList(join.getRowType());
      int first = mirrored ? 0 : kept.size();
      for (int i = first; i < Math.min(first + looked.size(), types.size()); i++) {
        row.set(i, new RexInputRef(((RexInputRef) row.get(i)).getIndex(), types.get(i)));
      }
      return row.subList(0, types.size());
    }
    forget(inputCount, conditionCount);
    return null;
  }

  private boolean addToLookUp(RexNode condition, boolean entered) {
    Input lookUp = inputs.get(inputs.size() - 1);
    ImmutableBitSet own = ImmutableBitSet.of(inputs.size() - 1);
    if (own.contains(inputsOf(condition))) {
      return lookUp.filters().add(condition);
    }
    Equality equality = Equality.of(condition, rexBuilder);
    if (equality != null) {
      Equality key = inputsOf(equality.left()).equals(own) ? equality.reversed() : equality;
      if (inputsOf(key.right()).equals(own)
          && soleInnerInput(key.left()) >= 0
          && !(entered && RexTraits.mayFail(key.left()))) {
        lookUp.keys().add(key);
        if (key.sufficient()) {
          return true;
        }
      }
    }
    return inputsOf(condition).except(own).asList().stream()
            .allMatch(input -> inputs.get(input).kind() == Atom.Kind.INNER)
        && lookUp.conditions().add(condition);
  }

  /** A left join whose result must be NULL where no match is NULL keeps the unmatched rows only. */
  private void recognizeAntiJoin(int index) {
    Input input = inputs.get(index);
    if (input.kind() != Atom.Kind.LEFT) {
      return;
    }
    ImmutableBitSet own = ImmutableBitSet.of(index);
    boolean removed =
        conditions.removeIf(
            condition ->
                condition.isA(SqlKind.IS_NULL)
                    && ((RexCall) condition).getOperands().get(0) instanceof RexInputRef reference
                    && inputsOf(reference).equals(own)
                    && isNeverNullInMatch(input, reference.getIndex()));
    if (!removed) {
      return;
    }
    inputs.set(
        index,
        new Input(
            input.rel(),
            Atom.Kind.ANTI,
            input.firstField(),
            input.keys(),
            input.filters(),
            input.conditions()));
    UnaryOperator<RexNode> withNulls =
        expression ->
            RexTraits.substitute(
                expression,
                reference ->
                    inputsOf(reference).equals(own)
                        ? rexBuilder.makeNullLiteral(reference.getType())
                        : reference);
    conditions.replaceAll(withNulls);
    outputs.replaceAll(withNulls);
  }

  private static boolean isNeverNullInMatch(Input input, int field) {
    RelDataType type =
        input.rel().getRowType().getFieldList().get(field - input.firstField()).getType();
    return !type.isNullable()
        || input.keys().stream()
            .anyMatch(
                key ->
                    !key.matchesNull()
                        && key.right() instanceof RexInputRef reference
                        && reference.getIndex() == field);
  }

  private List<RexNode> addInner(RelNode rel) {
    return add(rel, Atom.Kind.INNER);
  }

  private List<RexNode> add(RelNode rel, Atom.Kind kind) {
    int first = inputs.stream().mapToInt(input -> input.rel().getRowType().getFieldCount()).sum();
    inputs.add(
        new Input(rel, kind, first, new ArrayList<>(), new ArrayList<>(), new ArrayList<>()));
    return rel.getRowType().getFieldList().stream()
        .<RexNode>map(field -> new RexInputRef(first + field.getIndex(), field.getType()))
        .toList();
  }

  /** Splits a condition at AND, after taking out what all branches of an OR share. */
  private List<RexNode> conjuncts(RexNode condition, List<RexNode> row) {
    List<RexNode> parts = new ArrayList<>();
    for (RexNode part : RelOptUtil.conjunctions(inline(condition, row))) {
      parts.addAll(
          part.isA(SqlKind.OR)
              ? RelOptUtil.conjunctions(RexUtil.pullFactors(rexBuilder, part))
              : List.of(part));
    }
    return parts;
  }

  private static RexNode inline(RexNode expression, List<RexNode> row) {
    return RexTraits.substitute(expression, reference -> row.get(reference.getIndex()));
  }
}
