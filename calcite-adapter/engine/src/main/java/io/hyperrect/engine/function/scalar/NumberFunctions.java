package io.hyperrect.engine.function.scalar;

import static org.apache.calcite.sql.type.SqlTypeFamily.INTEGER;
import static org.apache.calcite.sql.type.SqlTypeFamily.NUMERIC;

import com.google.common.math.BigIntegerMath;
import com.google.common.math.LongMath;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.function.DoublePredicate;
import java.util.function.DoubleUnaryOperator;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlReturnTypeInference;
import org.apache.calcite.sql.type.SqlTypeName;

/** PostgreSQL's functions on numbers that Calcite lacks, and a few of DuckDB's. */
final class NumberFunctions {
  private static final int DECIMAL_DIGITS = 38;

  /** The factorial of the next number has more digits than a DECIMAL. */
  private static final int LARGEST_FACTORIAL = 33;

  private static final SqlReturnTypeInference WHOLE_DECIMAL =
      call -> call.getTypeFactory().createSqlType(SqlTypeName.DECIMAL, DECIMAL_DIGITS, 0);

  private NumberFunctions() {}

  static List<ScalarFunction> all() {
    return List.of(
        ScalarFunction.named("GCD", INTEGER, INTEGER)
            .returns(ReturnTypes.LEAST_RESTRICTIVE)
            .body(a -> gcd(a.integer(0), a.integer(1))),
        ScalarFunction.named("LCM", INTEGER, INTEGER)
            .returns(SqlTypeName.BIGINT)
            .body(a -> lcm(a.integer(0), a.integer(1))),
        ScalarFunction.named("FACTORIAL", INTEGER)
            .returns(WHOLE_DECIMAL)
            .body(a -> factorial(a.integer(0))),
        ScalarFunction.named("DIV", NUMERIC, NUMERIC)
            .returns(WHOLE_DECIMAL)
            .body(a -> a.decimal(0).divide(a.decimal(1), 0, RoundingMode.DOWN)),
        ScalarFunction.named("WIDTH_BUCKET", NUMERIC, NUMERIC, NUMERIC, INTEGER)
            .returns(SqlTypeName.INTEGER)
            .body(NumberFunctions::bucket),
        ScalarFunction.named("TO_HEX", INTEGER)
            .returns(SqlTypeName.VARCHAR)
            .body(
                a ->
                    a.value(0) instanceof Long wide
                        ? Long.toHexString(wide)
                        : Integer.toHexString((int) a.integer(0))),
        ScalarFunction.named("LOG2", NUMERIC)
            .returns(SqlTypeName.DOUBLE)
            .kernel(NumberFunctions.each(NumberFunctions::log2))
            .body(a -> log2(positive(a.real(0)))),
        test("ISNAN", Double::isNaN),
        test("ISINF", Double::isInfinite));
  }

  private static ScalarFunction test(String name, DoublePredicate test) {
    return ScalarFunction.named(name, NUMERIC)
        .returns(SqlTypeName.BOOLEAN)
        .body(a -> test.test(a.real(0)));
  }

  private static ScalarFunction.Kernel each(DoubleUnaryOperator function) {
    return (arguments, type) -> Numerics.map(arguments.get(0), function);
  }

  private static long gcd(long a, long b) {
    return LongMath.gcd(Math.absExact(a), Math.absExact(b));
  }

  private static long lcm(long a, long b) {
    return a == 0 || b == 0 ? 0 : Math.absExact(Math.multiplyExact(a / gcd(a, b), b));
  }

  private static BigDecimal factorial(long n) {
    if (n < 0 || n > LARGEST_FACTORIAL) {
      throw new HyperrectException(
          n < 0 ? ErrorCode.INVALID_VALUE : ErrorCode.NUMERIC_OVERFLOW,
          "FACTORIAL takes a number from 0 to " + LARGEST_FACTORIAL + ", and not " + n);
    }
    return new BigDecimal(BigIntegerMath.factorial((int) n));
  }

  /** The exponent is taken apart, so that a power of two has an exact logarithm. */
  private static double log2(double x) {
    int exponent = x < 0.5 || x >= 2 ? Math.getExponent(x) : 0;
    return exponent + Math.log(Math.scalb(x, -exponent)) / Math.log(2);
  }

  private static double positive(double x) {
    if (x <= 0) {
      throw new HyperrectException(ErrorCode.INVALID_VALUE, "Cannot take the logarithm of " + x);
    }
    return x;
  }

  private static long bucket(Arguments arguments) {
    long count = arguments.integer(3);
    double value = arguments.real(0);
    double width = arguments.real(2) - arguments.real(1);
    if (count <= 0 || width == 0 || !Double.isFinite(width) || Double.isNaN(value)) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE,
          "WIDTH_BUCKET takes a number, two different finite bounds and a positive count");
    } else if (Double.isInfinite(value)) {
      return value > 0 == width > 0 ? count + 1 : 0;
    }
    BigDecimal low = arguments.decimal(1);
    BigDecimal before =
        arguments
            .decimal(0)
            .subtract(low)
            .multiply(BigDecimal.valueOf(count))
            .divide(arguments.decimal(2).subtract(low), 0, RoundingMode.FLOOR);
    return before.signum() < 0 ? 0 : before.min(BigDecimal.valueOf(count)).longValue() + 1;
  }
}
