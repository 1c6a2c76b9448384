package io.hyperrect.driver.internal.validate;

import com.google.common.collect.Streams;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.calcite.avatica.util.TimeUnitRange;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlBasicTypeNameSpec;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlDataTypeSpec;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlIntervalQualifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNumericLiteral;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.fun.SqlCase;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.util.SqlBasicVisitor;
import org.apache.calcite.sql.validate.SqlValidatorImpl;
import org.jspecify.annotations.Nullable;

/** Finds what has another meaning here than in PostgreSQL, and gives a plausible number. */
final class Pitfalls extends SqlBasicVisitor<@Nullable Void> {
  private final SqlValidatorImpl validator;
  private final Consumer<String> warn;

  private Pitfalls(SqlValidatorImpl validator, Consumer<String> warn) {
    this.validator = validator;
    this.warn = warn;
  }

  /** Warns of each in a validated statement, with the remedy. */
  static void find(SqlNode statement, SqlValidatorImpl validator, Consumer<String> warn) {
    statement.accept(new Pitfalls(validator, warn));
  }

  @Override
  public @Nullable Void visit(SqlCall call) {
    if (call.getKind() == SqlKind.EXTRACT
        && isDayOfWeek(call.operand(0))
        && call.getOperator().getName().equals("EXTRACT")) {
      warn.accept(
          "EXTRACT(DOW ...) is 1 for Sunday, where PostgreSQL has 0. Write date_part('dow', d) for 0 to 6, or DAYOFWEEK(d) for 1 to 7.");
    } else if (call.isA(Set.of(SqlKind.CAST, SqlKind.SAFE_CAST)) && dropsFraction(call)) {
      warn.accept(
          "A cast to DECIMAL without a scale rounds to a whole number. Write x::numeric to keep the fraction, or give the scale, as in DECIMAL(18, 2).");
    } else if (call.getKind() == SqlKind.AS && isSplitNumber(call.operand(0), call.operand(1))) {
      warn.accept(
          "%s%s is the number %1$s with the alias %2$s. Write a number with digits only."
              .formatted(call.operand(0), call.operand(1)));
    } else if (call.getKind() == SqlKind.AS && isNullTest(call.operand(0), call.operand(1))) {
      warn.accept(
          call.operand(1)
              + " is taken for an alias here, and tests nothing. Write IS NULL or IS NOT NULL.");
    } else if (call.isA(SqlKind.BINARY_ARITHMETIC)
        && call.getOperandList().stream().anyMatch(Pitfalls::isConcatenation)) {
      warn.accept(
          "|| binds as tightly as *, so its text is computed with. Put parentheses around the arithmetic, or cast the text.");
    } else if (call instanceof SqlCase choice && makesNumbersText(choice)) {
      warn.accept(
          "A number in quotes makes the other results of CASE or COALESCE text too, which sorts '10' before '9'. Leave out the quotes, or cast the others with ::text.");
    } else if (call.getOperator().getName().equals("^")) {
      warn.accept(
          "a ^ b is an exclusive or, where PostgreSQL has a power. Write power(a, b) or bitxor(a, b).");
    } else if (call.isA(Set.of(SqlKind.EQUALS, SqlKind.IS_NOT_DISTINCT_FROM))) {
      Streams.forEachPair(fields(call.operand(0)), fields(call.operand(1)), this::compare);
    } else if (call.isA(Set.of(SqlKind.IN, SqlKind.NOT_IN, SqlKind.SOME, SqlKind.ALL))
        && call.operand(1) instanceof SqlSelect query) {
      Streams.forEachPair(
          fields(call.operand(0)),
          query.getSelectList().stream().map(SqlUtil::stripAs),
          this::compare);
    }
    return super.visit(call);
  }

  private static boolean isConcatenation(SqlNode value) {
    return uncoerced(value) instanceof SqlCall call
        && call.getOperator().equals(SqlStdOperatorTable.CONCAT);
  }

  private boolean makesNumbersText(SqlCase choice) {
    List<SqlNode> results =
        Stream.concat(choice.getThenOperands().stream(), Stream.ofNullable(choice.getElseOperand()))
            .map(Pitfalls::uncoerced)
            .toList();
    return results.stream()
            .map(this::typeOf)
            .anyMatch(type -> type != null && SqlTypeUtil.isNumeric(type))
        && results.stream()
            .anyMatch(
                each ->
                    each instanceof SqlCharStringLiteral text
                        && text.getValueAs(String.class).matches("-?[0-9.]+"));
  }

  private static boolean isDayOfWeek(SqlNode unit) {
    // Calcite writes DAYOFWEEK(d) as this, with a unit that has no place.
    return unit instanceof SqlIntervalQualifier qualifier
        && isWritten(unit)
        && (qualifier.timeUnitRange == TimeUnitRange.DOW
            || "DOW".equalsIgnoreCase(qualifier.timeFrameName));
  }

  /** Whether an alias touches a number, as in 1_000 and 0xFF. */
  private static boolean isSplitNumber(SqlNode value, SqlNode alias) {
    SqlParserPos end = value.getParserPosition();
    SqlParserPos start = alias.getParserPosition();
    return value instanceof SqlNumericLiteral
        && !start.isQuoted()
        && start.getLineNum() == end.getEndLineNum()
        && start.getColumnNum() == end.getEndColumnNum() + 1;
  }

  /** Whether an alias without AS is PostgreSQL's ISNULL or NOTNULL. */
  private static boolean isNullTest(SqlNode value, SqlNode alias) {
    SqlParserPos start = alias.getParserPosition();
    return alias instanceof SqlIdentifier name
        && name.isSimple()
        && name.getSimple().matches("(?i)(IS|NOT)NULL")
        && !start.isQuoted()
        && start.getColumnNum() < value.getParserPosition().getEndColumnNum() + " AS ".length();
  }

  private boolean dropsFraction(SqlCall cast) {
    RelDataType from = typeOf(cast.operand(0));
    return cast.operand(1) instanceof SqlDataTypeSpec type
        && isWritten(type)
        && type.getTypeNameSpec() instanceof SqlBasicTypeNameSpec name
        && name.getTypeName().toString().equals(SqlTypeName.DECIMAL.name())
        && name.getPrecision() == RelDataType.PRECISION_NOT_SPECIFIED
        && from != null
        && (SqlTypeUtil.isApproximateNumeric(from)
            || from.getScale() > 0
            || SqlTypeUtil.inCharFamily(from));
  }

  private static Stream<SqlNode> fields(SqlNode value) {
    return uncoerced(value) instanceof SqlCall row && row.getKind() == SqlKind.ROW
        ? row.getOperandList().stream()
        : Stream.of(value);
  }

  private void compare(SqlNode first, SqlNode second) {
    SqlNode left = uncoerced(first);
    SqlNode right = uncoerced(second);
    RelDataType leftType = typeOf(left);
    RelDataType rightType = typeOf(right);
    if (leftType != null
        && rightType != null
        && SqlTypeUtil.inCharFamily(leftType) != SqlTypeUtil.inCharFamily(rightType)
        && readsColumn(left)
        && readsColumn(right)) {
      compare(spelled(left), leftType, spelled(right), rightType);
    }
  }

  private static boolean readsColumn(@Nullable SqlNode value) {
    return value instanceof SqlIdentifier
        || (value instanceof SqlCall call
            && call.getOperandList().stream().anyMatch(Pitfalls::readsColumn));
  }

  /** Without quotes, and without the names that a SEMI JOIN makes up. */
  private static String spelled(SqlNode value) {
    return value.toString().replaceAll("`|\\$semi\\.?", "");
  }

  private void compare(
      String left, @Nullable RelDataType leftType, String right, @Nullable RelDataType rightType) {
    if (leftType == null || rightType == null) {
      return;
    }
    if (SqlTypeUtil.inCharFamily(leftType) && SqlTypeUtil.isIntType(rightType)) {
      warn.accept(
          "The text %s is matched with the integer %s as a number, so '007' equals 7. Cast one side, with ::text or ::bigint, to say which you mean."
              .formatted(left, right));
    } else if (SqlTypeUtil.isIntType(leftType) && SqlTypeUtil.inCharFamily(rightType)) {
      compare(right, rightType, left, leftType);
    }
  }

  private @Nullable RelDataType typeOf(SqlNode node) {
    return validator.getValidatedNodeTypeIfKnown(node);
  }

  /** An operand without the cast that validation has added. */
  private static SqlNode uncoerced(SqlNode operand) {
    return operand instanceof SqlCall cast
            && cast.getKind() == SqlKind.CAST
            && !isWritten(cast.operand(1))
        ? cast.operand(0)
        : operand;
  }

  private static boolean isWritten(SqlNode node) {
    return node.getParserPosition().getLineNum() > 0;
  }
}
