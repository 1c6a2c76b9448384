package io.hyperrect.driver.internal.calcitefix;

import java.math.BigDecimal;
import java.util.List;
import org.apache.calcite.adapter.enumerable.AggAddContext;
import org.apache.calcite.adapter.enumerable.AggContext;
import org.apache.calcite.adapter.enumerable.AggImplementor;
import org.apache.calcite.adapter.enumerable.AggResetContext;
import org.apache.calcite.adapter.enumerable.AggResultContext;
import org.apache.calcite.adapter.enumerable.EnumUtils;
import org.apache.calcite.adapter.enumerable.StrictAggImplementor;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.schema.FunctionParameter;
import org.apache.calcite.schema.ImplementableAggFunction;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.InferTypes;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlUserDefinedAggFunction;
import org.apache.calcite.util.Optionality;

/**
 * SUM for Calcite's own aggregate, which would wrap a BIGINT around and cannot add one to a
 * DECIMAL. It is put in after planning, so that rules and other databases still see plain SUM.
 */
public final class ExactSum implements ImplementableAggFunction {
  private final RelDataType type;

  private ExactSum(RelDataType type) {
    this.type = type;
  }

  /** The aggregate with its sums of exact numbers replaced. */
  public static Aggregate replaceIn(Aggregate aggregate) {
    return aggregate.copy(
        aggregate.getTraitSet(),
        aggregate.getInput(),
        aggregate.getGroupSet(),
        aggregate.getGroupSets(),
        aggregate.getAggCallList().stream().map(ExactSum::replace).toList());
  }

  private static AggregateCall replace(AggregateCall call) {
    SqlKind kind = call.getAggregation().getKind();
    RelDataType type = call.getType();
    if ((kind != SqlKind.SUM && kind != SqlKind.SUM0)
        || (type.getSqlTypeName() != SqlTypeName.BIGINT && !SqlTypeUtil.isDecimal(type))) {
      return call;
    }
    SqlAggFunction function =
        new SqlUserDefinedAggFunction(
            new SqlIdentifier(call.getAggregation().getName(), SqlParserPos.ZERO),
            kind,
            ReturnTypes.explicit(type),
            InferTypes.FIRST_KNOWN,
            null,
            new ExactSum(type),
            false,
            false,
            Optionality.FORBIDDEN);
    return AggregateCall.create(
        call.getParserPosition(),
        function,
        call.isDistinct(),
        call.isApproximate(),
        call.ignoreNulls(),
        call.rexList,
        call.getArgList(),
        call.filterArg,
        call.distinctKeys,
        call.getCollation(),
        type,
        call.getName());
  }

  /** Called by generated code, for each finished sum. */
  public static BigDecimal checkDigits(BigDecimal sum, int wholeDigits) {
    if (sum.signum() != 0 && sum.precision() - sum.scale() > wholeDigits) {
      throw new ArithmeticException("SUM has more than " + wholeDigits + " whole digits");
    }
    return sum;
  }

  @Override
  public List<FunctionParameter> getParameters() {
    return List.of();
  }

  @Override
  public RelDataType getReturnType(RelDataTypeFactory typeFactory) {
    return type;
  }

  @Override
  public AggImplementor getImplementor(boolean windowContext) {
    return SqlTypeUtil.isDecimal(type) ? new DecimalSum() : new BigintSum();
  }

  /** Adds longs, and fails where they overflow. */
  private static final class BigintSum extends StrictAggImplementor {
    @Override
    protected void implementNotNullAdd(AggContext info, AggAddContext add) {
      Expression sum = add.accumulator().get(0);
      Expression value = EnumUtils.convert(add.arguments().get(0), long.class);
      accAdvance(add, sum, Expressions.call(Math.class, "addExact", sum, value));
    }
  }

  /** Adds without limit, and fails if the total does not fit its type. */
  private static final class DecimalSum extends StrictAggImplementor {
    @Override
    protected void implementNotNullReset(AggContext info, AggResetContext reset) {
      Expression zero = Expressions.constant(BigDecimal.ZERO);
      reset
          .currentBlock()
          .add(Expressions.statement(Expressions.assign(reset.accumulator().get(0), zero)));
    }

    @Override
    protected void implementNotNullAdd(AggContext info, AggAddContext add) {
      Expression sum = add.accumulator().get(0);
      Expression value = EnumUtils.convert(add.arguments().get(0), BigDecimal.class);
      accAdvance(add, sum, Expressions.call(sum, "add", value));
    }

    @Override
    protected Expression implementNotNullResult(AggContext info, AggResultContext result) {
      RelDataType type = info.returnRelType();
      return Expressions.call(
          ExactSum.class,
          "checkDigits",
          result.accumulator().get(0),
          Expressions.constant(
              type.getPrecision() == RelDataType.PRECISION_NOT_SPECIFIED
                  ? Integer.MAX_VALUE
                  : type.getPrecision() - type.getScale()));
    }
  }
}
