package io.hyperrect.engine.expression;

import static java.util.Objects.requireNonNull;

import com.google.common.base.CharMatcher;
import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.function.scalar.TimeFunctions;
import io.hyperrect.internal.rex.RexTraits;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.calcite.DataContexts;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.runtime.SqlFunctions;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlConformanceEnum;
import org.jspecify.annotations.Nullable;

/** Finds the bounds within which a row must lie to pass a filter, so that a table can skip rows. */
public final class ImpliedBounds {
  private static final int LAST_YEAR = 9999;

  private ImpliedBounds() {}

  /** Bounds that every row meets for which all conditions are true. It knows no parameters. */
  public static List<ColumnBounds> of(List<RexNode> conditions, RexBuilder builder) {
    return conditions.stream()
        .flatMap(
            condition ->
                of(RexUtil.expandSearch(builder, null, condition).accept(new Folder(builder)))
                    .stream())
        .toList();
  }

  private static List<ColumnBounds> of(RexNode condition) {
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
      case LIKE ->
          operands.size() == 2 ? prefix(operands.get(0), operands.get(1), "[%_\\\\].*") : List.of();
      case STARTS_WITH -> prefix(operands.get(0), operands.get(1), "");
      default -> List.of();
    };
  }

  /** The texts that start with a literal, of which what matches a pattern is left out. */
  private static List<ColumnBounds> prefix(RexNode text, RexNode start, String wildcards) {
    if (!(text instanceof RexInputRef column)
        || !SqlTypeUtil.isCharacter(column.getType())
        || !(start instanceof RexLiteral literal)
        || literal.isNull()) {
      return List.of();
    }
    String prefix =
        requireNonNull(literal.getValueAs(String.class)).replaceFirst("(?s)" + wildcards, "");
    int last = prefix.length() - 1;
    return last < 0 || prefix.charAt(last) >= Character.MIN_SURROGATE - 1
        ? List.of()
        : List.of(
            new ColumnBounds(
                column.getIndex(),
                prefix,
                prefix.substring(0, last) + (char) (prefix.charAt(last) + 1)));
  }

  private static List<ColumnBounds> comparison(RexNode left, SqlKind kind, RexNode right) {
    ColumnBounds equal =
        right instanceof RexLiteral literal && !literal.isNull()
            ? equalTo(withoutWidening(left), literal)
            : null;
    boolean below = kind == SqlKind.LESS_THAN || kind == SqlKind.LESS_THAN_OR_EQUAL;
    boolean above = kind == SqlKind.GREATER_THAN || kind == SqlKind.GREATER_THAN_OR_EQUAL;
    return equal == null
        ? List.of()
        : List.of(
            new ColumnBounds(
                equal.column(), below ? null : equal.least(), above ? null : equal.greatest()));
  }

  /** Where a column, or a function of one that never falls, may equal a literal. */
  private static @Nullable ColumnBounds equalTo(RexNode subject, RexLiteral literal) {
    Object value = limit(subject.getType(), literal);
    if (subject instanceof RexInputRef column && value != null) {
      // Text may be compared without its trailing spaces, and "!" is the character after a space.
      return new ColumnBounds(
          column.getIndex(), value, value instanceof String text ? text + "!" : value);
    }
    if (!(subject instanceof RexCall call) || !(value instanceof BigDecimal number)) {
      return null;
    }
    if (TimeFunctions.FIELD.isCalledBy(call)
        && call.getOperands().get(0) instanceof RexLiteral unit
        && "year".equals(unit.getValueAs(String.class))) {
      int year = number.intValue();
      return number.compareTo(BigDecimal.valueOf(year)) == 0 && year >= 1 && year <= LAST_YEAR
          ? between(call.getOperands().get(1), startOf(year), startOf(year + 1) - 1)
          : null;
    } else if (TimeFunctions.DATE_OF.isCalledBy(call)
        && Math.abs(number.longValue()) < startOf(LAST_YEAR) / Timestamps.DAY) {
      long start = number.longValue() * Timestamps.DAY;
      return between(call.getOperands().get(0), start, start + Timestamps.DAY - 1);
    }
    return TimeFunctions.START_OF_DAY.isCalledBy(call)
        ? between(call, number.longValue(), number.longValue())
        : null;
  }

  /** Where a timestamp, or the start of a date, lies between two times. */
  private static @Nullable ColumnBounds between(RexNode time, long first, long last) {
    boolean date = TimeFunctions.START_OF_DAY.isCalledBy(time);
    long unit = date ? Timestamps.DAY : 1;
    return (date ? ((RexCall) time).getOperands().get(0) : time) instanceof RexInputRef column
            && Math.abs(first) < Timestamps.INFINITY
        ? new ColumnBounds(
            column.getIndex(),
            BigDecimal.valueOf(Math.floorDiv(first, unit)),
            BigDecimal.valueOf(Math.floorDiv(last, unit)))
        : null;
  }

  private static long startOf(int year) {
    return LocalDate.of(year, 1, 1).toEpochDay() * Timestamps.DAY;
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

  /**
   * The literal in the form of {@link ColumnBounds}, if comparing it rounds no value of the column.
   */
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
      case TIMESTAMP, TIMESTAMP_WITH_LOCAL_TIME_ZONE, TIMESTAMP_TZ ->
          BigDecimal.valueOf(requireNonNull(literal.getValueAs(Long.class)));
      default -> null;
    };
  }

  /** For each column that both sides limit, one range that covers both. */
  private static List<ColumnBounds> either(List<ColumnBounds> left, List<ColumnBounds> right) {
    Map<Integer, ColumnBounds> others = byColumn(right);
    List<ColumnBounds> covers = new ArrayList<>();
    byColumn(left)
        .forEach(
            (column, one) -> {
              ColumnBounds other = others.get(column);
              if (other != null) {
                covers.add(one.span(other));
              }
            });
    return covers;
  }

  /** Pairs a lower and an upper limit. Of two lower or two upper ones, either will do. */
  private static Map<Integer, ColumnBounds> byColumn(List<ColumnBounds> all) {
    Map<Integer, ColumnBounds> byColumn = new TreeMap<>();
    for (ColumnBounds bounds : all) {
      byColumn.merge(
          bounds.column(),
          bounds,
          (a, b) ->
              new ColumnBounds(
                  a.column(),
                  a.least() == null ? b.least() : a.least(),
                  a.greatest() == null ? b.greatest() : a.greatest()));
    }
    return byColumn;
  }

  /** Works out arithmetic on exact literals. What fails is left to fail on a row. */
  private static final class Folder extends RexShuttle {
    private final RexBuilder builder;

    Folder(RexBuilder builder) {
      this.builder = builder;
    }

    @Override
    public RexNode visitCall(RexCall call) {
      if (!(builder.getTypeFactory() instanceof JavaTypeFactory types)
          || RexTraits.contains(call, node -> !isArithmetic(node))) {
        return super.visitCall(call);
      }
      try {
        Object value =
            new ExpressionCompiler(
                    new GeneratedCode(builder, types, SqlConformanceEnum.DEFAULT),
                    DataContexts.EMPTY,
                    true)
                .projection(call)
                .evaluate(InputRows.one())
                .get(0);
        return value == null ? call : builder.makeExactLiteral(SqlFunctions.toBigDecimal(value));
      } catch (RuntimeException failure) {
        return call;
      }
    }

    private static boolean isArithmetic(RexNode node) {
      return SqlTypeUtil.isExactNumeric(node.getType())
          && (node instanceof RexLiteral
              || node.isA(SqlKind.CAST)
              || Arithmetic.isNegation(node)
              || Arithmetic.Operator.of(node.getKind()) != null);
    }
  }
}
