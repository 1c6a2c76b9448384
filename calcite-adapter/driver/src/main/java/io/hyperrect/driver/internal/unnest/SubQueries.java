package io.hyperrect.driver.internal.unnest;

import io.hyperrect.driver.internal.calcitefix.Draws;
import io.hyperrect.driver.internal.calcitefix.RowComparison;
import io.hyperrect.internal.rex.RexTraits;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.logical.LogicalCorrelate;
import org.apache.calcite.rel.logical.LogicalValues;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.sql.SqlKind;

/** Joins the sub-queries of one operator to its input, one after the other. */
final class SubQueries {
  private final Unnesting unnesting;
  private final RelNode owner;
  private final RexBuilder rexBuilder;
  private final Map<RexSubQuery, RexNode> joined = new HashMap<>();

  /** The operator's input with the joins so far, which only add fields. */
  private Decorrelated rows;

  /** The input before any join, from which the domains are taken. */
  private RelNode base;

  /** The values in {@link #base} of those parameters of the operator that its sub-queries read. */
  private Map<RexNode, RexNode> passedOn = Map.of();

  SubQueries(Unnesting unnesting, RelNode owner, Decorrelated input) {
    this.unnesting = unnesting;
    this.owner = owner;
    this.rexBuilder = input.rexBuilder();
    this.rows = input;
    this.base = input.rel();
  }

  /** The rows that meet a condition on the columns. */
  Decorrelated filter(RexNode condition) {
    Map<Boolean, List<RexNode>> nested =
        RelOptUtil.conjunctions(condition).stream()
            .collect(Collectors.partitioningBy(each -> !subQueriesOf(List.of(each)).isEmpty()));
    rows = rows.where(Rels.map(nested.getOrDefault(false, List.of()), rows::inline));
    List<RexNode> tests = nested.getOrDefault(true, List.of());
    bind(subQueriesOf(tests));
    for (RexNode test : tests) {
      if (!semiJoin(test)) {
        RexNode value = valueOf(test);
        rows = rows.where(value);
      }
    }
    return rows;
  }

  /** The rows with expressions on the columns as their columns. */
  Decorrelated project(List<RexNode> expressions) {
    bind(subQueriesOf(expressions));
    List<RexNode> values = Rels.map(expressions, this::valueOf);
    return rows.withColumns(values);
  }

  /** Each row joined with the rows that a plan gives for it. */
  Decorrelated lateral(RelNode right, JoinRelType type) {
    bind(List.of(right), List.of());
    OuterRows outer = outerRowsOf(right);
    SingleRow single = type.projectsRight() ? unnesting.singleRow(right, outer) : null;
    Decorrelated result;
    if (single == null) {
      result = CorrelatedJoins.join(rows, unnesting.rows(right, outer), type, outer::resolve);
    } else {
      SingleRow.Attached row = single.attach(rows.rel(), outer::resolve);
      boolean inner = type == JoinRelType.INNER;
      List<RexNode> columns =
          Rels.map(
              row.columns(), each -> inner ? each : Rels.when(rexBuilder, row.condition(), each));
      result = rows.withRel(row.rel()).withColumns(Rels.concat(rows.columns(), columns));
      result = inner ? result.where(row.condition()) : result;
    }
    return outer.needsLoop() ? loop(right, outer, type) : result;
  }

  private static List<RexSubQuery> subQueriesOf(List<RexNode> expressions) {
    List<RexSubQuery> found = new ArrayList<>();
    new RexShuttle() {
      @Override
      public RexNode visitSubQuery(RexSubQuery query) {
        found.add(query);
        return super.visitSubQuery(query);
      }
    }.apply(expressions);
    return found;
  }

  private void bind(List<RexSubQuery> queries) {
    bind(
        queries.stream().map(query -> query.rel).toList(),
        queries.stream().flatMap(query -> query.getOperands().stream()).map(rows::inline).toList());
  }

  /** Makes all that the plans and the operands read an expression on the fields alone. */
  private void bind(List<RelNode> plans, List<RexNode> operands) {
    List<RexNode> read = new ArrayList<>(operands);
    for (RelNode plan : plans) {
      unnesting
          .referencesOf(plan)
          .forEach(reference -> read.add(isOwn(reference) ? columnOf(reference) : reference));
    }
    List<RexNode> parameters = rows.outer().parametersIn(read);
    if (!parameters.isEmpty()) {
      Decorrelated.Bound bound = rows.bind(parameters);
      rows = bound.rows();
      passedOn = bound.values();
    }
    base = rows.rel();
  }

  private boolean isOwn(RexNode reference) {
    return owner.getVariablesSet().contains(OuterReferences.rowOf(reference));
  }

  private RexNode columnOf(RexNode reference) {
    return rows.columns().get(OuterReferences.columnOf(reference));
  }

  private OuterRows outerRowsOf(RelNode plan) {
    Map<RexNode, RexNode> values = new LinkedHashMap<>();
    for (RexNode reference : unnesting.referencesOf(plan)) {
      RexNode value = isOwn(reference) ? columnOf(reference) : passedOn.get(reference);
      if (value != null) {
        values.put(reference, Rels.typed(rexBuilder, value, reference.getType()));
      }
    }
    OuterRows outer = new OuterRows(base, values);
    if (!outer.isEmpty() && drawsForOuterRows(plan)) {
      // Outer rows with equal values would share one draw.
      outer.requireLoop();
    }
    return outer;
  }

  /** An expression on the columns as one on the fields, for which its sub-queries are joined. */
  private RexNode valueOf(RexNode expression) {
    return expression.accept(
        new RexShuttle() {
          @Override
          public RexNode visitInputRef(RexInputRef column) {
            return rows.inline(column);
          }

          @Override
          public RexNode visitSubQuery(RexSubQuery query) {
            RexNode value = joined.get(query);
            if (value == null) {
              value = join(query);
              joined.put(query, value);
            }
            return value;
          }
        });
  }

  /** The left side of IN or SOME, as expressions on {@link #base} that may be computed twice. */
  private List<RexNode> operandsOf(RexSubQuery query) {
    List<RexNode> operands =
        Rels.map(query.getOperands(), each -> OuterReferences.replace(valueOf(each), passedOn));
    if (!operands.stream().allMatch(RexTraits::isMovable)) {
      Decorrelated computed = CorrelatedWindows.compute(rows, operands);
      rows = computed.withColumns(rows.columns());
      operands = computed.columns();
    }
    if (RexTraits.fields(operands).length() > Rels.width(base)) {
      base = rows.rel();
    }
    return operands;
  }

  private RexNode join(RexSubQuery query) {
    List<RexNode> operands = operandsOf(query);
    OuterRows outer = outerRowsOf(query.rel);
    List<RexNode> parameters = Rels.map(operands, outer::parameterFor);
    SubQueryValue value = new SubQueryValue(unnesting, outer, rows.rel());
    RexNode result = value.of(query, parameters);
    if (outer.needsLoop()) {
      List<RexNode> columns = rows.columns();
      RelNode one = LogicalValues.createOneRow(owner.getCluster());
      RelNode perRow = Rels.project(one, List.of(query.clone(query.getType(), parameters)));
      rows = loop(perRow, outer, JoinRelType.INNER).withColumns(columns);
      return Rels.lastField(rows.rel());
    }
    rows = rows.withRel(value.rel());
    return query.getType().isNullable() ? Rels.typed(rexBuilder, result, query.getType()) : result;
  }

  /** Applies a test that is EXISTS or IN, or the negation of one, unless it is unfit for a join. */
  private boolean semiJoin(RexNode test) {
    boolean negated = test.isA(SqlKind.NOT);
    if (!unnesting.usesEngineJoins()
        || !((negated ? ((RexCall) test).getOperands().get(0) : test) instanceof RexSubQuery query)
        || !(query.isA(SqlKind.EXISTS) || query.isA(SqlKind.IN))
        || !query.getOperands().stream().allMatch(RexTraits::isMovable)
        // One NULL on either side makes NOT IN unknown, which no anti-join on equal keys expresses.
        || (negated && query.getType().isNullable())) {
      return false;
    }
    List<RexNode> operands = operandsOf(query);
    OuterRows outer = outerRowsOf(query.rel);
    if (unnesting.singleRow(query.rel, outer) != null) {
      return false;
    }
    Decorrelated matches = unnesting.rows(query.rel, outer);
    if (query.isA(SqlKind.IN)) {
      matches =
          matches.where(
              RowComparison.of(
                  rexBuilder,
                  SqlKind.EQUALS,
                  Rels.map(operands, outer::parameterFor),
                  matches.columns()));
    }
    if (!outer.needsLoop()) {
      rows =
          CorrelatedJoins.join(
              rows, matches, negated ? JoinRelType.ANTI : JoinRelType.SEMI, outer::resolve);
    }
    return !outer.needsLoop();
  }

  /** Runs a plan once for each row, with the parameters as constants. */
  private Decorrelated loop(RelNode plan, OuterRows outer, JoinRelType type) {
    List<RexNode> parameters =
        unnesting.referencesOf(plan).stream().filter(outer::isParameter).toList();
    Decorrelated left = rows.compute(Rels.map(parameters, outer::resolve));
    CorrelationId id = owner.getCluster().createCorrel();
    RexNode row = rexBuilder.makeCorrel(left.rel().getRowType(), id);
    Map<RexNode, RexNode> constants = new HashMap<>();
    for (int i = 0; i < parameters.size(); i++) {
      constants.put(
          parameters.get(i),
          rexBuilder.makeFieldAccess(row, ((RexInputRef) left.columns().get(i)).getIndex()));
    }
    RelNode right =
        unnesting.plan(
            OuterReferences.replaceAll(plan, each -> constants.getOrDefault(each, each)));
    RelNode result =
        LogicalCorrelate.create(
            left.rel(), right, List.of(), id, RexTraits.fields(left.columns()), type);
    List<RexNode> added = Rels.fields(result).subList(Rels.width(left.rel()), Rels.width(result));
    return rows.withRel(result).withColumns(Rels.concat(rows.columns(), added));
  }

  /** Whether a function such as RAND is called on rows that depend on an enclosing query's. */
  private boolean drawsForOuterRows(RelNode plan) {
    return !unnesting.referencesOf(plan).isEmpty()
        && (Draws.areIn(plan) || plan.getInputs().stream().anyMatch(this::drawsForOuterRows));
  }
}
