package io.hyperrect.driver.internal.aggregate;

import com.google.common.base.Enums;
import io.hyperrect.driver.internal.time.TimeSums;
import io.hyperrect.engine.operator.window.WindowKind;
import io.hyperrect.internal.rex.AggregateKind;
import java.util.List;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.sql.ExplicitOperatorBinding;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlFunctionCategory;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlOperatorBinding;
import org.apache.calcite.sql.fun.SqlBasicAggFunction;
import org.apache.calcite.sql.type.OperandTypes;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlOperandTypeChecker;
import org.apache.calcite.sql.type.SqlOperandTypeInference;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.util.Optionality;
import org.apache.calcite.util.Static;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * A function before OVER, with the clauses that Calcite's plans have no place for. Its operands are
 * the function's arguments, the keys of its own ORDER BY, and its FILTER. Calcite knows nothing of
 * it, and so neither rewrites it nor takes an empty frame for impossible.
 */
public final class WindowFunction extends SqlAggFunction implements TimeSums.Windowed {
  private final WindowKind windowKind;
  private final SqlAggFunction function;
  private final int argumentCount;
  private final List<RelFieldCollation> order;
  private final boolean filtered;
  private final boolean ignoreNulls;

  /** The name tells all clauses apart, since Calcite compares functions by their names. */
  WindowFunction(
      WindowKind kind,
      SqlAggFunction function,
      int argumentCount,
      List<RelFieldCollation> order,
      boolean filtered,
      boolean ignoreNulls) {
    super(
        function.getName()
            + (order.isEmpty() ? "" : " ORDER BY " + order)
            + (filtered ? " FILTER" : "")
            + (ignoreNulls ? " IGNORE NULLS" : ""),
        null,
        SqlKind.OTHER_FUNCTION,
        null,
        null,
        OperandTypes.VARIADIC,
        SqlFunctionCategory.SYSTEM,
        false,
        false,
        Optionality.FORBIDDEN);
    this.windowKind = kind;
    this.function = function;
    this.argumentCount = argumentCount;
    this.order = order;
    this.filtered = filtered;
    this.ignoreNulls = ignoreNulls;
  }

  /** The function of a call, also of one that a rule has made. Null if only Calcite computes it. */
  public static @Nullable WindowFunction of(RexOver over) {
    SqlAggFunction function = over.getAggOperator();
    if (function instanceof WindowFunction own) {
      return own;
    }
    WindowKind kind = kindOf(function);
    return kind == null
        ? null
        : new WindowFunction(
            kind,
            function,
            over.getOperands().size(),
            List.of(),
            false,
            over.ignoreNulls() && kind.picksValue());
  }

  static @Nullable WindowKind kindOf(SqlOperator operator) {
    if (!(operator instanceof SqlAggFunction function)) {
      return null;
    } else if (AggregateKind.of(function) != null || function.getKind() == SqlKind.AVG) {
      return WindowKind.AGGREGATE;
    }
    return Enums.getIfPresent(WindowKind.class, function.getKind().name()).orNull();
  }

  @Override
  public WindowFunction with(SqlAggFunction aggregate) {
    return new WindowFunction(windowKind, aggregate, argumentCount, order, filtered, ignoreNulls);
  }

  public WindowKind windowKind() {
    return windowKind;
  }

  @Override
  public SqlAggFunction function() {
    return function;
  }

  public int argumentCount() {
    return argumentCount;
  }

  /** Keys among the operands. */
  public List<RelFieldCollation> order() {
    return order;
  }

  /** Whether the last operand is a filter. */
  public boolean isFiltered() {
    return filtered;
  }

  public boolean ignoresNulls() {
    return ignoreNulls;
  }

  @Override
  public RelDataType deriveType(SqlValidator validator, SqlValidatorScope scope, SqlCall call) {
    for (SqlNode operand : call.getOperandList()) {
      validator.setValidatedNodeType(operand, validator.deriveType(scope, operand));
    }
    if (filtered
        && !SqlTypeUtil.isBoolean(validator.deriveType(scope, Util.last(call.getOperandList())))) {
      throw validator.newValidationError(
          Util.last(call.getOperandList()), Static.RESOURCE.condMustBeBoolean("FILTER"));
    }
    SqlAggFunction signature = signature();
    SqlCall plain =
        signature.createCall(
            call.getParserPosition(), call.getOperandList().subList(0, argumentCount));
    boolean ofTimes =
        argumentCount == 1
            && TimeSums.isOne(function, validator.deriveType(scope, call.operand(0)));
    if (!ofTimes && (argumentCount > 0 || function.getKind() != SqlKind.COUNT)) {
      signature.validateOperands(validator, scope, plain);
    }
    for (int i = 0; i < argumentCount; i++) {
      // The check may have added casts.
      call.setOperand(i, plain.operand(i));
    }
    return validateOperands(validator, scope, call);
  }

  @Override
  public RelDataType inferReturnType(SqlOperatorBinding call) {
    RelDataTypeFactory types = call.getTypeFactory();
    List<RelDataType> arguments = call.collectOperandTypes().subList(0, argumentCount);
    RelDataType type =
        switch (windowKind) {
          case ROW_NUMBER, RANK, DENSE_RANK, NTILE -> types.createSqlType(SqlTypeName.BIGINT);
          case PERCENT_RANK, CUME_DIST -> types.createSqlType(SqlTypeName.DOUBLE);
          case AGGREGATE ->
              function.inferReturnType(new ExplicitOperatorBinding(types, function, arguments));
          default -> argumentCount < 3 ? arguments.get(0) : withDefault(call, arguments);
        };
    boolean nullable =
        switch (windowKind) {
          case AGGREGATE -> AggregateKind.of(function) != AggregateKind.COUNT;
          case NTILE -> arguments.get(0).isNullable();
          default -> windowKind.picksValue();
        };
    return types.createTypeWithNullability(type, nullable);
  }

  @Override
  public SqlOperandTypeInference getOperandTypeInference() {
    return (call, result, operands) -> {
      RelDataType count = call.getTypeFactory().createSqlType(SqlTypeName.BIGINT);
      for (int i = 0; i < operands.length; i++) {
        operands[i] = SqlTypeUtil.deriveType(call, call.operand(i));
        if (windowKind != WindowKind.AGGREGATE
            && operands[i].equals(call.getValidator().getUnknownType())) {
          operands[i] = i == 2 ? operands[0] : count;
        }
      }
    };
  }

  private RelDataType withDefault(SqlOperatorBinding call, List<RelDataType> arguments) {
    RelDataType common =
        call.getTypeFactory().leastRestrictive(List.of(arguments.get(0), arguments.get(2)));
    // A default such as '2024-01-31' for a date is cast to the value's type.
    return common == null
            || (SqlTypeUtil.inCharFamily(arguments.get(2))
                && !SqlTypeUtil.inCharFamily(arguments.get(0))
                && !SqlTypeUtil.isNull(arguments.get(0)))
        ? arguments.get(0)
        : common;
  }

  /** Calcite's own signatures take only literals for counts, and no default of another type. */
  private SqlAggFunction signature() {
    SqlOperandTypeChecker operands =
        switch (windowKind) {
          case NTILE -> OperandTypes.INTEGER;
          case LAG, LEAD ->
              OperandTypes.family(
                  List.of(SqlTypeFamily.ANY, SqlTypeFamily.INTEGER, SqlTypeFamily.ANY), i -> i > 0);
          case NTH_VALUE -> OperandTypes.family(SqlTypeFamily.ANY, SqlTypeFamily.INTEGER);
          default -> null;
        };
    return operands == null
        ? function
        : SqlBasicAggFunction.create(
            function.getName(), SqlKind.OTHER_FUNCTION, ReturnTypes.ARG0, operands);
  }
}
