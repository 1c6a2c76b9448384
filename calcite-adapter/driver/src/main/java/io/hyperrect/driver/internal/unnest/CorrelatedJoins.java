package io.hyperrect.driver.internal.unnest;

import com.google.common.collect.ImmutableSet;
import io.hyperrect.internal.rex.Equality;
import io.hyperrect.internal.rex.RexTraits;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.logical.LogicalCorrelate;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalUnion;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.util.ImmutableBitSet;

/** Joins correlated plans. */
final class CorrelatedJoins {
  private CorrelatedJoins() {}

  /**
   * Any join but ASOF, on a condition without sub-queries, of two plans for the same outer rows.
   */
  static Decorrelated join(
      Decorrelated left, Decorrelated right, JoinRelType type, RexNode condition) {
    if (type == JoinRelType.INNER) {
      Decorrelated product = left.times(right);
      return product.where(product.inline(condition));
    } else if (type == JoinRelType.FULL) {
      return full(left, right, condition);
    }
    int width = left.columns().size();
    if (type != JoinRelType.RIGHT) {
      return lookUp(left, right, type, condition);
    }
    int others = right.columns().size();
    RexNode mirrored =
        RexTraits.substitute(
            condition, field -> RexUtil.shift(field, field.getIndex() < width ? others : -width));
    Decorrelated joined = lookUp(right, left, JoinRelType.LEFT, mirrored);
    List<RexNode> columns = new ArrayList<>(joined.columns());
    Collections.rotate(columns, width);
    return joined.withColumns(columns);
  }

  /**
   * Joins each left row with the right rows that are linked to it.
   *
   * @param resolve puts expressions on the left fields in the places of the right side's parameters
   */
  static Decorrelated join(
      Decorrelated left, Decorrelated right, JoinRelType type, UnaryOperator<RexNode> resolve) {
    return join(left, right, type, resolve, columns -> List.of());
  }

  private static Decorrelated join(
      Decorrelated left,
      Decorrelated right,
      JoinRelType type,
      UnaryOperator<RexNode> resolve,
      UnaryOperator<List<RexNode>> conditionsOnColumns) {
    Decorrelated side = type == JoinRelType.LEFT ? padded(right) : right;
    UnaryOperator<RexNode> moved =
        each -> resolve.apply(RexUtil.shift(each, Rels.width(left.rel())));
    List<RexNode> conditions =
        Rels.concat(
            Rels.map(side.links(), moved),
            conditionsOnColumns.apply(Rels.map(side.columns(), moved)));
    Join joined = Rels.join(left.rel(), side.rel(), conditions, type);
    List<RexNode> columns = new ArrayList<>(left.columns());
    for (RexNode column : type.projectsRight() ? side.columns() : List.<RexNode>of()) {
      RexNode value = resolve.apply(Rels.onRight(joined, column));
      columns.add(
          type == JoinRelType.INNER || column instanceof RexInputRef
              ? value
              : Rels.when(
                  left.rexBuilder(),
                  left.rexBuilder()
                      .makeCall(SqlStdOperatorTable.IS_NOT_NULL, Rels.lastField(joined)),
                  value));
    }
    return left.withRel(joined).withColumns(columns);
  }

  /** Computes the columns that it can before NULLs are added, and marks the rows for the others. */
  private static Decorrelated padded(Decorrelated rows) {
    Predicate<RexNode> early = each -> !rows.outer().isReadBy(each) && !RexTraits.mayFail(each);
    Decorrelated computed = rows.compute(rows.columns().stream().filter(early).toList());
    Iterator<RexNode> fields = computed.columns().iterator();
    Decorrelated result =
        computed.withColumns(
            Rels.map(rows.columns(), each -> early.test(each) ? fields.next() : each));
    return rows.columns().stream().allMatch(early)
        ? result
        : result.withRel(Rels.marked(result.rel()));
  }

  private static Decorrelated lookUp(
      Decorrelated left, Decorrelated right, JoinRelType type, RexNode condition) {
    List<RexNode> both = Rels.concat(left.columns(), right.columns());
    List<RexNode> read = new ArrayList<>(right.links());
    read.add(Decorrelated.inline(condition, both));
    Decorrelated.Bound bound = left.bind(left.outer().parametersIn(read));
    return join(
        bound.rows(),
        right,
        type,
        bound::resolve,
        columns ->
            List.of(
                bound.resolve(
                    Decorrelated.inline(condition, Rels.concat(bound.rows().columns(), columns)))));
  }

  private static Decorrelated full(Decorrelated left, Decorrelated right, RexNode condition) {
    OuterRows outer = left.outer();
    RexBuilder rexBuilder = outer.rexBuilder();
    List<RexNode> parameters =
        outer.parametersIn(
            Stream.of(
                    left.links(),
                    left.columns(),
                    right.links(),
                    right.columns(),
                    List.of(condition))
                .flatMap(List::stream)
                .toList());
    RelNode first = left.withParameters(parameters);
    RelNode second = right.withParameters(parameters);
    List<RexNode> conditions = new ArrayList<>();
    for (int i = 0; i < parameters.size(); i++) {
      RexNode other =
          RexUtil.shift(Rels.field(second, right.columns().size() + i), Rels.width(first));
      conditions.add(
          Equality.condition(
              Rels.field(first, left.columns().size() + i), other, true, rexBuilder));
    }
    conditions.add(
        Decorrelated.over(outer, first, left.columns().size(), parameters)
            .resolve(RexUtil.shift(condition, left.columns().size(), parameters.size())));
    Join joined = Rels.join(first, second, conditions, JoinRelType.FULL);
    List<RexNode> fields = Rels.fields(joined);
    int rightEnd = Rels.width(first) + right.columns().size();
    List<RexNode> columns = new ArrayList<>(fields.subList(0, left.columns().size()));
    columns.addAll(fields.subList(Rels.width(first), rightEnd));
    int width = columns.size();
    for (int i = 0; i < parameters.size(); i++) {
      columns.add(
          rexBuilder.makeCall(
              SqlStdOperatorTable.COALESCE,
              fields.get(left.columns().size() + i),
              fields.get(rightEnd + i)));
    }
    return Decorrelated.over(outer, Rels.project(joined, columns), width, parameters).rows();
  }

  /**
   * A join with a sub-query in its condition, as a filter or as lateral joins. The rows and the
   * columns stay the same.
   */
  static RelNode withoutSubQueries(Join join) {
    List<RexNode> fields = Rels.fields(join);
    int width = Rels.width(join.getLeft());
    return switch (join.getJoinType()) {
      case INNER ->
          LogicalFilter.create(
              Rels.join(join.getLeft(), join.getRight(), List.of(), JoinRelType.INNER),
              join.getCondition(),
              ImmutableSet.copyOf(join.getVariablesSet()));
      case RIGHT -> {
        RelNode mirrored = lateral(join, true, JoinRelType.LEFT);
        List<RexNode> columns = new ArrayList<>(Rels.fields(mirrored));
        Collections.rotate(columns, width);
        yield Rels.project(mirrored, columns);
      }
      case FULL -> {
        RelNode unmatched = lateral(join, true, JoinRelType.ANTI);
        List<RexNode> nulls =
            Rels.map(
                fields.subList(0, width),
                field -> join.getCluster().getRexBuilder().makeNullLiteral(field.getType()));
        yield LogicalUnion.create(
            List.of(
                lateral(join, false, JoinRelType.LEFT),
                Rels.project(unmatched, Rels.concat(nulls, Rels.fields(unmatched)))),
            true);
      }
      default -> lateral(join, false, join.getJoinType());
    };
  }

  /** For each row of one side, the other side's rows that meet the condition. */
  private static RelNode lateral(Join join, boolean mirrored, JoinRelType type) {
    RexBuilder rexBuilder = join.getCluster().getRexBuilder();
    RelNode kept = join.getInput(mirrored ? 1 : 0);
    RelNode searched = join.getInput(mirrored ? 0 : 1);
    CorrelationId keptId = join.getCluster().createCorrel();
    CorrelationId searchedId = join.getCluster().createCorrel();
    int width = Rels.width(join.getLeft());
    IntPredicate isKept = index -> (index < width) != mirrored;
    IntUnaryOperator own = index -> index < width ? index : index - width;
    IntFunction<RexNode> reference =
        index ->
            rexBuilder.makeFieldAccess(
                isKept.test(index)
                    ? rexBuilder.makeCorrel(kept.getRowType(), keptId)
                    : rexBuilder.makeCorrel(searched.getRowType(), searchedId),
                own.applyAsInt(index));
    UnaryOperator<RexNode> split =
        each ->
            join.getVariablesSet().contains(OuterReferences.rowOf(each))
                ? Rels.typed(
                    rexBuilder, reference.apply(OuterReferences.columnOf(each)), each.getType())
                : each;
    RexNode condition =
        RexTraits.substitute(
            join.getCondition()
                .accept(
                    OuterReferences.shuttle(
                        split, query -> OuterReferences.replaceAll(query, split))),
            field ->
                isKept.test(field.getIndex())
                    ? reference.apply(field.getIndex())
                    : Rels.field(searched, own.applyAsInt(field.getIndex())));
    RelNode matches = LogicalFilter.create(searched, condition, ImmutableSet.of(searchedId));
    if (type.projectsRight()) {
      return LogicalCorrelate.create(
          kept, matches, List.of(), keptId, ImmutableBitSet.range(Rels.width(kept)), type);
    }
    RexNode exists = RexSubQuery.exists(matches);
    return LogicalFilter.create(
        kept,
        type == JoinRelType.SEMI ? exists : rexBuilder.makeCall(SqlStdOperatorTable.NOT, exists),
        ImmutableSet.of(keptId));
  }
}
