package io.hyperrect.driver.internal.database;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.Multimap;
import io.hyperrect.engine.format.table.ColumnType;
import io.hyperrect.engine.function.scalar.TimeFunctions;
import io.hyperrect.internal.rex.RexTraits;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/**
 * Writes expressions for a database. It knows a short list of operators that mean the same there,
 * and gives null for any other. What reads no column is computed here, and sent as a value.
 */
final class TermWriter {
  /** Databases limit the parameters of a statement, and the items of an IN list. */
  private static final int MAX_OPERANDS = 500;

  private static final List<TimeFunctions> CASTS_OF_TIMES =
      List.of(TimeFunctions.RELABEL, TimeFunctions.START_OF_DAY, TimeFunctions.DATE_OF);

  private final DatabaseDialect dialect;
  private final RexBuilder rexBuilder;
  private final List<Term> fields;
  private final Function<RexNode, String> placeholders;

  /**
   * @param fields what the expressions' references stand for
   * @param placeholders gives the mark of a value that is to be bound
   */
  TermWriter(
      DatabaseDialect dialect,
      RexBuilder rexBuilder,
      List<Term> fields,
      Function<RexNode, String> placeholders) {
    this.dialect = dialect;
    this.rexBuilder = rexBuilder;
    this.fields = fields;
    this.placeholders = placeholders;
  }

  /** An expression for the select list. */
  @Nullable Term value(RexNode node) {
    Term term = write(node);
    if (term == null || node instanceof RexInputRef) {
      return term;
    }
    // A CHAR is padded where it is compared.
    boolean portable = dialect.computes() || term.isColumn();
    return portable && node.getType().getSqlTypeName() != SqlTypeName.CHAR ? term : null;
  }

  /** A condition that is true, false and unknown just where ours is. */
  @Nullable String condition(RexNode node) {
    Term term = dialect.computes() || !isConstant(node) ? write(node) : null;
    return term != null && term.comparesAlike() ? term.sql() : null;
  }

  /** A condition that keeps at least the rows that ours keeps. */
  @Nullable String weakened(RexNode node) {
    RexNode expanded = RexUtil.expandSearch(rexBuilder, null, node);
    if (!RelOptUtil.disjunctions(expanded).stream().allMatch(each -> each.isA(SqlKind.EQUALS))) {
      return null;
    }
    List<Term> trusted =
        fields.stream()
            .map(
                field ->
                    field.comparing() == Term.Comparing.COARSELY
                        ? new Term(field.sql(), Term.Comparing.ALIKE, field.isColumn(), null)
                        : field)
            .toList();
    // Two columns' collations can conflict.
    return RexTraits.fields(List.of(node)).cardinality() == 1
        ? new TermWriter(dialect, rexBuilder, trusted, placeholders).condition(expanded)
        : null;
  }

  private @Nullable Term write(RexNode node) {
    if (node instanceof RexInputRef field) {
      return fields.get(field.getIndex());
    }
    ValueKind kind = ValueKind.of(node.getType());
    if (kind == null) {
      return null;
    } else if (isConstant(node)) {
      return constant(node, kind);
    }
    if (!(node instanceof RexCall call) || call instanceof RexOver || call instanceof RexSubQuery) {
      return null;
    } else if (call.isA(SqlKind.SEARCH)) {
      return write(RexUtil.expandSearch(rexBuilder, null, call));
    } else if (CASTS_OF_TIMES.stream().anyMatch(each -> each.isCalledBy(call))
        || call.isA(SqlKind.CAST)) {
      return cast(call, kind);
    } else if (call.isA(SqlKind.IS_NULL) || call.isA(SqlKind.IS_NOT_NULL)) {
      Term tested = write(call.getOperands().get(0));
      return tested != null && (dialect.computes() || tested.isColumn())
          ? Term.computed("(" + tested.sql() + " " + call.getKind().sql.replace('_', ' ') + ")")
          : null;
    }
    List<Term> operands = new ArrayList<>();
    for (RexNode operand : call.getOperands()) {
      Term term = write(operand);
      if (term == null || !term.comparesAlike() || operands.size() == MAX_OPERANDS) {
        return null;
      }
      operands.add(term);
    }
    String sql = call(call, kind, operands);
    return sql == null ? null : Term.computed("(" + sql + ")");
  }

  private @Nullable String call(RexCall call, ValueKind kind, List<Term> operands) {
    List<String> sql = operands.stream().map(Term::sql).toList();
    boolean onConditions = call.getOperands().stream().noneMatch(TermWriter::isConstant);
    return switch (call.getKind()) {
      case AND -> dialect.computes() || onConditions ? String.join(" AND ", sql) : null;
      case OR -> dialect.computes() || onConditions ? disjunction(call, sql) : null;
      case NOT -> "NOT " + sql.get(0);
      case EQUALS -> areComparable(call) ? equality(call, operands.get(0), operands.get(1)) : null;
      case NOT_EQUALS -> areComparable(call) ? String.join(" <> ", sql) : null;
      case LESS_THAN, LESS_THAN_OR_EQUAL, GREATER_THAN, GREATER_THAN_OR_EQUAL ->
          areComparable(call) ? inequality(call, sql) : null;
      default -> dialect.computes() ? computation(call, kind, sql) : null;
    };
  }

  private @Nullable String computation(RexCall call, ValueKind kind, List<String> sql) {
    String words = call.getKind().name().replace('_', ' ');
    return switch (call.getKind()) {
      case IS_TRUE, IS_NOT_TRUE, IS_FALSE, IS_NOT_FALSE -> sql.get(0) + " " + words;
      case IS_DISTINCT_FROM, IS_NOT_DISTINCT_FROM ->
          areComparable(call) ? String.join(" " + words + " ", sql) : null;
      case PLUS, CHECKED_PLUS -> arithmetic(call, kind, sql, "+");
      case MINUS, CHECKED_MINUS -> arithmetic(call, kind, sql, "-");
      case TIMES, CHECKED_TIMES -> arithmetic(call, kind, sql, "*");
      case DIVIDE, CHECKED_DIVIDE -> dividesWholes(call) ? arithmetic(call, kind, sql, "/") : null;
      case MOD -> dividesWholes(call) ? String.join(" % ", sql) : null;
      case CASE -> choice(call, kind, sql);
      case LIKE -> isPlainLike(call) ? String.join(" LIKE ", sql) : null;
      default -> null;
    };
  }

  private static boolean isConstant(RexNode node) {
    return RexTraits.isMovable(node) && !RexTraits.contains(node, RexInputRef.class::isInstance);
  }

  private @Nullable Term constant(RexNode node, ValueKind kind) {
    RexLiteral literal = node instanceof RexLiteral known && !known.isNull() ? known : null;
    if (kind == ValueKind.TEXT) {
      String text = literal == null ? null : literal.getValueAs(String.class);
      if (!dialect.takes(text)) {
        return null;
      } else if (text != null && dialect.spells(text)) {
        return Term.computed("'" + text.replace("'", "''") + "'");
      }
    } else if (literal != null && kind.isExact()) {
      return Term.computed(requireNonNull(literal.getValueAs(BigDecimal.class)).toPlainString());
    }
    return Term.computed(dialect.parameter(placeholders.apply(node), kind));
  }

  /** A cast that changes no value is left out, so that the column's index still serves. */
  private @Nullable Term cast(RexCall call, ValueKind kind) {
    RelDataType from = call.getOperands().get(0).getType();
    RelDataType to = call.getType();
    ValueKind source = ValueKind.of(from);
    Term term = call.getOperands().size() == 1 ? write(call.getOperands().get(0)) : null;
    if (term == null || source == null) {
      return null;
    }
    boolean keepsValue =
        SqlTypeUtil.equalSansNullability(rexBuilder.getTypeFactory(), from, to)
            || (source.isExact() && kind == ValueKind.DECIMAL && widens(from, to))
            || (source == ValueKind.INTEGER && kind == ValueKind.BIGINT)
            || TimeFunctions.RELABEL.isCalledBy(call);
    if (keepsValue) {
      return term;
    }
    boolean convertsAlike =
        (kind == ValueKind.DOUBLE && (source.isExact() || source == ValueKind.REAL))
            || (source == ValueKind.DATE && kind == ValueKind.TIMESTAMP)
            || (source == ValueKind.TIMESTAMP && kind == ValueKind.DATE);
    return convertsAlike && dialect.computes()
        ? Term.computed("CAST(" + term.sql() + " AS " + kind.postgresName() + ")")
        : null;
  }

  /** The widest DECIMAL stands for any number here, as it does where two are compared. */
  private static boolean widens(RelDataType from, RelDataType to) {
    return from.getScale() <= to.getScale()
        && (to.getPrecision() == ColumnType.MAX_DIGITS
            || from.getPrecision() - from.getScale() <= to.getPrecision() - to.getScale());
  }

  private static boolean areComparable(RexCall call) {
    ValueKind left = kindOf(call, 0);
    return left != null && left.comparesWith(kindOf(call, 1));
  }

  /** Also compares a converted column as it is stored, which its index can answer. */
  private static String equality(RexCall call, Term left, Term right) {
    Term.Stored first = left.stored();
    Term.Stored second = right.stored();
    String sql = left.sql() + " = " + right.sql();
    if (first != null && second != null && first.type().equals(second.type())) {
      return first.sql() + " = " + second.sql();
    } else if (first != null && isConstant(call.getOperands().get(1))) {
      return first.sql() + " = " + first.fromText().formatted(right.sql()) + " AND " + sql;
    } else if (second != null && isConstant(call.getOperands().get(0))) {
      return second.sql() + " = " + second.fromText().formatted(left.sql()) + " AND " + sql;
    }
    return sql;
  }

  /**
   * Under {@code COLLATE "C"} text is ordered by code points, and here by UTF-16 units. The two
   * agree wherever one side is all below the surrogates.
   */
  private @Nullable String inequality(RexCall call, List<String> sql) {
    String operator = " " + call.getKind().sql + " ";
    if (kindOf(call, 0) != ValueKind.TEXT) {
      return String.join(operator, sql);
    }
    return dialect.computes()
            && call.getOperands().stream()
                .map(TermWriter::textOf)
                .anyMatch(
                    text -> text != null && text.chars().allMatch(c -> c < Character.MIN_SURROGATE))
        ? sql.get(0) + " COLLATE \"C\"" + operator + sql.get(1)
        : null;
  }

  /** Equalities of one value with constants become IN, which a database looks up at once. */
  private String disjunction(RexCall call, List<String> sql) {
    Multimap<String, String> lists = LinkedHashMultimap.create();
    List<String> parts = new ArrayList<>();
    for (int i = 0; i < sql.size(); i++) {
      if (call.getOperands().get(i) instanceof RexCall equality
          && equality.isA(SqlKind.EQUALS)
          && equality.getOperands().get(1) instanceof RexLiteral literal
          && requireNonNull(write(equality.getOperands().get(0))).stored() == null) {
        lists.put(
            requireNonNull(write(equality.getOperands().get(0))).sql(),
            requireNonNull(write(literal)).sql());
      } else {
        parts.add(sql.get(i));
      }
    }
    lists
        .asMap()
        .forEach((value, items) -> parts.add(value + " IN (" + String.join(", ", items) + ")"));
    return String.join(" OR ", parts);
  }

  /** The operands may be stored narrower than their types, so the result's type is stated. */
  private static @Nullable String arithmetic(
      RexCall call, ValueKind kind, List<String> sql, String operator) {
    if (!kind.isExact() || !kind.comparesWith(kindOf(call, 0)) || !areComparable(call)) {
      return null;
    }
    int left = call.getOperands().get(0).getType().getScale();
    int right = call.getOperands().get(1).getType().getScale();
    return call.getType().getScale()
            == (operator.equals("*") ? left + right : Math.max(left, right))
        ? "CAST(%s AS %s) %s %s".formatted(sql.get(0), kind.postgresName(), operator, sql.get(1))
        : null;
  }

  private static boolean dividesWholes(RexCall call) {
    return SqlTypeUtil.isIntType(call.getType())
        && call.getOperands().stream().map(RexNode::getType).allMatch(SqlTypeUtil::isIntType)
        && call.getOperands().get(1) instanceof RexLiteral divisor
        && divisor.getValue() instanceof BigDecimal value
        && value.signum() > 0;
  }

  /** Constants are computed before any row is read, so none may fail in a branch not taken. */
  private static @Nullable String choice(RexCall call, ValueKind kind, List<String> sql) {
    if (call.getType().getSqlTypeName() == SqlTypeName.CHAR
        || RexTraits.contains(
            call, part -> part instanceof RexCall && isConstant(part) && RexTraits.mayFail(part))) {
      return null;
    }
    StringBuilder text = new StringBuilder("CASE");
    for (int i = 0; i < sql.size(); i++) {
      boolean isTest = RexUtil.isCasePredicate(call, i);
      if (!isTest && !kind.comparesWith(kindOf(call, i))) {
        return null;
      }
      text.append(isTest ? " WHEN " : i % 2 == 1 ? " THEN " : " ELSE ").append(sql.get(i));
    }
    return text + " END";
  }

  /** A backslash escapes there and not here, and the two count characters differently. */
  private static boolean isPlainLike(RexCall call) {
    String pattern = call.getOperands().size() == 2 ? textOf(call.getOperands().get(1)) : null;
    return call.getOperator().equals(SqlStdOperatorTable.LIKE)
        && kindOf(call, 0) == ValueKind.TEXT
        && pattern != null
        && pattern.chars().noneMatch(c -> c == '\\' || c == '_');
  }

  private static @Nullable ValueKind kindOf(RexCall call, int operand) {
    return ValueKind.of(call.getOperands().get(operand).getType());
  }

  private static @Nullable String textOf(RexNode node) {
    return node instanceof RexLiteral literal && ValueKind.of(node.getType()) == ValueKind.TEXT
        ? literal.getValueAs(String.class)
        : null;
  }
}
