package io.hyperrect.driver.internal.parser;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlBasicTypeNameSpec;
import org.apache.calcite.sql.SqlBinaryOperator;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlDataTypeSpec;
import org.apache.calcite.sql.SqlFunctionCategory;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlPrefixOperator;
import org.apache.calcite.sql.SqlUnresolvedFunction;
import org.apache.calcite.sql.fun.SqlInOperator;
import org.apache.calcite.sql.fun.SqlLibraryOperators;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.parser.SqlParserUtil;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** PostgreSQL's operators, as the calls that they stand for. */
final class Shorthands {
  /** {@code ~x}. */
  static final SqlPrefixOperator COMPLEMENT =
      new SqlPrefixOperator("~", SqlKind.OTHER, 80, null, null, null) {
        @Override
        public SqlCall createCall(
            @Nullable SqlLiteral qualifier, SqlParserPos position, @Nullable SqlNode... operands) {
          return call("BITNOT", position, Arrays.asList(operands));
        }
      };

  /** Above Calcite's {@code *} and {@code ||}, which have 60. */
  private static final int TIGHT = 70;

  /** Between Calcite's {@code +} and its comparisons, which have 40 and 30. */
  private static final int LOOSE = 32;

  private Shorthands() {}

  /** What an operator makes of its operands. */
  private interface Meaning {
    SqlCall of(SqlParserPos position, SqlNode left, SqlNode right);
  }

  static SqlBinaryOperator infix(String sign) {
    return switch (sign) {
      case "==" -> SqlStdOperatorTable.EQUALS;
      case "~" -> operator(sign, LOOSE, matches("c"));
      case "~*" -> operator(sign, LOOSE, matches("i"));
      case "!~" -> operator(sign, LOOSE, negated(matches("c")));
      case "!~*" -> operator(sign, LOOSE, negated(matches("i")));
      case "~~" -> operator(sign, LOOSE, SqlStdOperatorTable.LIKE::createCall);
      case "!~~" -> operator(sign, LOOSE, SqlStdOperatorTable.NOT_LIKE::createCall);
      case "~~*" -> operator(sign, LOOSE, SqlLibraryOperators.ILIKE::createCall);
      case "!~~*" -> operator(sign, LOOSE, SqlLibraryOperators.NOT_ILIKE::createCall);
      case "->" -> operator(sign, TIGHT, function("JSON_EXTRACT"));
      case "->>" -> operator(sign, TIGHT, function("JSON_EXTRACT_TEXT"));
      case "#>" -> operator(sign, TIGHT, atPath("JSON_EXTRACT_PATH"));
      case "#>>" -> operator(sign, TIGHT, atPath("JSON_EXTRACT_PATH_TEXT"));
      case "@>" -> operator(sign, LOOSE, function("$HAS_ALL"));
      case "<@" -> operator(sign, LOOSE, swapped(function("$HAS_ALL")));
      case "&&" -> operator(sign, LOOSE, function("LIST_HAS_ANY"));
      case "**" -> operator(sign, TIGHT, function("POWER"));
      case "|" -> operator(sign, LOOSE, function("BITOR"));
      case ">>" -> operator(sign, LOOSE, function("RIGHTSHIFT"));
      case "AT TIME ZONE" -> operator(sign, TIGHT, swapped(function("TIMEZONE")));
      default -> throw new IllegalArgumentException(sign);
    };
  }

  /** A call of a function that the validator will look up. */
  static SqlCall call(
      String name, SqlParserPos position, List<? extends @Nullable SqlNode> operands) {
    return new SqlUnresolvedFunction(
            new SqlIdentifier(name, position),
            null,
            null,
            null,
            null,
            SqlFunctionCategory.USER_DEFINED_FUNCTION)
        .createCall(position, operands);
  }

  /** Casts the last operand in a list of the operands and operators that have been read. */
  static void cast(List<@Nullable Object> read, SqlNode type) {
    read.add(castOf(takeOperand(read), type));
  }

  /** {@code value::type}. */
  static SqlNode castOf(SqlNode value, SqlNode type) {
    SqlParserPos position = value.getParserPosition().plus(type.getParserPosition());
    return type instanceof SqlDataTypeSpec spec
            && spec.getTypeNameSpec() instanceof SqlBasicTypeNameSpec basic
            && basic.getTypeName().toString().equals(SqlTypeName.DECIMAL.name())
            && basic.getPrecision() == RelDataType.PRECISION_NOT_SPECIFIED
        ? NumericCast.of(position, value)
        : SqlStdOperatorTable.CAST.createCall(
            position, hexadecimal(value, type), TextCast.mark(type));
  }

  /** The bytes that a text such as <code>'&#92;x4142'</code> spells, if it is cast to bytes. */
  private static SqlNode hexadecimal(SqlNode value, SqlNode type) {
    return type instanceof SqlDataTypeSpec spec
            && spec.getTypeName().toString().equals(SqlTypeName.VARBINARY.name())
            && value instanceof SqlCharStringLiteral text
            && text.getValueAs(String.class).matches("\\\\x(\\p{XDigit}{2})*+")
        ? SqlLiteral.createBinaryString(
            text.getValueAs(String.class).substring(2), value.getParserPosition())
        : value;
  }

  /** An item of a select list, which keeps its name if it is {@code column::type}. */
  static SqlNode named(SqlNode item) {
    SqlNode value = item;
    // CAST(x AS t) starts before its operand, and has no name.
    while (value instanceof SqlCall cast
        && (cast.getKind() == SqlKind.CAST || cast.getOperator() instanceof NumericCast)
        && cast.getParserPosition().startsAt(cast.operand(0).getParserPosition())) {
      value = cast.operand(0);
    }
    return item instanceof SqlCall && value instanceof SqlIdentifier column && !column.isStar()
        ? SqlStdOperatorTable.AS.createCall(
            item.getParserPosition(), item, column.getComponent(column.names.size() - 1))
        : item;
  }

  static void checkCollation(SqlIdentifier name) {
    if (!Util.last(name.names).matches("(?i)C|POSIX|binary")) {
      throw SqlPlace.error(
          name.getParserPosition(),
          ErrorCode.NOT_SUPPORTED,
          "Not supported: the collation "
              + name
              + ". Text compares by its code units, as with \"C\".");
    }
  }

  /** Slices the last operand that has been read. */
  static void slice(
      List<@Nullable Object> read,
      @Nullable SqlNode first,
      @Nullable SqlNode last,
      SqlParserPos end) {
    SqlNode list = takeOperand(read);
    SqlNode from = first != null ? first : SqlLiteral.createExactNumeric("1", end);
    SqlNode to =
        last != null ? last : SqlLiteral.createExactNumeric(String.valueOf(Integer.MAX_VALUE), end);
    read.add(call("$SLICE", list.getParserPosition().plus(end), List.of(list, from, to)));
  }

  /**
   * Removes what a suffix applies to: the last operand with its subscripts and fields, or the whole
   * of a test that ends in a word or a list, such as {@code x IS NULL} and {@code x IN (1, 2)}.
   */
  private static SqlNode takeOperand(List<@Nullable Object> read) {
    int start = read.size() - 1;
    SqlOperator before = operatorAt(read, start - 1);
    boolean test = operatorAt(read, start) != null || before instanceof SqlInOperator;
    if (test) {
      int weakest = SqlStdOperatorTable.NOT.getRightPrec();
      while (start > 0 && bindsAbove(operatorAt(read, start - 1), weakest)) {
        start--;
      }
    }
    while (!test && isAccess(operatorAt(read, start - 1))) {
      start -= 2;
    }
    List<@Nullable Object> operand = read.subList(start, read.size());
    SqlNode node = requireNonNull(SqlParserUtil.toTree(new ArrayList<>(operand)));
    operand.clear();
    return node;
  }

  private static boolean bindsAbove(@Nullable SqlOperator operator, int precedence) {
    return operator == null
        || Math.max(operator.getLeftPrec(), operator.getRightPrec()) > precedence;
  }

  private static boolean isAccess(@Nullable SqlOperator operator) {
    return operator != null && (operator.kind == SqlKind.DOT || operator.kind == SqlKind.ITEM);
  }

  private static @Nullable SqlOperator operatorAt(List<@Nullable Object> read, int index) {
    return index >= 0 && read.get(index) instanceof SqlParserUtil.ToTreeListItem item
        ? item.getOperator()
        : null;
  }

  private static Meaning matches(String flags) {
    return (position, text, pattern) ->
        call(
            "REGEXP_MATCHES",
            position,
            List.of(text, pattern, SqlLiteral.createCharString(flags, position)));
  }

  /** The function takes the steps of a path such as <code>'{a,0}'</code> one by one. */
  private static Meaning atPath(String function) {
    return (position, json, path) -> {
      String text =
          path instanceof SqlCharStringLiteral literal ? literal.getValueAs(String.class) : "";
      if (!text.matches("\\{[^\"{}\\\\]+}")) {
        throw SqlPlace.error(
            path.getParserPosition(),
            ErrorCode.NOT_SUPPORTED,
            "Not supported: a path that is not written as in '{a,0}'. Use json_extract_path.");
      }
      List<SqlNode> operands = new ArrayList<>(List.of(json));
      Splitter.on(',')
          .trimResults()
          .split(text.substring(1, text.length() - 1))
          .forEach(step -> operands.add(SqlLiteral.createCharString(step, position)));
      return call(function, position, operands);
    };
  }

  private static Meaning negated(Meaning test) {
    return (position, left, right) ->
        SqlStdOperatorTable.NOT.createCall(position, test.of(position, left, right));
  }

  private static Meaning function(String name) {
    return (position, left, right) -> call(name, position, List.of(left, right));
  }

  private static Meaning swapped(Meaning meaning) {
    return (position, left, right) -> meaning.of(position, right, left);
  }

  private static SqlBinaryOperator operator(String sign, int precedence, Meaning meaning) {
    return new SqlBinaryOperator(sign, SqlKind.OTHER, precedence, true, null, null, null) {
      @Override
      public SqlCall createCall(
          @Nullable SqlLiteral qualifier, SqlParserPos position, @Nullable SqlNode... operands) {
        return meaning.of(position, requireNonNull(operands[0]), requireNonNull(operands[1]));
      }
    };
  }
}
