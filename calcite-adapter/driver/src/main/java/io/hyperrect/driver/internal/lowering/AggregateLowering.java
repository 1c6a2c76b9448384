package io.hyperrect.driver.internal.lowering;

import io.hyperrect.driver.internal.calcitefix.Draws;
import io.hyperrect.engine.operator.aggregate.ExpandOperator;
import io.hyperrect.engine.operator.aggregate.SortedAggregateOperator;
import io.hyperrect.engine.operator.calc.CalcOperator;
import io.hyperrect.engine.operator.partition.PartitionAggregate;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.internal.rex.AggregateCalls;
import io.hyperrect.internal.rex.AggregateFunction;
import io.hyperrect.internal.rex.AggregateKind;
import io.hyperrect.internal.rex.KeyTypes;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.LogicalHeteroHyperRectangleJoin;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.tools.RelBuilder;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Replaces each GROUP BY that partial states cannot compute as it stands. Grouping sets become an
 * {@link ExpandOperator} below a plain GROUP BY, and one with a call that needs sorted values a
 * {@link SortedAggregateOperator}.
 */
public final class AggregateLowering {
  /** A join that gives this many times the rows of its inputs counts its distinct rows first. */
  private static final int MIN_GROWTH = 8;

  /** A row in how many starts a group, for want of an estimate. */
  private static final double GROUPS_PER_ROW = 0.1;

  private final boolean groupsInJoins;

  private AggregateLowering(boolean groupsInJoins) {
    this.groupsInJoins = groupsInJoins;
  }

  /** With {@code groupsInJoins} a join may give each distinct row once, with its count. */
  public static RelNode apply(RelNode rel, boolean groupsInJoins) {
    return new AggregateLowering(groupsInJoins).visit(rel);
  }

  /** A function's first argument in the type that it computes with. */
  static RexNode firstArgument(
      RexBuilder builder, @Nullable AggregateKind kind, RexNode argument, RelDataType result) {
    boolean interpolates = kind == AggregateKind.MEDIAN || kind == AggregateKind.QUANTILE_CONT;
    return interpolates && SqlTypeUtil.isDate(argument.getType())
        ? builder.makeCast(
            Objects.requireNonNullElse(result.getComponentType(), result), argument, true, false)
        : argument;
  }

  private RelNode visit(RelNode rel) {
    List<RelNode> inputs = rel.getInputs().stream().map(this::visit).toList();
    RelNode copy = inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
    return copy instanceof LogicalAggregate aggregate ? lower(aggregate) : copy;
  }

  private RelNode lower(Aggregate aggregate) {
    if (Aggregation.supports(aggregate) || aggregate.getRowType().getFieldCount() == 0) {
      return aggregate;
    } else if (GroupingSets.isNeeded(aggregate)) {
      return GroupingSets.expand(aggregate, this::lower);
    }
    RelNode input = aggregate.getInput();
    RexBuilder builder = aggregate.getCluster().getRexBuilder();
    FieldList fields = new FieldList(input);
    aggregate
        .getGroupSet()
        .forEach(key -> fields.append(fields.inSqlType(builder.makeInputRef(input, key))));
    List<AggregateCall> calls =
        aggregate.getAggCallList().stream().map(call -> onFields(call, input, fields)).toList();
    RelNode rows = fields.project();
    List<Integer> keys = Util.range(aggregate.getGroupCount());
    List<Integer> others =
        IntStream.range(0, calls.size())
            .filter(i -> !AggregateCalls.supportsSorted(calls.get(i), rows.getRowType()))
            .boxed()
            .toList();
    if (!others.isEmpty() || !KeyTypes.areOrdered(keys, rows.getRowType())) {
      return withCalcite(aggregate, others);
    }
    RelNode counted =
        groupsInJoins && calls.stream().noneMatch(call -> AggregateCalls.kindOf(call).isListing())
            ? counted(rows)
            : null;
    RelDataTypeFactory.Builder type = builder.getTypeFactory().builder();
    keys.forEach(key -> type.add("$" + key, fields.reference(key).getType()));
    calls.forEach(call -> type.add("$" + type.getFieldCount(), call.getType()));
    RelNode groups =
        new OperatorRel(
            counted == null ? rows : counted,
            new SortedAggregateOperator(
                keys.size(),
                calls,
                counted == null ? PartitionAggregate.UNWEIGHTED : fields.size()),
            type.build(),
            keys,
            keys.isEmpty() ? 0 : GROUPS_PER_ROW);
    return typedAs(aggregate, groups, builder.identityProjects(groups.getRowType()));
  }

  /** A projection with an aggregate's names and types. */
  static RelNode typedAs(Aggregate aggregate, RelNode input, List<? extends RexNode> values) {
    RexBuilder builder = aggregate.getCluster().getRexBuilder();
    List<RexNode> typed = new ArrayList<>();
    for (RelDataType type : RelOptUtil.getFieldTypeList(aggregate.getRowType())) {
      RexNode value = values.get(typed.size());
      typed.add(
          withoutNullability(value.getType()).equals(withoutNullability(type))
              ? value
              : builder.makeAbstractCast(type, value, false));
    }
    RelNode project =
        LogicalProject.create(
            input, List.of(), typed, aggregate.getRowType().getFieldNames(), Set.of());
    // Where only nullability differs no value changes, and Calcite has no code for some such casts.
    return project.getRowType().equals(aggregate.getRowType())
        ? project
        : new OperatorRel(
            project, CalcOperator.identity(project.getRowType()), aggregate.getRowType(), null, 1);
  }

  private static String withoutNullability(RelDataType type) {
    return type.getFullTypeString().replace(" NOT NULL", "");
  }

  private static AggregateCall onFields(AggregateCall call, RelNode input, FieldList fields) {
    RexBuilder builder = input.getCluster().getRexBuilder();
    AggregateKind kind = AggregateKind.of(call.getAggregation());
    if (kind == null || call.distinctKeys != null || !call.rexList.isEmpty()) {
      return call;
    }
    IntUnaryOperator position = field -> fields.indexOfValue(builder.makeInputRef(input, field));
    List<Integer> arguments = new ArrayList<>();
    for (int argument : call.getArgList()) {
      RexNode value = fields.inSqlType(builder.makeInputRef(input, argument));
      arguments.add(
          fields.indexOf(
              arguments.isEmpty() ? firstArgument(builder, kind, value, call.getType()) : value));
    }
    Map<Integer, RelFieldCollation> order = new LinkedHashMap<>();
    call.getCollation().getFieldCollations().stream()
        .map(key -> key.withFieldIndex(position.applyAsInt(key.getFieldIndex())))
        .forEach(key -> order.putIfAbsent(key.getFieldIndex(), key));
    return AggregateCalls.create(
            kind,
            arguments,
            call.hasFilter() ? position.applyAsInt(call.filterArg) : -1,
            fields.inSqlType(new RexInputRef(0, call.getType())).getType())
        .withDistinct(call.isDistinct() && !kind.ignoresDuplicates())
        .withCollation(RelCollations.of(List.copyOf(order.values())));
  }

  /** The distinct rows of a join that multiplies, each with its count; otherwise null. */
  private static @Nullable RelNode counted(RelNode rows) {
    RelNode below = rows instanceof Project ? rows.getInput(0) : rows;
    int width = rows.getRowType().getFieldCount();
    if (!(below instanceof LogicalHeteroHyperRectangleJoin join)
        || join.spec().aggregation() != null
        || (rows instanceof Project top
            && !top.getProjects().stream().allMatch(RexTraits::isMovable))
        || !KeyTypes.areScalarKeys(Util.range(width), rows.getRowType())) {
      return null;
    }
    RelMetadataQuery metadata = join.getCluster().getMetadataQuery();
    if (metadata.getRowCount(join)
        < MIN_GROWTH * join.getInputs().stream().mapToDouble(metadata::getRowCount).sum()) {
      return null;
    }
    JoinSpec spec = join.spec();
    List<RexNode> projects =
        rows instanceof Project project
            ? project.getProjects().stream()
                .map(
                    each ->
                        RexTraits.substitute(each, field -> spec.projects().get(field.getIndex())))
                .toList()
            : spec.projects();
    RelDataTypeFactory types = join.getCluster().getTypeFactory();
    AggregateCall count =
        AggregateCalls.create(
            AggregateKind.COUNT, List.of(), -1, types.createSqlType(SqlTypeName.BIGINT));
    RelDataType rowType =
        types
            .builder()
            .addAll(rows.getRowType().getFieldList())
            .add("$count", count.getType())
            .build();
    return LogicalHeteroHyperRectangleJoin.create(
        join.getInputs(),
        new JoinSpec(
            spec.atoms(),
            spec.variables(),
            spec.predicates(),
            projects,
            new Aggregation(width, List.of(count)),
            rowType),
        join.machines());
  }

  /**
   * An aggregate with calls that only Calcite computes. If it also has some that only we do, each
   * kind gets an aggregate of its own, and their groups are joined.
   */
  private RelNode withCalcite(Aggregate aggregate, List<Integer> others) {
    List<AggregateCall> calls = aggregate.getAggCallList();
    List<AggregateCall> own =
        calls.stream().filter(call -> call.getAggregation() instanceof AggregateFunction).toList();
    if (own.isEmpty()) {
      return aggregate;
    }
    List<AggregateCall> rest = calls.stream().filter(call -> !own.contains(call)).toList();
    RelNode input = aggregate.getInput();
    AggregateCall refused =
        others.stream().map(calls::get).filter(own::contains).findFirst().orElse(null);
    if (refused != null) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED,
          "%s cannot take %s here"
              .formatted(
                  refused.getAggregation().getName(),
                  SqlTypeUtil.projectTypes(input.getRowType(), refused.getArgList())));
    } else if (rest.isEmpty() || others.isEmpty()) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED,
          "%s cannot be grouped by %s"
              .formatted(
                  own.get(0).getAggregation().getName(),
                  SqlTypeUtil.projectTypes(input.getRowType(), aggregate.getGroupSet().asList())));
    } else if (Draws.areBelow(input)) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED,
          "%s and %s cannot share rows that depend on a function such as RAND"
              .formatted(
                  own.get(0).getAggregation().getName(),
                  calls.get(others.get(0)).getAggregation().getName()));
    }
    RelBuilder builder = RelFactories.LOGICAL_BUILDER.create(aggregate.getCluster(), null);
    for (List<AggregateCall> part : List.of(own, rest)) {
      builder.push(
          lower(LogicalAggregate.create(input, List.of(), aggregate.getGroupSet(), null, part)));
    }
    int keys = aggregate.getGroupCount();
    builder.join(
        JoinRelType.INNER,
        IntStream.range(0, keys)
            .mapToObj(
                key ->
                    builder.call(
                        SqlStdOperatorTable.IS_NOT_DISTINCT_FROM,
                        builder.field(2, 0, key),
                        builder.field(2, 1, key)))
            .toList());
    List<RexNode> values = new ArrayList<>(builder.fields(Util.range(keys)));
    calls.forEach(
        call ->
            values.add(
                builder.field(
                    own.contains(call)
                        ? keys + own.indexOf(call)
                        : 2 * keys + own.size() + rest.indexOf(call))));
    return typedAs(aggregate, builder.build(), values);
  }
}
