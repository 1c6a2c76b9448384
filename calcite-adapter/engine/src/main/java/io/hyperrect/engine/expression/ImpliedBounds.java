package io.hyperrect.engine.expression;

import static java.util.Objects.requireNonNull;

import com.google.common.base.CharMatcher;
import io.hyperrect.engine.column.Bounds;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** Finds the bounds within which a row must lie to pass a filter, so that a table can skip rows. */
public final class ImpliedBounds {
  private ImpliedBounds() {}

  /** Bounds that every row meets for which all conditions are true. It knows only literals. */
  public static List<Bounds> of(List<RexNode> conditions, RexBuilder builder) {
    return conditions.stream()
        .flatMap(condition -> of(RexUtil.expandSearch(builder, null, condition)).stream())
        .toList();
  }

  private static List<Bounds> of(RexNode condition) {
    if (!(condition instanceof RexCall call)) {
      return List.of();
    }
    List<RexNode> operands = call.getOperands();
    return switch (call.getKind()) {
      case AND -> operands.stream().flatMap(operand -> of(operand).stream()).toList();
      case OR ->
          operands.stream().map(ImpliedBounds::of).reduce(ImpliedBounds::either).orElseThrow();
      case EQUALS, LESS_THAN, LESS_THAN_OR_EQUAL, GREATER_THAN, GREATER_THAN_OR_EQUAL ->
          operands.get(0) instanceof RexLiteral
              ? comparison(operands.get(1), call.getKind().reverse(), operands.get(0))
              : comparison(operands.get(0), call.getKind(), operands.get(1));
      default -> List.of();
    };
  }

  private static List<Bounds> comparison(RexNode left, SqlKind kind, RexNode right) {
    if (!(withoutWidening(left) instanceof RexInputRef column)
        || !(right instanceof RexLiteral literal)
        || literal.isNull()) {
      return List.of();
    }
    Object least = limit(column.getType(), literal);
    if (least == null) {
      return List.of();
    }
    // Text may be compared without its trailing spaces, and "!" is the character after a space.
    Object greatest = least instanceof String text ? text + "!" : least;
    boolean below = kind == SqlKind.LESS_THAN || kind == SqlKind.LESS_THAN_OR_EQUAL;
    boolean above = kind == SqlKind.GREATER_THAN || kind == SqlKind.GREATER_THAN_OR_EQUAL;
    return List.of(new Bounds(column.getIndex(), below ? null : least, above ? null : greatest));
  }

  /** Looks through a cast that changes no number. */
  private static RexNode withoutWidening(RexNode node) {
    if (!node.isA(SqlKind.CAST)) {
      return node;
    }
    RexNode operand = ((RexCall) node).getOperands().get(0);
    return SqlTypeUtil.isExactNumeric(node.getType())
            && SqlTypeUtil.isExactNumeric(operand.getType())
            && node.getType().getScale() >= operand.getType().getScale()
        ? operand
        : node;
  }

  /** The literal in the form of {@link Bounds}, if comparing it rounds no value of the column. */
  private static @Nullable Object limit(RelDataType column, RexLiteral literal) {
    RelDataType type = literal.getType();
    if (SqlTypeUtil.isCharacter(column) && SqlTypeUtil.isCharacter(type)) {
      return CharMatcher.is(' ').trimTrailingFrom(requireNonNull(literal.getValueAs(String.class)));
    } else if (SqlTypeUtil.isExactNumeric(column) && SqlTypeUtil.isExactNumeric(type)) {
      return literal.getValueAs(BigDecimal.class);
    } else if (SqlTypeUtil.isApproximateNumeric(column) && SqlTypeUtil.isNumeric(type)) {
      double value = requireNonNull(literal.getValueAs(Double.class));
      return Double.isFinite(value) ? new BigDecimal(value) : null;
    } else if (column.getSqlTypeName() != type.getSqlTypeName()) {
      return null;
    }
    return switch (type.getSqlTypeName()) {
      case DATE, TIME -> BigDecimal.valueOf(requireNonNull(literal.getValueAs(Integer.class)));
      case TIMESTAMP -> BigDecimal.valueOf(requireNonNull(literal.getValueAs(Long.class)));
      default -> null;
    };
  }

  /** For each column that both sides limit, one range that covers both. */
  private static List<Bounds> either(List<Bounds> left, List<Bounds> right) {
    Map<Integer, Bounds> others = byColumn(right);
    List<Bounds> covers = new ArrayList<>();
    byColumn(left)
        .forEach(
            (column, one) -> {
              Bounds other = others.get(column);
              if (other != null) {
                covers.add(one.span(other));
              }
            });
    return covers;
  }

  /** Pairs a lower and an upper limit. Of two lower or two upper ones, either will do. */
  private static Map<Integer, Bounds> byColumn(List<Bounds> all) {
    Map<Integer, Bounds> byColumn = new TreeMap<>();
    for (Bounds bounds : all) {
      byColumn.merge(
          bounds.column(),
          bounds,
          (a, b) ->
              new Bounds(
                  a.column(),
                  a.least() == null ? b.least() : a.least(),
                  a.greatest() == null ? b.greatest() : a.greatest()));
    }
    return byColumn;
  }
}
