package io.hyperrect.driver.internal.shorthand;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Ascii;
import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.driver.internal.time.TimeCoercion;
import io.hyperrect.engine.data.type.JsonTextType;
import io.hyperrect.engine.function.scalar.ScalarFunctions;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.SqlBasicCall;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlDataTypeSpec;
import org.apache.calcite.sql.SqlDynamicParam;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.fun.SqlCase;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorScope;

/** The calls whose meaning PostgreSQL chooses by the types of their operands. */
public final class TypedCalls {
  private static final Set<SqlKind> ON_NUMBERS =
      EnumSet.of(
          SqlKind.SUM, SqlKind.AVG, SqlKind.BIT_AND, SqlKind.BIT_OR, SqlKind.BIT_XOR, SqlKind.MOD);
  private static final Set<SqlKind> PRODUCTS = EnumSet.of(SqlKind.TIMES, SqlKind.DIVIDE);

  private static final Set<String> ROUNDINGS = Set.of("ROUND", "TRUNC", "TRUNCATE");

  private TypedCalls() {}

  /**
   * Resolves {@code LENGTH(bytes)}, {@code list::text}, {@code list || element} and {@code
   * SUBSTRING(text FROM pattern)}.
   */
  public static void resolve(SqlBasicCall call, SqlValidatorScope scope) {
    if (call.getOperator().getName().matches("GREATEST|LEAST")) {
      typeTexts(
              call.getOperandList(),
              scope,
              (type, text) ->
                  SqlTypeUtil.isIntType(type)
                      || SqlTypeUtil.isApproximateNumeric(type)
                      || spellsTime(type, text))
          .forEach(call::setOperand);
    }
    typeIntegers(call, scope);
    refuseUnfit(call, scope);
    JsonOperands.resolve(call, scope);
    hideFactors(call);
    if (isCastOfListToText(call, scope)) {
      call.setOperand(
          0,
          ScalarFunctions.get("$LIST_TEXT")
              .createCall(call.getParserPosition(), call.<SqlNode>operand(0)));
    }
    if (call.operandCount() == 1
        && call.getOperator().getName().equalsIgnoreCase("LENGTH")
        && SqlTypeUtil.isBinary(scope.getValidator().deriveType(scope, call.operand(0)))) {
      call.setOperator(SqlStdOperatorTable.OCTET_LENGTH);
    }
    boolean joins = call.getOperator().equals(SqlStdOperatorTable.CONCAT);
    if (call.operandCount() != 2
        || !(joins || call.getOperator().equals(SqlStdOperatorTable.SUBSTRING))) {
      return;
    }
    RelDataType left = scope.getValidator().deriveType(scope, call.operand(0));
    RelDataType right = scope.getValidator().deriveType(scope, call.operand(1));
    if (!joins && SqlTypeUtil.inCharFamily(right)) {
      call.setOperator(ScalarFunctions.get("$SUBSTRING_MATCH"));
    } else if (joins && isElement(right, left)) {
      call.setOperator(ScalarFunctions.get("LIST_APPEND"));
    } else if (joins && isElement(left, right)) {
      call.setOperator(ScalarFunctions.get("LIST_PREPEND"));
    }
  }

  /** In {@code COALESCE(day, '2000-01-01')} the text is a date. Calcite makes the dates text. */
  public static void resolve(SqlCase choice, SqlValidatorScope scope) {
    SqlNodeList results = choice.getThenOperands();
    List<SqlNode> all = new ArrayList<>(results);
    all.add(requireNonNull(choice.getElseOperand()));
    typeTexts(all, scope, TypedCalls::spellsTime)
        .forEach(
            (place, value) -> {
              if (place < results.size()) {
                results.set(place, value);
              } else {
                choice.setOperand(3, value);
              }
            });
  }

  /** Calcite cannot compile these on a column of plain NULL, or with a text for the digits. */
  private static void typeIntegers(SqlCall call, SqlValidatorScope scope) {
    boolean rounds = ROUNDINGS.contains(Ascii.toUpperCase(call.getOperator().getName()));
    for (int i = rounds ? 1 : 0; (rounds || call.isA(ON_NUMBERS)) && i < call.operandCount(); i++) {
      SqlNode operand = call.operand(i);
      if (operand instanceof SqlIdentifier name && name.isStar()) {
        return;
      }
      SqlValidator validator = scope.getValidator();
      RelDataType type = validator.deriveType(scope, operand);
      if (rounds ? SqlTypeUtil.inCharFamily(type) : SqlTypeUtil.isNull(type)) {
        RelDataTypeFactory types = validator.getTypeFactory();
        call.setOperand(
            i,
            TimeCoercion.cast(
                operand,
                types.createTypeWithNullability(
                    types.createSqlType(SqlTypeName.INTEGER), type.isNullable())));
      }
    }
  }

  /** For the sign of a product, Calcite looks through casts and takes any literal for a number. */
  private static void hideFactors(SqlCall call) {
    for (int i = 0; call.isA(PRODUCTS) && i < call.operandCount(); i++) {
      SqlNode value = call.operand(i);
      while (value.getKind() == SqlKind.CAST) {
        value = ((SqlCall) value).operand(0);
      }
      if (!value.equals(call.operand(i))
          && value instanceof SqlLiteral literal
          && SqlTypeName.BOOLEAN == literal.getTypeName()) {
        call.setOperand(
            i,
            SqlStdOperatorTable.UNARY_PLUS.createCall(
                value.getParserPosition(), call.<SqlNode>operand(i)));
      }
    }
  }

  private static void refuseUnfit(SqlCall call, SqlValidatorScope scope) {
    boolean rounds = call.isA(Set.of(SqlKind.CEIL, SqlKind.FLOOR)) && call.operandCount() == 1;
    boolean triesList =
        call.getKind() == SqlKind.SAFE_CAST
            && call.operand(1) instanceof SqlDataTypeSpec target
            && target.getTypeName().toString().equals(SqlTypeName.ARRAY.name());
    if (!rounds && !triesList) {
      return;
    }
    RelDataType type = scope.getValidator().deriveType(scope, call.operand(0));
    if (rounds
        ? SqlTypeUtil.isInterval(type)
        : SqlTypeUtil.inCharFamily(type) && !(type instanceof JsonTextType)) {
      throw SqlPlace.error(
          call.getParserPosition(),
          ErrorCode.NOT_SUPPORTED,
          "Not supported: "
              + call.getOperator().getName()
              + (rounds
                  ? " of an interval. Round a part of it, from EXTRACT."
                  : " of text to a list. Use CAST."));
    }
  }

  private static boolean isCastOfListToText(SqlCall call, SqlValidatorScope scope) {
    return call.getKind() == SqlKind.CAST
        && call.operand(1) instanceof SqlDataTypeSpec type
        && type.getTypeName().toString().equals(SqlTypeName.VARCHAR.name())
        && SqlTypeUtil.isArray(scope.getValidator().deriveType(scope, call.operand(0)));
  }

  private static boolean spellsTime(RelDataType type, String text) {
    return SqlTypeUtil.isDatetime(type)
        && type.getSqlTypeName() != SqlTypeName.TIME
        && text.matches(
            "-?infinity|now|today|yesterday|tomorrow|\\d{4}-\\d\\d-\\d\\d"
                + (SqlTypeUtil.isDate(type) ? "" : "([ T]\\d\\d:.*)?"));
  }

  /** By their places, the texts among some values as casts to the others' type, if all fit that. */
  private static Map<Integer, SqlNode> typeTexts(
      List<SqlNode> values, SqlValidatorScope scope, BiPredicate<RelDataType, String> fits) {
    if (values.stream().noneMatch(SqlCharStringLiteral.class::isInstance)) {
      return Map.of();
    }
    SqlValidator validator = scope.getValidator();
    List<RelDataType> others =
        values.stream()
            .filter(
                value ->
                    !(value instanceof SqlCharStringLiteral
                        || value instanceof SqlDynamicParam
                        || SqlUtil.isNullLiteral(value, false)))
            .map(value -> validator.deriveType(scope, value))
            .toList();
    RelDataType type =
        others.isEmpty() ? null : validator.getTypeFactory().leastRestrictive(others);
    Map<Integer, SqlNode> casts = new HashMap<>();
    for (int i = 0; type != null && i < values.size(); i++) {
      if (values.get(i) instanceof SqlCharStringLiteral text) {
        if (!fits.test(type, text.getValueAs(String.class))) {
          return Map.of();
        }
        casts.put(
            i,
            TimeCoercion.cast(
                text, validator.getTypeFactory().createTypeWithNullability(type, false)));
      }
    }
    return casts;
  }

  private static boolean isElement(RelDataType value, RelDataType list) {
    return SqlTypeUtil.isArray(list)
        && SqlTypeUtil.isAtomic(value)
        && !SqlTypeUtil.isNull(value)
        && !(value instanceof JsonTextType);
  }
}
