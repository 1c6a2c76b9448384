package io.hyperrect.internal.rule;

import com.google.common.collect.Iterables;
import io.hyperrect.internal.rex.Equality;
import io.hyperrect.internal.rex.RexTraits;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sample;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.tools.RelBuilder;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Splits a join on {@code a.x = b.x OR a.y = b.y}, which has no key, into joins that each have one.
 *
 * <p>An inner join is the union of one join for each branch, without the pairs that an earlier
 * branch has given. An anti join is one for each branch in turn. Semi and left joins are made of
 * those two.
 */
public final class DisjunctiveJoinRule extends RelOptRule {
  public static final DisjunctiveJoinRule INSTANCE = new DisjunctiveJoinRule();

  /** Each branch reads both sides again. */
  private static final int MAX_BRANCHES = 8;

  /** A side with more operators is not copied, so that a chain of such joins stays small. */
  private static final int MAX_COPIED_OPERATORS = 64;

  @SuppressWarnings("deprecation") // RelRule's way needs a Config class, and there is no option.
  private DisjunctiveJoinRule() {
    super(operand(RelNode.class, any()), "HyperrectDisjunctiveJoinRule");
  }

  @Override
  public boolean matches(RelOptRuleCall call) {
    RelNode rel = call.rel(0);
    return rel instanceof LogicalJoin
        || (rel instanceof LogicalFilter
            && rel.getInput(0).stripped() instanceof LogicalJoin join
            && join.getJoinType() == JoinRelType.INNER);
  }

  @Override
  public void onMatch(RelOptRuleCall call) {
    RelNode top = call.rel(0);
    Join join = top instanceof Join own ? own : (Join) top.getInput(0).stripped();
    List<RexNode> conditions = new ArrayList<>(RelOptUtil.conjunctions(join.getCondition()));
    conditions.addAll(
        RelOptUtil.conjunctions(top instanceof Filter filter ? filter.getCondition() : null));
    RexBuilder rex = join.getCluster().getRexBuilder();
    RexNode keyed =
        conditions.stream()
            .filter(
                each ->
                    each.isA(SqlKind.OR)
                        && !RelOptUtil.disjunctions(each).isEmpty()
                        && RelOptUtil.disjunctions(each).size() <= MAX_BRANCHES
                        && RelOptUtil.disjunctions(each).stream()
                            .allMatch(branch -> hasKey(branch, join))
                        && !hasKey(RexUtil.pullFactors(rex, each), join))
            .findFirst()
            .orElse(null);
    if (keyed == null
        || conditions.stream()
            .anyMatch(
                each -> hasKey(each, join) || !RexTraits.isMovable(each) || RexTraits.mayFail(each))
        || !top.getVariablesSet().isEmpty()
        || !JoinTree.leadsToJoin(join)
        || copies(join, MAX_COPIED_OPERATORS) < 0) {
      return;
    }
    conditions.remove(keyed);
    RelBuilder builder = call.builder();
    List<RexNode> branches =
        RelOptUtil.disjunctions(keyed).stream()
            .map(branch -> builder.and(Iterables.concat(List.of(branch), conditions)))
            .toList();
    RelNode split = split(join, branches, RelOptUtil.disjunctions(keyed), builder);
    if (split != null) {
      call.transformTo(split);
    }
  }

  private static @Nullable RelNode split(
      Join join, List<RexNode> branches, List<RexNode> tests, RelBuilder builder) {
    JoinRelType type = join.getJoinType();
    if (type == JoinRelType.ANTI) {
      return unmatched(join, branches);
    } else if (type == JoinRelType.SEMI) {
      for (int branch = 0; branch < branches.size(); branch++) {
        builder.push(
            joined(unmatched(join, branches.subList(0, branch)), join, branches.get(branch), type));
      }
      return builder.union(true, branches.size()).build();
    } else if (type != JoinRelType.INNER && type != JoinRelType.LEFT) {
      return null;
    }
    List<RexNode> notBefore = new ArrayList<>();
    for (RexNode branch : branches) {
      builder.push(
          joined(
              join.getLeft(),
              join,
              builder.and(Iterables.concat(List.of(branch), notBefore)),
              JoinRelType.INNER));
      notBefore.add(builder.call(SqlStdOperatorTable.IS_NOT_TRUE, tests.get(notBefore.size())));
    }
    if (type == JoinRelType.LEFT) {
      builder.push(unmatched(join, branches));
      builder.projectPlus(
          Util.skip(join.getRowType().getFieldList(), builder.fields().size()).stream()
              .map(field -> builder.getRexBuilder().makeNullLiteral(field.getType()))
              .toList());
    }
    return builder
        .union(true, branches.size() + (type == JoinRelType.LEFT ? 1 : 0))
        .convert(join.getRowType(), true)
        .build();
  }

  /** The left rows that none of some conditions matches. */
  private static RelNode unmatched(Join join, List<RexNode> conditions) {
    RelNode rows = join.getLeft();
    for (RexNode condition : conditions) {
      rows = joined(rows, join, condition, JoinRelType.ANTI);
    }
    return rows;
  }

  private static RelNode joined(RelNode left, Join join, RexNode condition, JoinRelType type) {
    return LogicalJoin.create(left, join.getRight(), List.of(), condition, Set.of(), type);
  }

  private static boolean hasKey(RexNode condition, Join join) {
    ImmutableBitSet left = ImmutableBitSet.range(join.getLeft().getRowType().getFieldCount());
    for (RexNode part : RelOptUtil.conjunctions(condition)) {
      Equality equality = Equality.of(part, join.getCluster().getRexBuilder());
      if (equality != null) {
        ImmutableBitSet a = RexTraits.fields(List.of(equality.left()));
        ImmutableBitSet b = RexTraits.fields(List.of(equality.right()));
        if (!a.isEmpty()
            && !b.isEmpty()
            && (left.contains(a) ? !left.intersects(b) : left.contains(b) && !left.intersects(a))) {
          return true;
        }
      }
    }
    return false;
  }

  /**
   * What is left of an allowance of operators. It is negative, too, if a copy may give other rows.
   */
  private static int copies(RelNode wrapped, int allowance) {
    RelNode rel = wrapped.stripped();
    List<RexNode> expressions =
        rel instanceof Project project
            ? project.getProjects()
            : rel instanceof Filter filter
                ? List.of(filter.getCondition())
                : rel instanceof Join join ? List.of(join.getCondition()) : List.of();
    boolean repeats =
        !(rel instanceof Sample) && expressions.stream().allMatch(RexUtil::isDeterministic);
    int left = repeats ? allowance - 1 : -1;
    for (RelNode input : rel.getInputs()) {
      left = left < 0 ? left : copies(input, left);
    }
    return left;
  }
}
