package io.hyperrect.driver.internal.physical;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.expression.ImpliedBounds;
import io.hyperrect.engine.operator.calc.CalcOperator;
import io.hyperrect.engine.operator.scan.ScanOperator;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.internal.rex.RexTraits;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Calc;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexProgram;
import org.apache.calcite.rex.RexUtil;

/** Filters and projections. One takes in the filters and the choices of columns just below it. */
final class CalcTranslation implements Translation {
  @Override
  public boolean accepts(RelNode rel) {
    return (rel instanceof Calc || rel instanceof Project || rel instanceof Filter)
        && conditions(rel).stream().allMatch(RexTraits::isMovable)
        && projects(rel).stream().allMatch(RexTraits::isMovable);
  }

  @Override
  public PlanNode translate(RelNode rel, PhysicalPlanner planner) {
    return calc(rel.getInput(0), conditions(rel), projects(rel), rel.getRowType(), planner);
  }

  /** A filter and then a projection of an operator's rows. */
  static PlanNode calc(
      RelNode input,
      List<RexNode> conditions,
      List<RexNode> projects,
      RelDataType rowType,
      PhysicalPlanner planner) {
    if (input instanceof Filter filter && !planner.isForeign(input)) {
      List<RexNode> all = new ArrayList<>(conditions(filter));
      all.addAll(conditions);
      return calc(filter.getInput(), all, projects, rowType, planner);
    } else if (input instanceof Project project
        && !planner.isForeign(input)
        && project.getProjects().stream().allMatch(RexInputRef.class::isInstance)) {
      UnaryOperator<RexNode> below =
          each -> RexTraits.substitute(each, field -> project.getProjects().get(field.getIndex()));
      return calc(
          project.getInput(),
          conditions.stream().map(below).toList(),
          projects.stream().map(below).toList(),
          rowType,
          planner);
    }
    PlanNode source = planner.plan(input);
    UnaryOperator<RexNode> adapt = expression -> expression.accept(planner.decorrelator());
    if (input instanceof TableScan && source.operation() instanceof ScanOperator scan) {
      List<Integer> used =
          List.copyOf(RexTraits.fields(projects).union(RexTraits.fields(conditions)).asList());
      RelDataType read =
          planner
              .rexBuilder()
              .getTypeFactory()
              .createStructType(used.stream().map(input.getRowType().getFieldList()::get).toList());
      source =
          planner.standsFor(
              planner.node(
                  new ScanOperator(
                      scan.tableName(),
                      scan.table(),
                      used,
                      ImpliedBounds.of(conditions, planner.rexBuilder())),
                  read,
                  List.of()),
              input);
      adapt =
          expression ->
              RexTraits.substitute(
                  expression.accept(planner.decorrelator()),
                  field ->
                      new RexInputRef(
                          Collections.binarySearch(used, field.getIndex()), field.getType()));
    }
    List<RexNode> columns = projects.stream().map(adapt).toList();
    return conditions.isEmpty() && RexUtil.isIdentity(columns, source.rowType())
        ? source
        : planner.node(
            new CalcOperator(conditions.stream().map(adapt).toList(), columns),
            rowType,
            List.of(source));
  }

  private static List<RexNode> conditions(RelNode rel) {
    if (rel instanceof Calc calc && calc.getProgram().getCondition() != null) {
      RexProgram program = calc.getProgram();
      return RelOptUtil.conjunctions(
          program.expandLocalRef(requireNonNull(program.getCondition())));
    }
    return rel instanceof Filter filter
        ? RelOptUtil.conjunctions(filter.getCondition())
        : List.of();
  }

  private static List<RexNode> projects(RelNode rel) {
    if (rel instanceof Calc calc) {
      return calc.getProgram().expandList(calc.getProgram().getProjectList());
    }
    return rel instanceof Project project
        ? project.getProjects()
        : List.copyOf(rel.getCluster().getRexBuilder().identityProjects(rel.getRowType()));
  }
}
