package io.hyperrect.driver.internal.physical;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.operator.calc.CalcOperator;
import io.hyperrect.engine.operator.unnest.UnnestOperator;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.internal.rex.RexTraits;
import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Uncollect;
import org.apache.calcite.rel.core.Values;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexCorrelVariable;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexUtil;
import org.jspecify.annotations.Nullable;

/**
 * UNNEST, by itself or beside the rows whose lists it reads. Calcite plans the latter as a loop
 * over those rows, whose body unnests one row of literals and may filter and project the elements.
 */
final class UnnestTranslation implements Translation {
  private static final Translation CALCS = new CalcTranslation();

  @Override
  public boolean accepts(RelNode rel) {
    if (rel instanceof Correlate loop) {
      return (loop.getJoinType() == JoinRelType.INNER || loop.getJoinType() == JoinRelType.LEFT)
          && Body.of(loop, loop.getRight()) != null;
    }
    return rel instanceof Uncollect unnest
        && unnest.getInput().getRowType().getFieldCount() == 1
        && listType(unnest).getComponentType() != null
        && unnest.getRowType().getFieldCount()
            == (unnest.withOrdinality ? 1 : 0)
                + (holdsRows(unnest) ? elementType(unnest).getFieldCount() : 1);
  }

  @Override
  public PlanNode translate(RelNode rel, PhysicalPlanner planner) {
    if (rel instanceof Uncollect unnest) {
      return planner.node(
          new UnnestOperator(0, holdsRows(unnest), unnest.withOrdinality, false),
          rel.getRowType(),
          List.of(planner.plan(unnest.getInput())));
    }
    Correlate loop = (Correlate) rel;
    Body body = requireNonNull(Body.of(loop, loop.getRight()));
    List<RexNode> passed =
        List.copyOf(planner.rexBuilder().identityProjects(loop.getLeft().getRowType()));
    List<RexNode> inputs = concat(passed, List.of(body.list));
    RelDataTypeFactory types = planner.rexBuilder().getTypeFactory();
    PlanNode lists =
        CalcTranslation.calc(
            loop.getLeft(), List.of(), inputs, RexUtil.createStructType(types, inputs), planner);
    PlanNode rows =
        planner.node(
            new UnnestOperator(
                passed.size(),
                holdsRows(body.unnest),
                body.unnest.withOrdinality,
                loop.getJoinType() == JoinRelType.LEFT),
            RexUtil.createStructType(types, concat(passed, Body.elements(loop, body.unnest))),
            List.of(lists));
    RexShuttle outer = planner.decorrelator();
    return planner.node(
        new CalcOperator(outer.apply(body.conditions), outer.apply(concat(passed, body.columns))),
        loop.getRowType(),
        List.of(rows));
  }

  private static RelDataType listType(Uncollect unnest) {
    return unnest.getInput().getRowType().getFieldList().get(0).getType();
  }

  private static RelDataType elementType(Uncollect unnest) {
    return requireNonNull(listType(unnest).getComponentType());
  }

  private static boolean holdsRows(Uncollect unnest) {
    return elementType(unnest).isStruct()
        && !unnest.getRowType().getFieldList().get(0).getType().equals(elementType(unnest));
  }

  private static List<RexNode> concat(List<RexNode> first, List<RexNode> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }

  /** A loop's body. The list reads the loop's row, and the rest that row and then the elements. */
  private record Body(
      Uncollect unnest, RexNode list, List<RexNode> conditions, List<RexNode> columns) {
    /** Null unless the operator is such a body. Below a left join it can only choose columns. */
    static @Nullable Body of(Correlate loop, RelNode rel) {
      if (rel instanceof Uncollect unnest) {
        return new UnnestTranslation().accepts(unnest)
                && unnest.getInput() instanceof Project project
                && CALCS.accepts(project)
                && project.getInput() instanceof Values one
                && one.getTuples().size() == 1
                && RexTraits.fields(project.getProjects()).isEmpty()
            ? new Body(
                unnest,
                bind(project.getProjects().get(0), loop, List.of()),
                List.of(),
                elements(loop, unnest))
            : null;
      }
      Body below =
          rel instanceof Project || rel instanceof Filter ? of(loop, rel.getInput(0)) : null;
      boolean inner = loop.getJoinType() == JoinRelType.INNER;
      if (below == null || !CALCS.accepts(rel)) {
        return null;
      } else if (rel instanceof Project project && (inner || project.getMapping() != null)) {
        List<RexNode> columns =
            project.getProjects().stream().map(each -> bind(each, loop, below.columns)).toList();
        return new Body(below.unnest, below.list, below.conditions, columns);
      } else if (rel instanceof Filter filter && inner) {
        List<RexNode> more =
            RelOptUtil.conjunctions(bind(filter.getCondition(), loop, below.columns));
        return new Body(below.unnest, below.list, concat(below.conditions, more), below.columns);
      }
      return null;
    }

    static List<RexNode> elements(Correlate loop, Uncollect unnest) {
      RelDataTypeFactory types = loop.getCluster().getTypeFactory();
      int offset = loop.getLeft().getRowType().getFieldCount();
      boolean outer = loop.getJoinType() == JoinRelType.LEFT;
      return unnest.getRowType().getFieldList().stream()
          .<RexNode>map(
              field ->
                  new RexInputRef(
                      offset + field.getIndex(),
                      outer
                          ? types.createTypeWithNullability(field.getType(), true)
                          : field.getType()))
          .toList();
    }

    private static RexNode bind(RexNode expression, Correlate loop, List<RexNode> columns) {
      return expression.accept(
          new RexShuttle() {
            @Override
            public RexNode visitInputRef(RexInputRef field) {
              return columns.get(field.getIndex());
            }

            @Override
            public RexNode visitFieldAccess(RexFieldAccess access) {
              return access.getReferenceExpr() instanceof RexCorrelVariable row
                      && row.id.equals(loop.getCorrelationId())
                  ? RexInputRef.of(access.getField().getIndex(), loop.getLeft().getRowType())
                  : super.visitFieldAccess(access);
            }
          });
    }
  }
}
