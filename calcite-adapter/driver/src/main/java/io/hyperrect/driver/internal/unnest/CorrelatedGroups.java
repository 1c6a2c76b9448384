package io.hyperrect.driver.internal.unnest;

import io.hyperrect.internal.rex.AggregateKind;
import io.hyperrect.internal.rex.Backports;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.ImmutableBitSet;

/** Aggregates a correlated plan for all outer rows at once, by grouping by its keys as well. */
final class CorrelatedGroups {
  private static final Set<SqlKind> ZERO_WITHOUT_ROWS =
      Set.of(SqlKind.COUNT, SqlKind.SUM0, SqlKind.REGR_COUNT);

  private CorrelatedGroups() {}

  /** Whether the aggregate has one row, whose values are NULL or 0 if its input has none. */
  static boolean isSingleRow(Aggregate aggregate) {
    return aggregate.getGroupCount() == 0
        && aggregate.getGroupSets().size() == 1
        && aggregate.getAggCallList().stream()
            .allMatch(
                call ->
                    AggregateKind.of(call.getAggregation()) != null
                        || call.getAggregation().getKind() == SqlKind.AVG);
  }

  /** The results of calls on all the rows. Each is NULL for no rows, unless it counts. */
  static SingleRow total(Decorrelated input, List<AggregateCall> calls) {
    Decorrelated groups = group(input, ImmutableBitSet.of(), List.of(ImmutableBitSet.of()), calls);
    if (groups.links().isEmpty()) {
      return SingleRow.of(groups.rel());
    }
    SingleRow row = SingleRow.lookUp(groups.rel(), groups.links());
    RexBuilder rexBuilder = input.rexBuilder();
    List<RexNode> results = new ArrayList<>();
    for (AggregateCall call : calls) {
      RexNode found = row.inline(groups.columns().get(results.size()));
      results.add(
          ZERO_WITHOUT_ROWS.contains(call.getAggregation().getKind())
              ? rexBuilder.makeCall(
                  SqlStdOperatorTable.COALESCE, found, rexBuilder.makeZeroLiteral(call.getType()))
              : found);
    }
    return row.withColumns(results);
  }

  /** One call on some of the rows' columns. */
  static AggregateCall call(SqlAggFunction function, Decorrelated input, Integer... columns) {
    return AggregateCall.create(
        function,
        false,
        false,
        false,
        List.of(),
        List.of(columns),
        -1,
        null,
        RelCollations.EMPTY,
        input.rexBuilder().getTypeFactory().createSqlType(SqlTypeName.BIGINT),
        null);
  }

  static Decorrelated groups(Decorrelated input, Aggregate aggregate) {
    if (isSingleRow(aggregate)) {
      return total(input, aggregate.getAggCallList()).toRows(input.outer());
    }
    return Backports.hasEmptyGroup(aggregate)
        ? withTotals(input, aggregate)
        : group(
            input, aggregate.getGroupSet(), aggregate.getGroupSets(), aggregate.getAggCallList());
  }

  /** The groups that have rows. Its columns are the set's keys and the calls' results. */
  static Decorrelated group(
      Decorrelated input,
      ImmutableBitSet set,
      List<ImmutableBitSet> sets,
      List<AggregateCall> calls) {
    Decorrelated rows = input.partition(input.columns()).rows();
    int width = rows.columns().size();
    List<RexNode> read = Rels.concat(rows.columns(), rows.innerKeys());
    RelNode below = read.isEmpty() ? rows.rel() : Rels.project(rows.rel(), read);
    ImmutableBitSet keys = ImmutableBitSet.range(width, read.size());
    List<ImmutableBitSet> keyed =
        ImmutableBitSet.ORDERING.sortedCopy(sets.stream().map(keys::union).toList());
    boolean hasEmptyGroup = keyed.contains(ImmutableBitSet.of());
    RelNode groups =
        LogicalAggregate.create(
            below,
            List.of(),
            set.union(keys),
            keyed,
            calls.stream().map(call -> retyped(call, below, hasEmptyGroup)).toList());
    List<RexNode> columns = new ArrayList<>(Rels.fields(groups));
    List<RexNode> keyFields =
        columns.subList(set.cardinality(), set.cardinality() + keys.cardinality());
    List<Decorrelated.Key> groupKeys = new ArrayList<>();
    keyFields.forEach(field -> groupKeys.add(rows.keys().get(groupKeys.size()).on(field)));
    keyFields.clear();
    return new Decorrelated(input.outer(), groups, columns, groupKeys, rows.conditions());
  }

  /**
   * An empty grouping set has a row even for an outer row that has no input. So each value of the
   * domain gets at least a row of NULLs, which no call reads and which makes no group of other
   * sets.
   */
  private static Decorrelated withTotals(Decorrelated input, Aggregate aggregate) {
    OuterRows outer = input.outer();
    RexBuilder rexBuilder = input.rexBuilder();
    Decorrelated.Bound domain =
        Decorrelated.domain(outer, outer.parametersIn(Rels.concat(input.links(), input.columns())));
    int real = input.columns().size();
    Decorrelated padded =
        CorrelatedJoins.join(
            domain.rows(),
            input.withColumns(Rels.concat(input.columns(), List.of(rexBuilder.makeLiteral(true)))),
            JoinRelType.LEFT,
            domain::resolve);
    List<RexNode> columns = new ArrayList<>(padded.columns());
    RexNode isReal = rexBuilder.makeCall(SqlStdOperatorTable.IS_NOT_NULL, columns.get(real));
    columns.set(real, isReal);
    List<AggregateCall> calls = new ArrayList<>();
    for (AggregateCall call : aggregate.getAggCallList()) {
      if (call.hasFilter()) {
        columns.add(rexBuilder.makeCall(SqlStdOperatorTable.IS_TRUE, columns.get(call.filterArg)));
      }
      calls.add(
          call.getAggregation().allowsFilter()
              ? call.withFilter(call.hasFilter() ? columns.size() - 1 : real)
              : call);
    }
    ImmutableBitSet set = aggregate.getGroupSet();
    calls.add(call(SqlStdOperatorTable.COUNT, padded).withFilter(real));
    set.forEachInt(key -> calls.add(call(SqlStdOperatorTable.GROUPING, padded, key)));
    Decorrelated groups = group(padded.withColumns(columns), set, aggregate.getGroupSets(), calls);
    int width = Rels.width(aggregate);
    List<RexNode> positive =
        Rels.map(
            groups.columns().subList(width, groups.columns().size()),
            each ->
                rexBuilder.makeCall(
                    SqlStdOperatorTable.GREATER_THAN,
                    each,
                    rexBuilder.makeZeroLiteral(each.getType())));
    RexNode isTotal = Rels.and(rexBuilder, positive.subList(1, positive.size()));
    return groups
        .where(RexUtil.composeDisjunction(rexBuilder, List.of(positive.get(0), isTotal)))
        .withColumns(groups.columns().subList(0, width));
  }

  private static AggregateCall retyped(AggregateCall call, RelNode input, boolean hasEmptyGroup) {
    RelDataType type = Backports.inferType(call, input, hasEmptyGroup);
    return AggregateCall.create(
        call.getAggregation(),
        call.isDistinct(),
        call.isApproximate(),
        call.ignoreNulls(),
        call.rexList,
        call.getArgList(),
        call.filterArg,
        call.distinctKeys,
        call.getCollation(),
        type,
        null);
  }
}
