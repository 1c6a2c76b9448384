package io.hyperrect.driver.internal.unnest;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableList;
import io.hyperrect.driver.internal.parser.RowCount;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.logical.LogicalSort;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexFieldCollation;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexWindow;
import org.apache.calcite.rex.RexWindowBounds;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;

/** Windows and limits in a correlated plan, which get its keys as a partition's. */
final class CorrelatedWindows {
  private CorrelatedWindows() {}

  /** Computes expressions, which may have windows or be volatile, once for each row. */
  static Decorrelated compute(Decorrelated input, List<RexNode> expressions) {
    Decorrelated.Bound bound =
        RexOver.containsOver(expressions, null)
            ? input.partition(expressions)
            : input.bind(input.outer().parametersIn(expressions));
    RexShuttle partitioned =
        new RexShuttle() {
          @Override
          public RexWindow visitWindow(RexWindow window) {
            List<RexNode> keys =
                Rels.concat(bound.rows().innerKeys(), window.partitionKeys).stream()
                    .distinct()
                    .toList();
            return input
                .rexBuilder()
                .makeWindow(
                    keys,
                    window.orderKeys,
                    window.getLowerBound(),
                    window.getUpperBound(),
                    window.isRows(),
                    window.getExclude());
          }
        };
    return bound
        .rows()
        .compute(Rels.map(expressions, each -> bound.resolve(each).accept(partitioned)));
  }

  /** LIMIT and OFFSET for each outer row, as a filter on the rows' numbers. */
  static Decorrelated limit(Decorrelated input, Sort sort) {
    if (sort.fetch == null && sort.offset == null) {
      return input;
    }
    List<RelFieldCollation> order = sort.getCollation().getFieldCollations();
    List<RexNode> orderKeys =
        order.stream().map(key -> input.columns().get(key.getFieldIndex())).toList();
    Decorrelated.Bound bound = input.partition(orderKeys);
    Decorrelated rows = bound.rows().compute(Rels.map(orderKeys, bound::resolve));
    Decorrelated limited = rows.keys().isEmpty() ? sorted(rows, sort) : numbered(rows, sort);
    return limited.withColumns(bound.rows().columns());
  }

  /** All outer rows have the same rows. The columns are the sort's keys. */
  private static Decorrelated sorted(Decorrelated rows, Sort sort) {
    Map<Integer, RelFieldCollation> order = new LinkedHashMap<>();
    Iterator<RexNode> fields = rows.columns().iterator();
    for (RelFieldCollation key : sort.getCollation().getFieldCollations()) {
      int field = ((RexInputRef) fields.next()).getIndex();
      order.putIfAbsent(field, key.withFieldIndex(field));
    }
    return rows.withRel(
        LogicalSort.create(
            rows.rel(), RelCollations.of(List.copyOf(order.values())), sort.offset, sort.fetch));
  }

  private static Decorrelated numbered(Decorrelated rows, Sort sort) {
    RexBuilder rexBuilder = rows.rexBuilder();
    Map<RexNode, RexFieldCollation> order = new LinkedHashMap<>();
    Iterator<RexNode> fields = rows.columns().iterator();
    for (RelFieldCollation key : sort.getCollation().getFieldCollations()) {
      RexNode field = fields.next();
      order.putIfAbsent(field, new RexFieldCollation(field, flagsOf(key)));
    }
    RelDataType bigint = rexBuilder.getTypeFactory().createSqlType(SqlTypeName.BIGINT);
    RelNode numbered =
        Rels.append(
            rows.rel(),
            List.of(
                rexBuilder.makeOver(
                    bigint,
                    SqlStdOperatorTable.ROW_NUMBER,
                    List.of(),
                    rows.innerKeys().stream().distinct().toList(),
                    ImmutableList.copyOf(order.values()),
                    RexWindowBounds.UNBOUNDED_PRECEDING,
                    RexWindowBounds.CURRENT_ROW,
                    true,
                    true,
                    false,
                    false,
                    false)));
    RexNode number = Rels.lastField(numbered);
    List<RexNode> range = new ArrayList<>();
    RexNode last = sort.fetch == null ? null : RowCount.of(rexBuilder, sort.fetch);
    if (sort.offset != null) {
      RexNode skipped = RowCount.of(rexBuilder, sort.offset);
      range.add(rexBuilder.makeCall(SqlStdOperatorTable.GREATER_THAN, number, skipped));
      last = last == null ? null : sum(rexBuilder, skipped, last);
    }
    if (last != null) {
      range.add(rexBuilder.makeCall(SqlStdOperatorTable.LESS_THAN_OR_EQUAL, number, last));
    }
    return rows.withRel(numbered).where(range);
  }

  private static RexNode sum(RexBuilder rexBuilder, RexNode a, RexNode b) {
    return a instanceof RexLiteral x && b instanceof RexLiteral y
        ? rexBuilder.makeBigintLiteral(
            requireNonNull(x.getValueAs(BigDecimal.class))
                .add(y.getValueAs(BigDecimal.class))
                .min(BigDecimal.valueOf(Long.MAX_VALUE)))
        : rexBuilder.makeCall(SqlStdOperatorTable.CHECKED_PLUS, a, b);
  }

  private static Set<SqlKind> flagsOf(RelFieldCollation key) {
    RelFieldCollation.NullDirection nulls =
        key.nullDirection == RelFieldCollation.NullDirection.UNSPECIFIED
            ? key.direction.defaultNullDirection()
            : key.nullDirection;
    SqlKind place =
        nulls == RelFieldCollation.NullDirection.FIRST ? SqlKind.NULLS_FIRST : SqlKind.NULLS_LAST;
    return key.direction.isDescending() ? Set.of(SqlKind.DESCENDING, place) : Set.of(place);
  }
}
