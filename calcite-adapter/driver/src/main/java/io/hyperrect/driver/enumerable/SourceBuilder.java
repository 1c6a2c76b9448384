package io.hyperrect.driver.enumerable;

import io.hyperrect.engine.column.Bounds;
import io.hyperrect.engine.column.ColumnBuilder;
import io.hyperrect.engine.coordinator.AggregateSource;
import io.hyperrect.engine.coordinator.CalcSource;
import io.hyperrect.engine.coordinator.EngineOptions;
import io.hyperrect.engine.coordinator.EnumerableSource;
import io.hyperrect.engine.coordinator.JoinSource;
import io.hyperrect.engine.coordinator.Source;
import io.hyperrect.engine.coordinator.TableSource;
import io.hyperrect.engine.coordinator.UnionSource;
import io.hyperrect.engine.expression.ImpliedBounds;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.RexTraits;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableTableScan;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Calc;
import org.apache.calcite.rel.core.Union;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.rex.RexCorrelVariable;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexProgram;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Translates a join node, and as much as it can of the plan below it, into columnar sources. What
 * it cannot translate stays Calcite's, and is read row by row.
 */
final class SourceBuilder {
  private final boolean columnar;
  private final List<EnumerableRel> rowInputs = new ArrayList<>();
  private final List<RexNode> correlated = new ArrayList<>();

  /** Replaces each reference to an enclosing query's row by a dynamic parameter. */
  private final RexShuttle decorrelator =
      new RexShuttle() {
        @Override
        public RexNode visitFieldAccess(RexFieldAccess access) {
          if (!(access.getReferenceExpr() instanceof RexCorrelVariable)) {
            return super.visitFieldAccess(access);
          }
          if (!correlated.contains(access)) {
            correlated.add(access);
          }
          return new RexDynamicParam(
              access.getType(),
              ColumnarPlan.FIRST_CORRELATED_PARAMETER + correlated.indexOf(access));
        }
      };

  SourceBuilder(EngineOptions options) {
    columnar = options.uses(Optimization.COLUMNAR_INPUTS);
  }

  /** The operators that Calcite runs, in the order of their {@link EnumerableSource}s. */
  List<EnumerableRel> rowInputs() {
    return rowInputs;
  }

  /** The expressions on an enclosing query's row, in the order of their parameters. */
  List<RexNode> correlated() {
    return correlated;
  }

  Source join(EnumerableHeteroHyperRectangleJoin node) {
    return new JoinSource(
        node.getInputs().stream().map(this::source).toList(), node.spec().accept(decorrelator));
  }

  private Source source(RelNode rel) {
    if (rel instanceof EnumerableHeteroHyperRectangleJoin node) {
      return join(node);
    }
    Source source = columnar ? translate(rel) : null;
    if (source != null) {
      return source;
    }
    rowInputs.add((EnumerableRel) rel);
    return new EnumerableSource(rowInputs.size() - 1, rel.getRowType());
  }

  private @Nullable Source translate(RelNode rel) {
    if (rel instanceof EnumerableTableScan scan) {
      ColumnarTable table = scan.getTable().unwrap(ColumnarTable.class);
      return table == null
          ? null
          : new TableSource(table.data(), Util.range(rel.getRowType().getFieldCount()), List.of());
    } else if (rel instanceof Calc calc) {
      RexProgram program = calc.getProgram();
      return calc(
          calc.getInput(),
          program.getCondition() == null ? null : program.expandLocalRef(program.getCondition()),
          program.expandList(program.getProjectList()));
    } else if (rel instanceof Union union && union.all && isStoredAlike(union)) {
      return new UnionSource(union.getInputs().stream().map(this::source).toList());
    } else if (rel instanceof Aggregate aggregate && Aggregation.supports(aggregate)) {
      return new AggregateSource(source(aggregate.getInput()), JoinSpec.of(aggregate));
    }
    return null;
  }

  private @Nullable Source calc(
      RelNode input, @Nullable RexNode condition, List<RexNode> projects) {
    List<RexNode> conditions = RelOptUtil.conjunctions(condition);
    if (!projects.stream().allMatch(RexTraits::isMovable)
        || !conditions.stream().allMatch(RexTraits::isMovable)) {
      return null;
    }
    Source source = source(input);
    RexShuttle renumber = new RexShuttle();
    if (source instanceof TableSource table) {
      List<Integer> used = RexTraits.fields(projects).union(RexTraits.fields(conditions)).asList();
      List<Bounds> bounds = ImpliedBounds.of(conditions, input.getCluster().getRexBuilder());
      source = new TableSource(table.table(), List.copyOf(used), bounds);
      renumber =
          new RexShuttle() {
            @Override
            public RexNode visitInputRef(RexInputRef reference) {
              return new RexInputRef(used.indexOf(reference.getIndex()), reference.getType());
            }
          };
    }
    return new CalcSource(
        source,
        decorrelator.apply(renumber.apply(conditions)),
        decorrelator.apply(renumber.apply(projects)));
  }

  private static boolean isStoredAlike(Union union) {
    List<RelDataType> types = RelOptUtil.getFieldTypeList(union.getRowType());
    for (RelNode input : union.getInputs()) {
      for (RelDataTypeField field : input.getRowType().getFieldList()) {
        RelDataType type = types.get(field.getIndex());
        if (ColumnBuilder.encodingOf(type) != ColumnBuilder.encodingOf(field.getType())
            || type.getSqlTypeName().getFamily() != field.getType().getSqlTypeName().getFamily()) {
          return false;
        }
      }
    }
    return true;
  }
}
