package io.hyperrect.driver.internal.unnest;

import static org.apache.calcite.sql.fun.SqlStdOperatorTable.CASE;
import static org.apache.calcite.sql.fun.SqlStdOperatorTable.COUNT;
import static org.apache.calcite.sql.fun.SqlStdOperatorTable.GREATER_THAN;
import static org.apache.calcite.sql.fun.SqlStdOperatorTable.IS_NOT_FALSE;
import static org.apache.calcite.sql.fun.SqlStdOperatorTable.IS_NOT_NULL;
import static org.apache.calcite.sql.fun.SqlStdOperatorTable.IS_NULL;
import static org.apache.calcite.sql.fun.SqlStdOperatorTable.IS_TRUE;
import static org.apache.calcite.sql.fun.SqlStdOperatorTable.NOT;

import io.hyperrect.driver.internal.calcitefix.RowComparison;
import io.hyperrect.internal.rex.KeyTypes;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.Collect;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlInternalOperators;
import org.apache.calcite.sql.fun.SqlQuantifyOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.Util;

/**
 * The value of one sub-query for each outer row. It comes from joins that find at most one row, so
 * they neither drop nor repeat an outer row.
 */
final class SubQueryValue {
  private static final String TOO_MANY_ROWS =
      "A sub-query that stands for one value gave more than one row";

  private final Unnesting unnesting;
  private final OuterRows outer;
  private final RexBuilder rexBuilder;
  private RelNode rel;

  SubQueryValue(Unnesting unnesting, OuterRows outer, RelNode rel) {
    this.unnesting = unnesting;
    this.outer = outer;
    this.rexBuilder = outer.rexBuilder();
    this.rel = rel;
  }

  /** The outer rows with the joins that the value needs. */
  RelNode rel() {
    return rel;
  }

  /** The value, as an expression on {@link #rel}. The operands are parameters or literals. */
  RexNode of(RexSubQuery query, List<RexNode> operands) {
    return switch (query.getKind()) {
      case SCALAR_QUERY -> scalar(query.rel);
      case EXISTS -> {
        SingleRow row = unnesting.singleRow(query.rel, outer);
        yield row == null
            ? exists(unnesting.rows(query.rel, outer))
            : isTrue(attach(row).condition());
      }
      case IN -> some(SqlKind.EQUALS, operands, query.rel);
      case SOME ->
          some(((SqlQuantifyOperator) query.getOperator()).comparisonKind, operands, query.rel);
      case UNIQUE -> call(NOT, hasDuplicates(unnesting.rows(query.rel, outer)));
      default -> scalar(Collect.create(query.rel, query.getKind(), "items"));
    };
  }

  private RexNode scalar(RelNode query) {
    SingleRow row = unnesting.singleRow(query, outer);
    if (row != null) {
      SingleRow.Attached found = attach(row);
      RexNode value = found.columns().get(0);
      return found.condition().isAlwaysTrue()
          ? value
          : Rels.when(rexBuilder, found.condition(), value);
    }
    Decorrelated rows = unnesting.rows(query, outer);
    if (isLimitedToOne(query)) {
      Decorrelated joined =
          CorrelatedJoins.join(Decorrelated.of(outer, rel), rows, JoinRelType.LEFT, outer::resolve);
      rel = joined.rel();
      return Util.last(joined.columns());
    } else if (!unnesting.usesEngineJoins()
        || !KeyTypes.isScalarKey(rows.columns().get(0).getType())) {
      // A second row is an error at once, so there must be no group that no outer row asks for.
      return totals(
              rows.joinDomain(List.of()).rows(),
              CorrelatedGroups.call(SqlStdOperatorTable.SINGLE_VALUE, rows, 0))
          .get(0);
    }
    List<RexNode> found =
        totals(
            rows,
            CorrelatedGroups.call(SqlStdOperatorTable.MIN, rows, 0),
            CorrelatedGroups.call(COUNT, rows));
    RexNode single = call(SqlStdOperatorTable.LESS_THAN_OR_EQUAL, found.get(1), number(1));
    return Rels.when(
        rexBuilder,
        call(SqlInternalOperators.THROW_UNLESS, single, rexBuilder.makeLiteral(TOO_MANY_ROWS)),
        found.get(0));
  }

  private static boolean isLimitedToOne(RelNode query) {
    return (query instanceof Project || query instanceof Filter)
        ? isLimitedToOne(query.getInput(0))
        : query instanceof Sort sort
            && sort.fetch instanceof RexLiteral count
            && BigDecimal.ONE.compareTo(count.getValueAs(BigDecimal.class)) == 0;
  }

  private RexNode exists(Decorrelated input) {
    Decorrelated rows = input.withColumns(List.of());
    if (rows.conditions().stream().anyMatch(Decorrelated::readsFields)
        && unnesting.usesEngineJoins()) {
      // One match is enough, where a join with the domain would list them all.
      Decorrelated.Bound domain = Decorrelated.domain(outer, outer.parametersIn(rows.links()));
      Map<Boolean, List<RexNode>> mixed =
          rows.conditions().stream().collect(Collectors.partitioningBy(Decorrelated::readsFields));
      rows =
          CorrelatedJoins.join(
              domain.rows().where(Rels.map(mixed.getOrDefault(false, List.of()), domain::resolve)),
              new Decorrelated(
                  outer, rows.rel(), List.of(), rows.keys(), mixed.getOrDefault(true, List.of())),
              JoinRelType.SEMI,
              domain::resolve);
      return call(
          IS_NOT_NULL,
          Util.last(attach(SingleRow.lookUp(Rels.marked(rows.rel()), rows.links())).columns()));
    }
    return call(GREATER_THAN, totals(rows, CorrelatedGroups.call(COUNT, rows)).get(0), number(0));
  }

  /** TRUE if the comparison is so for some row, else NULL if it is so for some, and else FALSE. */
  private RexNode some(SqlKind comparison, List<RexNode> operands, RelNode query) {
    SingleRow row = unnesting.singleRow(query, outer);
    if (row != null) {
      SingleRow.Attached found = attach(row);
      RexNode compared =
          RowComparison.of(
              rexBuilder, comparison, Rels.map(operands, outer::resolve), found.columns());
      return found.condition().isAlwaysTrue()
          ? compared
          : call(CASE, found.condition(), compared, rexBuilder.makeLiteral(false));
    }
    Decorrelated rows = unnesting.rows(query, outer);
    if (operands.size() == 1 && KeyTypes.isScalarKey(rows.columns().get(0).getType())) {
      return someValue(comparison, operands.get(0), rows);
    }
    RexNode compared = RowComparison.of(rexBuilder, comparison, operands, rows.columns());
    RexNode matched = exists(rows.where(compared));
    // Only a NULL makes a comparison unknown, and few rows have one, on either side.
    List<RexNode> unknown = new ArrayList<>();
    for (List<RexNode> side : List.of(operands, rows.columns())) {
      List<RexNode> nulls =
          side.stream()
              .filter(each -> each.getType().isNullable())
              .map(each -> call(IS_NULL, each))
              .toList();
      if (!nulls.isEmpty()) {
        unknown.add(exists(rows.where(List.of(or(nulls), call(IS_NOT_FALSE, compared)))));
      }
    }
    return threeValued(matched, unknown);
  }

  /** For one column, counts tell of NULLs, and the extremes decide all comparisons but equality. */
  private RexNode someValue(SqlKind comparison, RexNode operand, Decorrelated rows) {
    RexNode value = outer.resolve(operand);
    RexNode column = rows.columns().get(0);
    RexNode matched = null;
    List<AggregateCall> calls =
        new ArrayList<>(
            List.of(CorrelatedGroups.call(COUNT, rows), CorrelatedGroups.call(COUNT, rows, 0)));
    if (comparison == SqlKind.EQUALS) {
      matched =
          exists(
              rows.where(
                  RowComparison.of(rexBuilder, comparison, List.of(operand), List.of(column))));
      if (!value.getType().isNullable() && !column.getType().isNullable()) {
        return matched;
      }
    } else {
      if (comparison != SqlKind.LESS_THAN && comparison != SqlKind.LESS_THAN_OR_EQUAL) {
        calls.add(CorrelatedGroups.call(SqlStdOperatorTable.MIN, rows, 0));
      }
      if (comparison != SqlKind.GREATER_THAN && comparison != SqlKind.GREATER_THAN_OR_EQUAL) {
        calls.add(CorrelatedGroups.call(SqlStdOperatorTable.MAX, rows, 0));
      }
    }
    List<RexNode> totals = totals(rows, calls.toArray(AggregateCall[]::new));
    if (matched == null) {
      matched =
          isTrue(
              or(
                  Rels.map(
                      totals.subList(2, totals.size()),
                      extreme ->
                          RowComparison.of(
                              rexBuilder, comparison, List.of(value), List.of(extreme)))));
    }
    List<RexNode> unknown = new ArrayList<>();
    if (column.getType().isNullable()) {
      unknown.add(call(GREATER_THAN, totals.get(0), totals.get(1)));
    }
    if (value.getType().isNullable()) {
      unknown.add(
          call(
              SqlStdOperatorTable.AND,
              call(IS_NULL, value),
              call(GREATER_THAN, totals.get(0), number(0))));
    }
    return threeValued(matched, unknown);
  }

  private RexNode threeValued(RexNode matched, List<RexNode> unknown) {
    if (unknown.isEmpty()) {
      return matched;
    }
    RexNode nothing = rexBuilder.makeNullLiteral(matched.getType());
    return or(List.of(matched, call(SqlStdOperatorTable.AND, or(unknown), nothing)));
  }

  private RexNode hasDuplicates(Decorrelated rows) {
    Decorrelated whole = rows.where(Rels.map(rows.columns(), each -> call(IS_NOT_NULL, each)));
    ImmutableBitSet all = ImmutableBitSet.range(rows.columns().size());
    Decorrelated groups =
        CorrelatedGroups.group(
            whole, all, List.of(all), List.of(CorrelatedGroups.call(COUNT, whole)));
    return exists(groups.where(call(GREATER_THAN, Util.last(groups.columns()), number(1))));
  }

  private List<RexNode> totals(Decorrelated rows, AggregateCall... calls) {
    return attach(CorrelatedGroups.total(rows, List.of(calls))).columns();
  }

  private SingleRow.Attached attach(SingleRow row) {
    SingleRow.Attached attached = row.attach(rel, outer::resolve);
    rel = attached.rel();
    return attached;
  }

  private RexNode isTrue(RexNode condition) {
    return condition.getType().isNullable() ? call(IS_TRUE, condition) : condition;
  }

  private RexNode or(List<RexNode> conditions) {
    return RexUtil.composeDisjunction(rexBuilder, conditions);
  }

  private RexNode number(long value) {
    return rexBuilder.makeBigintLiteral(BigDecimal.valueOf(value));
  }

  private RexNode call(SqlOperator operator, RexNode... operands) {
    return rexBuilder.makeCall(operator, operands);
  }
}
