package io.hyperrect.driver.internal.unnest;

import io.hyperrect.internal.rex.RexTraits;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.jspecify.annotations.Nullable;

/**
 * A correlated plan of at most one row, such as an aggregate without GROUP BY. For given values of
 * the parameters, the row of {@code rel} that meets the links, or else a row of NULLs, is projected
 * to the columns. That is the result if it meets the conditions.
 *
 * @param rel null where the columns need no row
 * @param links null where {@code rel} has exactly one row, so that no NULLs are needed
 */
record SingleRow(
    @Nullable RelNode rel,
    @Nullable List<RexNode> links,
    List<RexNode> columns,
    List<RexNode> conditions) {
  /**
   * The outer rows with this one's fields, and its columns and conditions as expressions on them.
   */
  record Attached(RelNode rel, List<RexNode> columns, RexNode condition) {}

  /** The row that is linked, with each of its fields as a column that may be NULL. */
  static SingleRow lookUp(RelNode rel, List<RexNode> links) {
    RelDataTypeFactory types = rel.getCluster().getTypeFactory();
    List<RexNode> columns = new ArrayList<>();
    for (RexNode field : Rels.fields(rel)) {
      columns.add(
          new RexInputRef(columns.size(), types.createTypeWithNullability(field.getType(), true)));
    }
    return new SingleRow(rel, links, columns, List.of());
  }

  /** A plan that reads no parameter, and has exactly one row. */
  static SingleRow of(RelNode rel) {
    return new SingleRow(rel, null, Rels.fields(rel), List.of());
  }

  SingleRow withColumns(List<RexNode> others) {
    return new SingleRow(rel, links, others, conditions);
  }

  SingleRow where(RexNode condition) {
    return new SingleRow(rel, links, columns, Rels.concat(conditions, List.of(condition)));
  }

  RexNode inline(RexNode expression) {
    return RexTraits.substitute(expression, field -> columns.get(field.getIndex()));
  }

  /**
   * Joins the row to each outer one.
   *
   * @param resolve puts expressions on the outer rows in the places of the parameters
   */
  Attached attach(RelNode outer, UnaryOperator<RexNode> resolve) {
    UnaryOperator<RexNode> moved = each -> resolve.apply(RexUtil.shift(each, Rels.width(outer)));
    RelNode joined =
        rel == null
            ? outer
            : links == null
                ? Rels.join(outer, rel, List.of(), JoinRelType.INNER)
                : Rels.join(outer, rel, Rels.map(links, moved), JoinRelType.LEFT);
    return new Attached(
        joined,
        Rels.map(columns, moved),
        Rels.and(outer.getCluster().getRexBuilder(), Rels.map(conditions, moved)));
  }

  /** The general form, which has a row for each value of the domain. */
  Decorrelated toRows(OuterRows outer) {
    if (rel != null && links == null) {
      return Decorrelated.of(outer, rel).withColumns(columns).where(conditions);
    }
    Decorrelated.Bound domain =
        Decorrelated.domain(outer, outer.parametersIn(links == null ? List.of() : links));
    Attached row = attach(domain.rows().rel(), domain::resolve);
    return domain.rows().withRel(row.rel).withColumns(row.columns).where(row.condition);
  }
}
