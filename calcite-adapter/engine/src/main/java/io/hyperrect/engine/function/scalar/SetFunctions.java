package io.hyperrect.engine.function.scalar;

import static java.util.Objects.requireNonNull;
import static org.apache.calcite.sql.type.SqlTypeFamily.ANY;
import static org.apache.calcite.sql.type.SqlTypeFamily.ARRAY;
import static org.apache.calcite.sql.type.SqlTypeFamily.NUMERIC;

import com.google.common.collect.Lists;
import io.hyperrect.engine.data.column.Series;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlOperatorBinding;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Util;

/** The functions that give several rows. Each is UNNEST of a list. */
public final class SetFunctions {
  /** UNNEST in a select list. It stands in the list only until the plan's node is made. */
  public static final ScalarFunction UNNEST =
      ScalarFunction.named("UNNEST", ARRAY)
          .returns(call -> Elements.type(call, 0))
          .nullable()
          .asVolatile()
          .body(
              arguments -> {
                throw misplaced();
              });

  /** Lists side by side, as one list of rows. NULL fills the places that a shorter one lacks. */
  public static final ScalarFunction ZIP =
      ScalarFunction.named("$ZIP", ARRAY)
          .repeating()
          .returns(SetFunctions::zipType)
          .takesNull()
          .body(SetFunctions::zip);

  /** The values of GENERATE_SERIES, as a list. */
  public static final ScalarFunction SERIES = series("$GENERATE_SERIES", 1, true);

  /** DuckDB's RANGE, which stops before its end, and starts at 0 unless told otherwise. */
  public static final ScalarFunction RANGE = series("RANGE", 2, false);

  private static final ScalarFunction INTEGERS = integers("$INTEGER_SERIES", false);
  private static final ScalarFunction BIGINTS = integers("$BIGINT_SERIES", true);

  private static final ScalarFunction DECIMALS =
      ScalarFunction.named("$DECIMAL_SERIES", NUMERIC, NUMERIC, NUMERIC)
          .body(a -> decimals(a.decimal(0), a.decimal(1), a.decimal(2)));

  private SetFunctions() {}

  static List<ScalarFunction> all() {
    return List.of(UNNEST, ZIP, SERIES, RANGE, INTEGERS, BIGINTS, DECIMALS, TimeSeries.FUNCTION);
  }

  public static HyperrectException misplaced() {
    return new HyperrectException(
        ErrorCode.INVALID_QUERY,
        "UNNEST and GENERATE_SERIES give several rows, so they belong in FROM or in a select list,"
            + " outside aggregates and CASE");
  }

  private static RelDataType zipType(SqlOperatorBinding call) {
    RelDataTypeFactory types = call.getTypeFactory();
    RelDataTypeFactory.Builder row = types.builder();
    for (int i = 0; i < call.getOperandCount(); i++) {
      row.add(
          SqlUtil.deriveAliasFromOrdinal(i),
          types.createTypeWithNullability(Elements.type(call, i), true));
    }
    return types.createArrayType(row.build(), -1);
  }

  private static List<?> zip(Arguments arguments) {
    List<List<?>> lists =
        IntStream.range(0, arguments.count())
            .<List<?>>mapToObj(i -> arguments.orNull(i) == null ? List.of() : arguments.list(i))
            .toList();
    return Lists.transform(
        Util.range(lists.stream().mapToInt(List::size).max().orElse(0)),
        index -> lists.stream().map(list -> index < list.size() ? list.get(index) : null).toList());
  }

  private static ScalarFunction series(String name, int optional, boolean closed) {
    return ScalarFunction.named(name, ANY, ANY, ANY)
        .optional(optional)
        .returns(call -> seriesType(call, closed))
        .macro((builder, call) -> expand(builder, call, closed));
  }

  private static ScalarFunction integers(String name, boolean wide) {
    return ScalarFunction.named(name, NUMERIC, NUMERIC, NUMERIC, ANY)
        .body(
            a -> {
              long step = a.integer(2);
              long last =
                  Math.subtractExact(a.integer(1), a.value(3).equals(true) ? 0 : Long.signum(step));
              return new Series(a.integer(0), last, step, wide);
            });
  }

  private static List<?> decimals(BigDecimal first, BigDecimal last, BigDecimal step) {
    return Lists.transform(
        Util.range(Series.count(first, last, step)),
        index -> first.add(step.multiply(BigDecimal.valueOf(index))));
  }

  private static RelDataType seriesType(SqlOperatorBinding call, boolean closed) {
    RelDataTypeFactory types = call.getTypeFactory();
    RelDataType time = TimeSeries.elementType(call);
    if (time != null) {
      return types.createArrayType(time, -1);
    }
    List<RelDataType> given = new ArrayList<>();
    for (int i = 0; i < call.getOperandCount(); i++) {
      if (!call.isOperandNull(i, false)) {
        given.add(call.getOperandType(i));
      }
    }
    if (!given.stream().allMatch(closed ? SqlTypeUtil::isExactNumeric : SqlTypeUtil::isIntType)) {
      throw NestedAccess.invalid(
          call, "A series is of exact numbers, or of times with an interval, and not of " + given);
    }
    given.add(types.createSqlType(closed ? SqlTypeName.INTEGER : SqlTypeName.BIGINT));
    RelDataType element = requireNonNull(types.leastRestrictive(given));
    return types.createArrayType(types.createTypeWithNullability(element, false), -1);
  }

  private static RexNode expand(RexBuilder builder, RexCall call, boolean closed) {
    if (Timestamps.isTimestamp(requireNonNull(call.getType().getComponentType()))) {
      return TimeSeries.expand(builder, call, closed);
    }
    List<RexNode> operands = new ArrayList<>(call.getOperands());
    if (operands.size() == 1) {
      operands.add(0, builder.makeExactLiteral(BigDecimal.ZERO));
    }
    if (operands.size() == 2) {
      operands.add(builder.makeExactLiteral(BigDecimal.ONE));
    }
    SqlTypeName element = requireNonNull(call.getType().getComponentType()).getSqlTypeName();
    if (element == SqlTypeName.DECIMAL) {
      return builder.makeCall(call.getType(), DECIMALS, operands);
    }
    operands.add(builder.makeLiteral(closed));
    return builder.makeCall(
        call.getType(), element == SqlTypeName.BIGINT ? BIGINTS : INTEGERS, operands);
  }
}
