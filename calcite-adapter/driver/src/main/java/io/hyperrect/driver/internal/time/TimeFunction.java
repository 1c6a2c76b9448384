package io.hyperrect.driver.internal.time;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Maps;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCallBinding;
import org.apache.calcite.sql.SqlDynamicParam;
import org.apache.calcite.sql.SqlFunction;
import org.apache.calcite.sql.SqlFunctionCategory;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlLibraryOperators;
import org.apache.calcite.sql.type.OperandTypes;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlUserDefinedFunction;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorScope;

/**
 * The name of one of {@link NamedTimeCalls}. {@link TimeCalls} gives a call its type and meaning.
 */
public final class TimeFunction extends SqlFunction {
  private static final Map<String, SqlOperator> BY_NAME =
      Maps.toMap(NamedTimeCalls.SIGNATURES.keySet(), TimeFunction::new);

  /** Calcite's versions of these lose microseconds, or depend on the JVM's zone. */
  private static final Set<SqlOperator> REPLACED =
      ImmutableSet.of(
          SqlLibraryOperators.DATE_PART,
          SqlLibraryOperators.TO_CHAR_PG,
          SqlLibraryOperators.TO_DATE_PG,
          SqlLibraryOperators.TO_TIMESTAMP_PG);

  private TimeFunction(String name) {
    super(
        name,
        SqlKind.OTHER_FUNCTION,
        null,
        TimeFunction::inferTypes,
        OperandTypes.VARIADIC,
        SqlFunctionCategory.TIMEDATE);
  }

  public static Collection<SqlOperator> all() {
    return BY_NAME.values();
  }

  /** The operator itself, or ours that takes its place. */
  public static SqlOperator replace(SqlOperator operator) {
    // Calcite 1.40 has no constant for AGE.
    boolean age = operator.getName().equals("AGE") && !(operator instanceof SqlUserDefinedFunction);
    return age || REPLACED.contains(operator)
        ? requireNonNull(BY_NAME.get(operator.getName()))
        : operator;
  }

  /** The validator asks only when it has found no meaning for these arguments. */
  @Override
  public RelDataType deriveType(SqlValidator validator, SqlValidatorScope scope, SqlCall call) {
    throw new SqlCallBinding(validator, scope, call).newValidationSignatureError();
  }

  @Override
  public String getSignatureTemplate(int operandCount) {
    return IntStream.rangeClosed(1, operandCount)
        .mapToObj(i -> "{" + i + "}")
        .collect(Collectors.joining(", ", "{0}(", ")"));
  }

  @Override
  public String getAllowedSignatures(String name) {
    return name + "(" + NamedTimeCalls.SIGNATURES.get(getName()) + ")";
  }

  /** A parameter is a number where the function makes a time, and otherwise text. */
  private static void inferTypes(SqlCallBinding call, RelDataType result, RelDataType[] inferred) {
    boolean makes = call.getOperator().getName().startsWith("MAKE_");
    for (int i = 0; i < inferred.length; i++) {
      if (call.operand(i) instanceof SqlDynamicParam) {
        inferred[i] =
            call.getTypeFactory().createSqlType(makes ? SqlTypeName.INTEGER : SqlTypeName.VARCHAR);
      }
    }
  }
}
