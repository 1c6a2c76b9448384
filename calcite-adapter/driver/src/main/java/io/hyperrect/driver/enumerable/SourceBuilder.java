package io.hyperrect.driver.enumerable;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.ColumnBuilder;
import io.hyperrect.engine.coordinator.AggregateSource;
import io.hyperrect.engine.coordinator.CalcSource;
import io.hyperrect.engine.coordinator.Cluster;
import io.hyperrect.engine.coordinator.Engine;
import io.hyperrect.engine.coordinator.EnumerableSource;
import io.hyperrect.engine.coordinator.JoinSource;
import io.hyperrect.engine.coordinator.SortSource;
import io.hyperrect.engine.coordinator.Source;
import io.hyperrect.engine.coordinator.TableSource;
import io.hyperrect.engine.coordinator.UnionSource;
import io.hyperrect.engine.coordinator.ValuesSource;
import io.hyperrect.engine.expression.GeneratedCode;
import io.hyperrect.engine.expression.ImpliedBounds;
import io.hyperrect.engine.expression.Literals;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.KeyTypes;
import io.hyperrect.rel.RexTraits;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableTableScan;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Calc;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.core.Union;
import org.apache.calcite.rel.core.Values;
import org.apache.calcite.rel.logical.LogicalTableScan;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.rex.RexCorrelVariable;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexProgram;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Translates an operator, and as much as it can of the plan below it, into columnar sources. What
 * it cannot translate stays Calcite's, and is read row by row.
 */
final class SourceBuilder {
  private final Engine engine;
  private final GeneratedCode code;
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

  SourceBuilder(Engine engine, GeneratedCode code) {
    this.engine = engine;
    this.code = code;
    columnar = engine.options().uses(Optimization.COLUMNAR_INPUTS);
  }

  /** The operators that Calcite runs, in the order of their {@link EnumerableSource}s. */
  List<EnumerableRel> rowInputs() {
    return rowInputs;
  }

  /** The expressions on an enclosing query's row, in the order of their parameters. */
  List<RexNode> correlated() {
    return correlated;
  }

  /** Whether an operator other than a join can run on columns, whatever its inputs are. */
  static boolean runsOnColumns(RelNode rel) {
    if (rel instanceof TableScan scan) {
      return (rel instanceof EnumerableTableScan || rel instanceof LogicalTableScan)
          && scan.getTable().unwrap(ColumnarTable.class) != null;
    } else if (rel instanceof Calc || rel instanceof Project || rel instanceof Filter) {
      return expressions(rel).stream().allMatch(RexTraits::isMovable);
    } else if (rel instanceof Sort sort) {
      // Calcite stops at the limit, and so never meets a later row that makes an expression fail.
      return KeyTypes.areScalarKeys(sort.getCollation().getKeys(), sort.getRowType())
          && !(sort.getCollation().getFieldCollations().isEmpty() && mayFail(sort.getInput()));
    }
    return (rel instanceof Union union && union.all && isStoredAlike(union))
        || (rel instanceof Aggregate aggregate && Aggregation.supports(aggregate))
        || (rel instanceof Values values && batch(values) != null);
  }

  JoinSource join(EnumerableHeteroHyperRectangleJoin node) {
    return new JoinSource(sources(node), node.spec().accept(decorrelator));
  }

  Source source(RelNode rel) {
    if (rel instanceof EnumerableHeteroHyperRectangleJoin node) {
      Cluster cluster = engine.cluster();
      return cluster == null
          ? join(node)
          : cluster.place(join(node), node.rounds(), code, engine.options());
    } else if (!columnar || !runsOnColumns(rel)) {
      rowInputs.add((EnumerableRel) rel);
      return new EnumerableSource(rowInputs.size() - 1, rel.getRowType());
    } else if (rel instanceof TableScan scan) {
      ColumnarTable table = scan.getTable().unwrapOrThrow(ColumnarTable.class);
      return new TableSource(table.data(), Util.range(rel.getRowType().getFieldCount()), List.of());
    } else if (rel instanceof Union) {
      return new UnionSource(sources(rel));
    } else if (rel instanceof Aggregate aggregate) {
      return aggregate(aggregate);
    } else if (rel instanceof Sort sort) {
      return new SortSource(source(sort.getInput()), sort.getCollation(), sort.offset, sort.fetch);
    } else if (rel instanceof Values values) {
      return new ValuesSource(requireNonNull(batch(values)));
    }
    return calc(rel.getInput(0), conditions(rel), projects(rel));
  }

  /**
   * A filter and then a projection, which takes in the filters and choices of columns just below
   * it.
   */
  Source calc(RelNode input, List<RexNode> conditions, List<RexNode> projects) {
    if (input instanceof Filter filter && runsOnColumns(filter)) {
      List<RexNode> all = new ArrayList<>(conditions(filter));
      all.addAll(conditions);
      return calc(filter.getInput(), all, projects);
    }
    if (input instanceof Project project
        && project.getProjects().stream().allMatch(RexInputRef.class::isInstance)) {
      UnaryOperator<RexNode> below =
          each -> RexTraits.substitute(each, field -> project.getProjects().get(field.getIndex()));
      return calc(
          project.getInput(),
          conditions.stream().map(below).toList(),
          projects.stream().map(below).toList());
    }
    Source source = source(input);
    if (conditions.isEmpty() && RexUtil.isIdentity(projects, input.getRowType())) {
      return source;
    }
    UnaryOperator<RexNode> adapt = expression -> expression.accept(decorrelator);
    if (source instanceof TableSource table) {
      List<Integer> used = RexTraits.fields(projects).union(RexTraits.fields(conditions)).asList();
      source =
          new TableSource(
              table.table(),
              List.copyOf(used),
              ImpliedBounds.of(conditions, input.getCluster().getRexBuilder()));
      adapt =
          expression ->
              RexTraits.substitute(
                  expression.accept(decorrelator),
                  field -> new RexInputRef(used.indexOf(field.getIndex()), field.getType()));
    }
    return new CalcSource(
        source, conditions.stream().map(adapt).toList(), projects.stream().map(adapt).toList());
  }

  private Source aggregate(Aggregate aggregate) {
    Source input = source(aggregate.getInput());
    if (!(input instanceof CalcSource calc)
        || !engine.options().uses(Optimization.AGGREGATE_PUSHDOWN)) {
      return new AggregateSource(input, JoinSpec.of(aggregate));
    }
    List<Integer> read = new ArrayList<>();
    Aggregation aggregation = Aggregation.of(aggregate, read);
    return AggregateSource.of(
        new CalcSource(
            calc.input(), calc.conditions(), read.stream().map(calc.projects()::get).toList()),
        aggregation,
        aggregate.getRowType(),
        aggregate.getCluster().getTypeFactory());
  }

  private List<Source> sources(RelNode rel) {
    return rel.getInputs().stream().map(this::source).toList();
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

  private static List<RexNode> expressions(RelNode rel) {
    List<RexNode> all = new ArrayList<>(conditions(rel));
    all.addAll(projects(rel));
    return all;
  }

  private static boolean mayFail(RelNode rel) {
    return (rel instanceof Calc || rel instanceof Project || rel instanceof Filter)
        && (expressions(rel).stream().anyMatch(RexTraits::mayFail) || mayFail(rel.getInput(0)));
  }

  private static @Nullable Batch batch(Values values) {
    List<Column> columns = new ArrayList<>();
    for (RelDataTypeField field : values.getRowType().getFieldList()) {
      Column column =
          Literals.column(
              field.getType(),
              values.getTuples().stream().map(row -> row.get(field.getIndex())).toList());
      if (column == null) {
        return null;
      }
      columns.add(column);
    }
    return new Batch(values.getTuples().size(), columns);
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
