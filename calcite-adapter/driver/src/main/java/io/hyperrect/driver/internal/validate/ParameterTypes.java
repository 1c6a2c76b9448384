package io.hyperrect.driver.internal.validate;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Ascii;
import com.google.common.collect.Lists;
import com.google.common.collect.Sets;
import io.hyperrect.driver.internal.calcitefix.CharPadding;
import io.hyperrect.driver.internal.time.TimeCoercion;
import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.function.scalar.SetFunctions;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCallBinding;
import org.apache.calcite.sql.SqlDataTypeSpec;
import org.apache.calcite.sql.SqlDynamicParam;
import org.apache.calcite.sql.SqlFunction;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.fun.SqlCase;
import org.apache.calcite.sql.fun.SqlQuantifyOperator;
import org.apache.calcite.sql.type.SqlOperandTypeChecker;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * The types of a statement's parameters, by their numbers. Calcite counts them in the order of the
 * tree, though rewrites move and copy them, and in many clauses it types them too late.
 */
public final class ParameterTypes {
  /** Ends the name of a parameter whose value may call for a plan with another type. */
  public static final String COMPUTED = " computed";

  private static final Set<SqlKind> COMPARISONS =
      Sets.union(
          EnumSet.of(SqlKind.BETWEEN, SqlKind.IN, SqlKind.NOT_IN, SqlKind.SOME, SqlKind.ALL),
          SqlKind.BINARY_COMPARISON);

  private static final Set<SqlKind> ARITHMETIC =
      EnumSet.of(SqlKind.PLUS, SqlKind.MINUS, SqlKind.TIMES, SqlKind.DIVIDE, SqlKind.MOD);

  /** The operands of these have one type. */
  private static final Set<String> UNIFORM = Set.of("GREATEST", "LEAST", "ARRAY", "NVL");

  private static final Set<SqlOperator> SERIES = Set.of(SetFunctions.SERIES, SetFunctions.RANGE);

  /** All choices of types are tried for up to so many parameters of a function. */
  private static final int MOST_TRIED = 4;

  private final SqlValidator validator;
  private final RelDataTypeFactory factory;
  private final TreeMap<Integer, SqlDynamicParam> written = new TreeMap<>();
  private final Map<Integer, RelDataType> types = new HashMap<>();
  private final Map<Integer, BigDecimal> wide;
  private final Set<Integer> computed = new HashSet<>();

  ParameterTypes(SqlValidator validator, Map<Integer, BigDecimal> wide) {
    this.wide = wide;
    this.validator = validator;
    this.factory = validator.getTypeFactory();
  }

  void add(SqlDynamicParam parameter) {
    written.putIfAbsent(parameter.getIndex(), parameter);
  }

  /** A field for each parameter. One that a rewrite has dropped takes any value, as text. */
  RelDataType rowType() {
    RelDataTypeFactory.Builder row = factory.builder();
    for (int i = 0; !written.isEmpty() && i <= written.lastKey(); i++) {
      RelDataType type = types.get(i);
      if (type == null && written.containsKey(i)) {
        type = validator.getValidatedNodeTypeIfKnown(written.get(i));
      }
      row.add(
          "?" + i + (computed.contains(i) ? COMPUTED : ""),
          type == null ? factory.createSqlType(SqlTypeName.VARCHAR) : type);
    }
    return row.build();
  }

  /** The type of a parameter, where Calcite proposes one. Text is neither cut nor padded. */
  RelDataType settle(SqlDynamicParam parameter, RelDataType proposed) {
    if (!proposed.equals(validator.getUnknownType())) {
      give(List.of(parameter), unbounded(proposed));
    }
    return types.getOrDefault(parameter.getIndex(), proposed);
  }

  /** Types the parameters among a call's operands by the others, or a copy of one as it was. */
  void resolve(SqlNode node, SqlValidatorScope scope) {
    if (written.isEmpty()) {
      return;
    }
    if (node instanceof SqlDynamicParam copy && types.containsKey(copy.getIndex())) {
      validator.setValidatedNodeType(copy, types.get(copy.getIndex()));
    } else if (node instanceof SqlCase choice) {
      List<SqlNode> results = new ArrayList<>(choice.getThenOperands());
      results.add(requireNonNull(choice.getElseOperand()));
      // COALESCE has become a CASE with such casts, whose kind Calcite 1.40 lacks.
      results.replaceAll(
          each ->
              each.getKind().name().equals("CAST_NOT_NULL") ? ((SqlCall) each).operand(0) : each);
      unify(results, false, scope);
    } else if (node instanceof SqlCall call && call.isA(COMPARISONS)) {
      compare(call, scope);
    } else if (node instanceof SqlCall call && hasOpen(call.getOperandList())) {
      resolveOperands(call, scope);
    }
  }

  private void resolveOperands(SqlCall call, SqlValidatorScope scope) {
    List<SqlNode> operands = call.getOperandList();
    String name = Ascii.toUpperCase(call.getOperator().getName());
    if (UNIFORM.contains(name)) {
      unify(operands, false, scope);
    } else if (name.matches("LAG|LEAD") && operands.size() == 3) {
      unify(List.of(operands.get(0), operands.get(2)), false, scope);
    } else if (name.matches("JSON_EXTRACT(_TEXT)?")
        && Util.last(operands) instanceof SqlDynamicParam key) {
      // A number is a place in an array, and a text is a key.
      computed.add(key.getIndex());
      give(
          List.of(key),
          factory.createSqlType(
              wide.containsKey(key.getIndex()) ? SqlTypeName.INTEGER : SqlTypeName.VARCHAR));
    } else if (name.equals("SUBSTRING")) {
      give(operands.subList(0, 1), factory.createSqlType(SqlTypeName.VARCHAR));
      give(operands, factory.createSqlType(SqlTypeName.INTEGER));
    } else if (SERIES.contains(call.getOperator())) {
      RelDataType other = common(operands, scope);
      if (other == null || SqlTypeUtil.isIntType(other)) {
        give(operands, other == null ? factory.createSqlType(SqlTypeName.BIGINT) : other);
      }
    } else if (name.matches("POWER|(PERCENTILE|QUANTILE)_(CONT|DISC)")) {
      give(operands, factory.createSqlType(SqlTypeName.DOUBLE));
    } else if (call.isA(ARITHMETIC)) {
      RelDataType other = common(operands, scope);
      if (other != null && SqlTypeUtil.isNumeric(other)) {
        widen(operands, other);
        give(operands, other);
      } else if (other != null && call.getKind() == SqlKind.PLUS && SqlTypeUtil.isDate(other)) {
        give(operands, factory.createSqlType(SqlTypeName.INTEGER));
      } else if (other != null
          && (call.getKind() == SqlKind.TIMES || call.getKind() == SqlKind.DIVIDE)) {
        give(operands, factory.createSqlType(SqlTypeName.DOUBLE));
      }
    } else if (name.equals("||") || name.equals("CONCAT")) {
      RelDataType other = common(operands, scope);
      if (other == null || SqlTypeUtil.inCharFamily(other)) {
        give(operands, factory.createSqlType(SqlTypeName.VARCHAR));
      }
    } else if (call.getKind() == SqlKind.CAST) {
      cast(call);
    } else if (call.getKind() == SqlKind.ITEM || name.equals("$SUBSCRIPT")) {
      if (SqlTypeUtil.isArray(validator.deriveType(scope, call.operand(0)))) {
        give(operands, factory.createSqlType(SqlTypeName.INTEGER));
      }
    } else if (call.getOperator() instanceof SqlFunction
        && call.getOperator().getOperandTypeInference() == null) {
      trySignature(call, scope);
    }
  }

  /** Rows are compared field by field, with each other, a list's or a query's. */
  private void compare(SqlCall call, SqlValidatorScope scope) {
    List<List<SqlNode>> rows = new ArrayList<>();
    SqlNode query = null;
    for (SqlNode operand : call.getOperandList()) {
      if (operand.isA(SqlKind.QUERY)) {
        query = operand;
      } else if (operand instanceof SqlNodeList list) {
        list.forEach(item -> rows.add(fieldsOf(item)));
      } else if (rows.isEmpty() || !(call.getOperator() instanceof SqlQuantifyOperator)) {
        rows.add(fieldsOf(operand));
      } else if (operand instanceof SqlCall list
          && list.getKind() == SqlKind.ARRAY_VALUE_CONSTRUCTOR) {
        list.getOperandList().forEach(item -> rows.add(fieldsOf(item)));
      } else if (hasOpen(rows.get(0))) {
        RelDataType element = validator.deriveType(scope, operand).getComponentType();
        give(rows.get(0), element == null ? null : unbounded(element));
      }
    }
    if (rows.stream().noneMatch(this::hasOpen)
        || rows.stream().anyMatch(row -> row.size() != rows.get(0).size())) {
      return;
    }
    RelDataType found = query == null ? null : validator.deriveType(scope, query);
    for (int i = 0; i < rows.get(0).size(); i++) {
      int field = i;
      List<SqlNode> values = rows.stream().map(row -> row.get(field)).toList();
      if (found == null) {
        unify(values, true, scope);
      } else if (found.isStruct() && i < found.getFieldCount()) {
        RelDataType column = found.getFieldList().get(i).getType();
        give(values, column.getSqlTypeName() == SqlTypeName.CHAR ? column : unbounded(column));
      }
    }
  }

  private static List<SqlNode> fieldsOf(SqlNode value) {
    return value instanceof SqlCall row && row.getKind() == SqlKind.ROW
        ? row.getOperandList()
        : List.of(value);
  }

  /** A parameter that is compared with a CHAR column is padded as that is. */
  private void unify(List<SqlNode> values, boolean compared, SqlValidatorScope scope) {
    RelDataType type = hasOpen(values) ? common(values, scope) : null;
    if (type == null) {
      return;
    }
    if (!compared) {
      widen(values, type);
    } else if (!values.stream().allMatch(each -> isOpen(each) || each instanceof SqlLiteral)) {
      give(values, CharPadding.common(factory, typesOf(values, scope)));
    }
    give(values, SqlTypeUtil.isInterval(type) ? IntervalType.INSTANCE : unbounded(type));
  }

  private @Nullable RelDataType common(List<SqlNode> values, SqlValidatorScope scope) {
    List<RelDataType> known = typesOf(values, scope);
    return known.isEmpty() ? null : factory.leastRestrictive(known);
  }

  /** The types of the values that have one. */
  private List<RelDataType> typesOf(List<SqlNode> values, SqlValidatorScope scope) {
    return values.stream()
        .filter(value -> !isOpen(value) && !SqlUtil.isNullLiteral(value, false))
        .map(value -> validator.deriveType(scope, value))
        .filter(type -> type.getSqlTypeName() != SqlTypeName.UNKNOWN)
        .toList();
  }

  /** Calcite would give the parameter the cast's type, and then see nothing to cut or round. */
  private void cast(SqlCall cast) {
    if (cast.operand(1) instanceof SqlDataTypeSpec target) {
      RelDataType type = target.deriveType(validator, true);
      if (SqlTypeUtil.isCharacter(type)) {
        give(cast.getOperandList(), unbounded(type));
      } else if (SqlTypeUtil.isDatetime(type)) {
        RelDataType full = factory.createSqlType(type.getSqlTypeName());
        if (type.getPrecision() < full.getPrecision()) {
          cast.setOperand(
              0, TimeCoercion.cast(cast.operand(0), factory.createTypeWithNullability(full, true)));
        }
      }
    }
  }

  /** Each parameter is a text or an integer, if the function takes just one such choice. */
  private void trySignature(SqlCall call, SqlValidatorScope scope) {
    SqlOperandTypeChecker checker = call.getOperator().getOperandTypeChecker();
    List<SqlNode> open = call.getOperandList().stream().filter(this::isOpen).toList();
    if (checker == null
        || open.size() > MOST_TRIED
        || !checker.getOperandCountRange().isValidCount(call.operandCount())) {
      return;
    }
    SqlCallBinding uncoerced =
        new SqlCallBinding(validator, scope, call) {
          @Override
          public boolean isTypeCoercionEnabled() {
            return false;
          }
        };
    List<RelDataType> choices =
        List.of(
            factory.createSqlType(SqlTypeName.VARCHAR), factory.createSqlType(SqlTypeName.INTEGER));
    List<List<RelDataType>> fitting = new ArrayList<>();
    for (List<RelDataType> choice :
        Lists.cartesianProduct(Collections.nCopies(open.size(), choices))) {
      for (int i = 0; i < open.size(); i++) {
        validator.setValidatedNodeType(open.get(i), choice.get(i));
      }
      if (checker.checkOperandTypes(uncoerced, false)) {
        fitting.add(choice);
      }
    }
    open.forEach(validator::removeValidatedNodeType);
    for (int i = 0; fitting.size() == 1 && i < open.size(); i++) {
      give(List.of(open.get(i)), fitting.get(0).get(i));
    }
  }

  /** Gives a DECIMAL the digits of its value, or the result's type would round it. */
  private void widen(List<SqlNode> values, RelDataType type) {
    for (SqlNode each : values) {
      if (SqlTypeUtil.isDecimal(type) && each instanceof SqlDynamicParam open && isOpen(open)) {
        computed.add(open.getIndex());
        BigDecimal value = wide.get(open.getIndex());
        if (value != null) {
          int scale = Math.max(value.scale(), type.getScale());
          int digits = Math.max(value.precision() - value.scale(), 0) + scale;
          give(
              List.of(open),
              factory.createSqlType(
                  SqlTypeName.DECIMAL,
                  Math.min(digits, HyperrectTypeSystem.DIGITS),
                  Math.min(scale, HyperrectTypeSystem.DIGITS)));
        }
      }
    }
  }

  private void give(List<SqlNode> values, @Nullable RelDataType type) {
    for (SqlNode value : values) {
      if (type != null && value instanceof SqlDynamicParam parameter) {
        validator.setValidatedNodeType(
            parameter,
            types.computeIfAbsent(
                parameter.getIndex(), unused -> factory.createTypeWithNullability(type, true)));
      }
    }
  }

  private RelDataType unbounded(RelDataType type) {
    return SqlTypeUtil.isCharacter(type) ? factory.createSqlType(SqlTypeName.VARCHAR) : type;
  }

  private boolean hasOpen(List<SqlNode> values) {
    return values.stream().anyMatch(this::isOpen);
  }

  private boolean isOpen(@Nullable SqlNode value) {
    return value instanceof SqlDynamicParam parameter && !types.containsKey(parameter.getIndex());
  }
}
