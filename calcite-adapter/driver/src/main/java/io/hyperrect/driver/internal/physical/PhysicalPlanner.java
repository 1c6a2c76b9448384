package io.hyperrect.driver.internal.physical;

import io.hyperrect.driver.internal.time.NestedCasts;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.operator.calc.CalcOperator;
import io.hyperrect.engine.operator.sort.SortOperator;
import io.hyperrect.engine.plan.Exchange;
import io.hyperrect.engine.plan.ForeignRows;
import io.hyperrect.engine.plan.Operation;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.PlanBuilder;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.schedule.Engine;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCorrelVariable;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.util.ImmutableIntList;
import org.jspecify.annotations.Nullable;

/**
 * Translates a tree of Calcite's operators into a plan for the engine, with an exchange wherever an
 * operator needs rows together that may lie on several machines. Equal parts become one node.
 */
final class PhysicalPlanner {
  private static final List<Translation> TRANSLATIONS =
      List.of(
          new JoinTranslation(),
          new ScanTranslation(),
          new CalcTranslation(),
          new AggregateTranslation(),
          new OperatorTranslation(),
          new SortTranslation(),
          new UnionTranslation(),
          new UnnestTranslation(),
          new SetTranslation(),
          new FullJoinTranslation(),
          new ValuesTranslation());

  private static final double COLUMN_BYTES = 8;

  private final Engine engine;
  private final RexBuilder rexBuilder;
  private final Predicate<RelNode> isForeign;
  private final PlanBuilder nodes = new PlanBuilder();
  private final Map<RelNode, PlanNode> planned = new HashMap<>();
  private final Map<PlanNode, RelNode> origins = new HashMap<>();
  private final List<RelNode> foreign = new ArrayList<>();
  private final List<RexNode> correlated = new ArrayList<>();
  private final RecursionTranslation recursion = new RecursionTranslation();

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

  /** The translation stops at the operators that pass the test, which Calcite runs. */
  PhysicalPlanner(Engine engine, RexBuilder rexBuilder, Predicate<RelNode> isForeign) {
    this.engine = engine;
    this.rexBuilder = rexBuilder;
    this.isForeign = isForeign;
  }

  /** Whether an operator can run on columns, whatever its inputs are. */
  static boolean supports(RelNode rel) {
    return TRANSLATIONS.stream().anyMatch(translation -> translation.accepts(rel));
  }

  PlanNode plan(RelNode rel) {
    PlanNode node = planned.get(rel);
    if (node == null) {
      if (isForeign.test(rel)) {
        foreign.add(rel);
        node = node(new ForeignRows(foreign.size() - 1), rel.getRowType(), List.of());
      } else {
        node =
            TRANSLATIONS.stream()
                .filter(each -> each.accepts(rel))
                .findFirst()
                .orElse(recursion)
                .translate(rel, this);
      }
      planned.put(rel, standsFor(node, rel));
    }
    return node;
  }

  /** Whether Calcite runs an operator, so that it may not be taken into the one above. */
  boolean isForeign(RelNode rel) {
    return isForeign.test(rel);
  }

  PlanNode node(Operation operation, RelDataType rowType, List<PlanNode> inputs) {
    return nodes.node(operation, rowType, inputs);
  }

  /** Notes whose estimates and terms a node has, unless it has some. */
  PlanNode standsFor(PlanNode node, RelNode rel) {
    origins.putIfAbsent(node, rel);
    return node;
  }

  /** The rows, such that those with equal keys are on one machine. Without keys, all are. */
  PlanNode partitioned(PlanNode input, List<Integer> keys, @Nullable Operator combiner) {
    List<Integer> hashed = hashedColumns(input);
    if (!hashed.isEmpty() && keys.containsAll(hashed)) {
      return input;
    }
    return exchange(
        keys.isEmpty() ? Exchange.Kind.SINGLE : Exchange.Kind.HASH,
        RelCollations.of(ImmutableIntList.copyOf(keys)),
        combiner,
        input);
  }

  /** An exchange, unless there is only one machine. */
  PlanNode exchange(
      Exchange.Kind kind, RelCollation keys, @Nullable Operator combiner, PlanNode input) {
    if (!engine.isDistributed()) {
      return input;
    }
    RelNode origin = origins.get(input);
    boolean sized =
        engine.cluster() != null
            && !(combiner instanceof SortOperator)
            && kind != Exchange.Kind.GATHER;
    double bytes =
        sized && origin != null
            ? origin.getCluster().getMetadataQuery().getRowCount(origin)
                * COLUMN_BYTES
                * input.rowType().getFieldCount()
            : 0;
    PlanNode node =
        node(new Exchange(kind, keys, combiner, bytes), input.rowType(), List.of(input));
    return origin == null ? node : standsFor(node, origin);
  }

  /** The rows with other types, where those are stored in another way. */
  PlanNode storedAs(PlanNode input, RelDataType rowType) {
    List<RexNode> projects = new ArrayList<>();
    for (RelDataType type : RelOptUtil.getFieldTypeList(rowType)) {
      RexNode field = RexInputRef.of(projects.size(), input.rowType());
      boolean alike =
          ColumnBuilder.encodingOf(type) == ColumnBuilder.encodingOf(field.getType())
              && type.getSqlTypeName().getFamily() == field.getType().getSqlTypeName().getFamily()
              && !NestedCasts.isNeeded(field.getType(), type);
      projects.add(alike ? field : rexBuilder.makeAbstractCast(type, field, false));
    }
    return projects.stream().allMatch(RexInputRef.class::isInstance)
        ? input
        : node(new CalcOperator(List.of(), projects), rowType, List.of(input));
  }

  Engine engine() {
    return engine;
  }

  RexBuilder rexBuilder() {
    return rexBuilder;
  }

  /** What every expression passes through on its way into the plan. */
  RexShuttle decorrelator() {
    return decorrelator;
  }

  /** The operators that Calcite runs, in the order of their {@link ForeignRows}. */
  List<RelNode> foreign() {
    return foreign;
  }

  /** The expressions on an enclosing query's row, in the order of their parameters. */
  List<RexNode> correlated() {
    return correlated;
  }

  @Nullable RelNode originOf(PlanNode node) {
    return origins.get(node);
  }

  /** The columns by which an exchange below has hashed a node's rows, if it still has them all. */
  private static List<Integer> hashedColumns(PlanNode node) {
    Operation operation = node.operation();
    if (operation instanceof Exchange exchange) {
      return exchange.kind() == Exchange.Kind.HASH ? exchange.keys().getKeys() : List.of();
    } else if (!(operation instanceof Operator) || node.inputs().size() != 1) {
      return List.of();
    }
    List<Integer> columns =
        hashedColumns(node.inputs().get(0)).stream().map(((Operator) operation)::outputOf).toList();
    return columns.contains(-1) ? List.of() : columns;
  }
}
