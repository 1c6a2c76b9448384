package io.hyperrect.driver.internal.calcitefix;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import io.hyperrect.internal.rex.AggregateCalls;
import io.hyperrect.internal.rex.AggregateKind;
import io.hyperrect.internal.rex.Backports;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.logical.LogicalUnion;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.ImmutableBitSet;

/**
 * Plans a GROUP BY that calls GROUPING or GROUP_ID, and has one set or repeated ones. Where Calcite
 * finds the keys of one set to be unique, it drops the calls or puts an INTEGER for their BIGINT.
 */
final class GroupingCalls {
  private final RelNode input;
  private final ImmutableBitSet keys;
  private final List<ImmutableBitSet> sets;
  private final List<AggregateCall> calls;
  private final RexBuilder builder;
  private final RelDataType number;

  GroupingCalls(
      RelNode input, ImmutableBitSet keys, List<ImmutableBitSet> sets, List<AggregateCall> calls) {
    this.input = input;
    this.keys = keys;
    this.sets = sets;
    this.calls = calls;
    builder = input.getCluster().getRexBuilder();
    number = builder.getTypeFactory().createSqlType(SqlTypeName.BIGINT);
  }

  /** Whether the GROUP BY is of this kind. */
  static boolean areIn(List<ImmutableBitSet> sets, List<AggregateCall> calls) {
    return calls.stream().anyMatch(GroupingCalls::isOne)
        && (sets.size() == 1 || Set.copyOf(sets).size() < sets.size());
  }

  /** A union of the distinct sets, those that come at least twice, and so on. */
  RelNode plan() {
    Multiset<ImmutableBitSet> counts = HashMultiset.create(sets);
    List<RelNode> rounds = new ArrayList<>();
    while (!counts.isEmpty()) {
      List<ImmutableBitSet> distinct = ImmutableBitSet.ORDERING.sortedCopy(counts.elementSet());
      rounds.add(round(distinct, rounds.size()));
      distinct.forEach(counts::remove);
    }
    return rounds.size() == 1 ? rounds.get(0) : LogicalUnion.create(rounds, true);
  }

  private RelNode round(List<ImmutableBitSet> distinct, int id) {
    ImmutableBitSet own = ImmutableBitSet.union(distinct);
    List<AggregateCall> computed = new ArrayList<>();
    Function<AggregateCall, RexNode> result =
        call -> {
          computed.add(call);
          return new RexInputRef(own.cardinality() + computed.size() - 1, call.getType());
        };
    List<RexNode> values = new ArrayList<>();
    for (AggregateCall call : calls) {
      if (!isOne(call)) {
        values.add(
            result.apply(Backports.retype(call, input, distinct.contains(ImmutableBitSet.of()))));
      } else if (call.getAggregation().getKind() == SqlKind.GROUP_ID) {
        values.add(literal(id));
      } else {
        values.add(bits(call, distinct, result));
      }
    }
    if (own.isEmpty() && computed.isEmpty()) {
      // Calcite has no aggregate without a column.
      computed.add(AggregateCalls.create(AggregateKind.COUNT, List.of(), -1, number));
    }
    RelNode groups = LogicalAggregate.create(input, List.of(), own, distinct, computed);
    RelDataType row =
        Aggregate.deriveRowType(
            builder.getTypeFactory(), input.getRowType(), false, keys, sets, calls);
    List<RexNode> fields = new ArrayList<>();
    for (int key : keys) {
      fields.add(
          own.get(key)
              ? builder.makeInputRef(groups, own.indexOf(key))
              : builder.makeNullLiteral(row.getFieldList().get(fields.size()).getType()));
    }
    fields.addAll(values);
    return RecursiveUnions.cast(
        LogicalProject.create(groups, List.of(), fields, row.getFieldNames(), Set.of()), row);
  }

  /** GROUPING, of which only the bits that differ among the sets are left to the aggregate. */
  private RexNode bits(
      AggregateCall call, List<ImmutableBitSet> distinct, Function<AggregateCall, RexNode> result) {
    long constant = 0;
    List<RexNode> terms = new ArrayList<>();
    List<Integer> arguments = call.getArgList();
    for (int i = 0; i < arguments.size(); i++) {
      int key = arguments.get(i);
      long weight = 1L << (arguments.size() - 1 - i);
      if (distinct.stream().noneMatch(set -> set.get(key))) {
        constant += weight;
      } else if (!distinct.stream().allMatch(set -> set.get(key))) {
        RexNode bit = result.apply(call.withArgList(List.of(key)).withName(null));
        terms.add(builder.makeCall(SqlStdOperatorTable.MULTIPLY, bit, literal(weight)));
      }
    }
    return terms.stream()
        .reduce(literal(constant), (a, b) -> builder.makeCall(SqlStdOperatorTable.PLUS, a, b));
  }

  private RexNode literal(long value) {
    return builder.makeBigintLiteral(BigDecimal.valueOf(value));
  }

  private static boolean isOne(AggregateCall call) {
    SqlKind kind = call.getAggregation().getKind();
    return kind == SqlKind.GROUPING || kind == SqlKind.GROUP_ID;
  }
}
