package io.hyperrect.driver.internal.lowering;

import io.hyperrect.engine.operator.aggregate.ExpandOperator;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.internal.rex.AggregateKind;
import io.hyperrect.internal.rex.Backports;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.mapping.Mappings;

/**
 * ROLLUP, CUBE and GROUPING SETS as one plain GROUP BY, in one pass over the input. Each row comes
 * once for each set, with a label as a further key: a bit for each key that the set lacks.
 */
final class GroupingSets {
  private static final int MAX_OPTIONAL_KEYS = Long.SIZE - 2;

  private final Aggregate aggregate;
  private final RexBuilder builder;

  /** The keys that some set lacks, in the order of their bits. */
  private final List<Integer> optional;

  private GroupingSets(Aggregate aggregate) {
    this.aggregate = aggregate;
    builder = aggregate.getCluster().getRexBuilder();
    optional =
        aggregate.getGroupSet().asList().stream()
            .filter(key -> !aggregate.getGroupSets().stream().allMatch(set -> set.get(key)))
            .toList();
    if (optional.size() > MAX_OPTIONAL_KEYS) {
      throw new HyperrectException(
          ErrorCode.LIMIT_EXCEEDED,
          "Grouping sets can differ in at most %d keys".formatted(MAX_OPTIONAL_KEYS));
    }
  }

  static boolean isNeeded(Aggregate aggregate) {
    return aggregate.getGroupType() != Aggregate.Group.SIMPLE
        || aggregate.getAggCallList().stream().anyMatch(GroupingSets::isGrouping);
  }

  /** {@code lower} is applied to the plain aggregate. */
  static RelNode expand(Aggregate aggregate, Function<Aggregate, RelNode> lower) {
    return new GroupingSets(aggregate).expand(lower);
  }

  private static boolean isGrouping(AggregateCall call) {
    return call.getAggregation().getKind() == SqlKind.GROUPING;
  }

  private RelNode expand(Function<Aggregate, RelNode> lower) {
    RelNode input = aggregate.getInput();
    int keys = aggregate.getGroupCount();
    List<AggregateCall> calls =
        aggregate.getAggCallList().stream().filter(call -> !isGrouping(call)).toList();
    FieldList before = new FieldList(input);
    aggregate.getGroupSet().forEach(key -> before.append(builder.makeInputRef(input, key)));
    Map<Integer, Integer> positions = new HashMap<>();
    RelOptUtil.getAllFields2(ImmutableBitSet.of(), calls)
        .forEach(
            field -> positions.put(field, 1 + before.append(builder.makeInputRef(input, field))));
    // The row that stands in for an empty input has NULL here too, which is how calls ignore it.
    boolean filters =
        Backports.hasEmptyGroup(aggregate) && calls.stream().anyMatch(GroupingSets::countsNulls);
    int present = filters ? 1 + before.append(builder.makeLiteral(true)) : -1;

    RelNode expanded = expanded(before.project());
    FieldList after = new FieldList(expanded);
    builder.identityProjects(expanded.getRowType()).forEach(after::append);
    IntUnaryOperator truth =
        field ->
            after.indexOf(builder.makeCall(SqlStdOperatorTable.IS_TRUE, after.reference(field)));
    Mappings.TargetMapping mapping =
        Mappings.target(positions, input.getRowType().getFieldCount(), after.size());
    List<AggregateCall> moved = new ArrayList<>();
    for (AggregateCall call : calls) {
      AggregateCall each = call.transform(mapping);
      int filter = each.hasFilter() ? each.filterArg : countsNulls(call) ? present : -1;
      moved.add(filter < 0 ? each : each.withFilter(truth.applyAsInt(filter)));
    }
    RelNode rows = after.project();
    moved.replaceAll(call -> Backports.retype(call, rows, false));
    RelNode groups =
        lower.apply(
            LogicalAggregate.create(rows, List.of(), ImmutableBitSet.range(keys + 1), null, moved));

    List<RexNode> values = new ArrayList<>(builder.identityProjects(groups.getRowType()));
    RexNode label = values.remove(keys);
    for (int i = 0; i < aggregate.getAggCallList().size(); i++) {
      AggregateCall call = aggregate.getAggCallList().get(i);
      if (isGrouping(call)) {
        values.add(keys + i, grouping(call, label));
      }
    }
    return AggregateLowering.typedAs(aggregate, groups, values);
  }

  /** Whether a row of NULLs could change a call that has no filter. */
  private static boolean countsNulls(AggregateCall call) {
    AggregateKind kind = AggregateKind.of(call.getAggregation());
    return !call.hasFilter()
        && (call.getArgList().isEmpty()
            || kind == null
            || kind.isListing()
            || kind == AggregateKind.SINGLE_VALUE);
  }

  private RelNode expanded(RelNode rows) {
    ImmutableBitSet keys = aggregate.getGroupSet();
    List<ImmutableBitSet> sets = aggregate.getGroupSets();
    RelDataTypeFactory types = builder.getTypeFactory();
    List<RelDataType> fields = new ArrayList<>(RelOptUtil.getFieldTypeList(rows.getRowType()));
    fields.replaceAll(type -> types.createTypeWithNullability(type, true));
    fields.add(keys.cardinality(), types.createSqlType(SqlTypeName.BIGINT));
    ExpandOperator operator =
        new ExpandOperator(
            keys.cardinality(),
            sets.stream().map(set -> set.asList().stream().map(keys::indexOf).toList()).toList(),
            sets.stream()
                .map(
                    set ->
                        IntStream.range(0, optional.size())
                            .filter(bit -> !set.get(optional.get(bit)))
                            .mapToLong(bit -> 1L << bit)
                            .sum())
                .toList());
    return new OperatorRel(
        rows,
        operator,
        types.createStructType(
            fields, IntStream.range(0, fields.size()).mapToObj(field -> "$" + field).toList()),
        null,
        sets.size());
  }

  /** The label's bits for the call's arguments, of which the last is the lowest. */
  private RexNode grouping(AggregateCall call, RexNode label) {
    RexNode value = bigint(0);
    for (int key : call.getArgList()) {
      value = builder.makeCall(SqlStdOperatorTable.MULTIPLY, value, bigint(2));
      if (optional.contains(key)) {
        RexNode shifted =
            builder.makeCall(
                SqlStdOperatorTable.DIVIDE, label, bigint(1L << optional.indexOf(key)));
        value =
            builder.makeCall(
                SqlStdOperatorTable.PLUS,
                value,
                builder.makeCall(SqlStdOperatorTable.MOD, shifted, bigint(2)));
      }
    }
    return value;
  }

  private RexNode bigint(long value) {
    return builder.makeBigintLiteral(BigDecimal.valueOf(value));
  }
}
