package io.hyperrect.driver.internal.physical;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.operator.calc.CalcOperator;
import io.hyperrect.engine.operator.set.RepeatOperator;
import io.hyperrect.engine.operator.set.UnionOperator;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.internal.rex.AggregateCalls;
import io.hyperrect.internal.rex.AggregateKind;
import io.hyperrect.internal.rex.KeyTypes;
import io.hyperrect.rel.Aggregation;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.Intersect;
import org.apache.calcite.rel.core.SetOp;
import org.apache.calcite.rel.logical.LogicalIntersect;
import org.apache.calcite.rel.logical.LogicalMinus;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.Util;

/**
 * INTERSECT and EXCEPT. One GROUP BY counts how often each input has each row, and the counts say
 * how often the result has it.
 */
final class SetTranslation implements Translation {
  @Override
  public boolean accepts(RelNode rel) {
    return (rel instanceof LogicalIntersect || rel instanceof LogicalMinus)
        && RelOptUtil.getFieldTypeList(rel.getRowType()).stream()
            .allMatch(type -> KeyTypes.isScalarKey(type) || KeyTypes.isCompositeKey(type));
  }

  @Override
  public PlanNode translate(RelNode rel, PhysicalPlanner planner) {
    SetOp operation = (SetOp) rel;
    RexBuilder rex = planner.rexBuilder();
    int width = rel.getRowType().getFieldCount();
    PlanNode counted = count(operation, planner);
    List<RexNode> fields = List.copyOf(rex.identityProjects(counted.rowType()));
    List<RexNode> counts = Util.skip(fields, width);
    RexNode zero = rex.makeZeroLiteral(counts.get(0).getType());
    List<RexNode> conditions = new ArrayList<>();
    List<RexNode> columns = new ArrayList<>(fields.subList(0, width));
    if (!operation.all) {
      for (RexNode count : counts) {
        boolean wanted = conditions.isEmpty() || rel instanceof Intersect;
        conditions.add(
            rex.makeCall(
                wanted ? SqlStdOperatorTable.GREATER_THAN : SqlStdOperatorTable.EQUALS,
                count,
                zero));
      }
      return planner.node(
          new CalcOperator(conditions, columns), rel.getRowType(), List.of(counted));
    }
    return planner.node(
        new RepeatOperator(counts.size(), rel instanceof Intersect),
        rel.getRowType(),
        List.of(counted));
  }

  /** Each different row, followed by its count in each input. */
  private static PlanNode count(SetOp operation, PhysicalPlanner planner) {
    RexBuilder rex = planner.rexBuilder();
    RelDataTypeFactory types = rex.getTypeFactory();
    int width = operation.getRowType().getFieldCount();
    int inputCount = operation.getInputs().size();
    // Inputs that hold NULL may meet here though the result of INTERSECT or EXCEPT holds none.
    RelDataType common =
        requireNonNull(
            types.leastRestrictive(
                Stream.concat(Stream.of(operation), operation.getInputs().stream())
                    .map(RelNode::getRowType)
                    .toList()));
    RelDataTypeFactory.Builder tagged = types.builder().addAll(common.getFieldList());
    RelDataTypeFactory.Builder counted = types.builder().addAll(common.getFieldList());
    List<AggregateCall> calls = new ArrayList<>();
    for (int input = 0; input < inputCount; input++) {
      calls.add(
          AggregateCalls.create(
              AggregateKind.COUNT,
              List.of(),
              width + input,
              types.createSqlType(SqlTypeName.BIGINT)));
      tagged.add("$in" + input, SqlTypeName.BOOLEAN);
      counted.add("$count" + input, SqlTypeName.BIGINT);
    }
    List<PlanNode> inputs = new ArrayList<>();
    for (RelNode input : operation.getInputs()) {
      List<RexNode> columns = new ArrayList<>(rex.identityProjects(common));
      Util.range(inputCount).forEach(other -> columns.add(rex.makeLiteral(other == inputs.size())));
      inputs.add(
          planner.node(
              new CalcOperator(List.of(), columns),
              tagged.build(),
              List.of(
                  planner.storedAs(
                      operation.all
                          ? planner.plan(input)
                          : JoinTranslation.withFewerDuplicates(input, planner),
                      common))));
    }
    PlanNode all = planner.node(new UnionOperator(), tagged.build(), inputs);
    return AggregateTranslation.aggregate(
        all,
        Util.range(width + inputCount),
        new Aggregation(width, calls),
        counted.build(),
        operation,
        planner);
  }
}
