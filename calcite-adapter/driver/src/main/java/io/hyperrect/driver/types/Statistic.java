package io.hyperrect.driver.types;

import java.lang.reflect.Type;
import java.util.Collections;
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
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.schema.FunctionParameter;
import org.apache.calcite.schema.ImplementableAggFunction;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.InferTypes;
import org.apache.calcite.sql.type.OperandTypes;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlUserDefinedAggFunction;
import org.apache.calcite.util.Optionality;

/**
 * An aggregate from numbers to a DOUBLE, which a Java class accumulates.
 *
 * @param state a public class with a method {@code add} that takes {@code arity} doubles
 * @param result the name of its method that gives the answer, or null for NULL
 */
record Statistic(Class<?> state, int arity, String result) implements ImplementableAggFunction {
  SqlOperator named(String name) {
    return new SqlUserDefinedAggFunction(
        new SqlIdentifier(name, SqlParserPos.ZERO),
        SqlKind.OTHER_FUNCTION,
        call -> getReturnType(call.getTypeFactory()),
        InferTypes.RETURN_TYPE,
        OperandTypes.operandMetadata(
            Collections.nCopies(arity, SqlTypeFamily.NUMERIC),
            factory -> Collections.nCopies(arity, getReturnType(factory)),
            index -> "x" + index,
            index -> false),
        this,
        false,
        false,
        Optionality.FORBIDDEN);
  }

  @Override
  public List<FunctionParameter> getParameters() {
    return List.of();
  }

  @Override
  public RelDataType getReturnType(RelDataTypeFactory factory) {
    return factory.createTypeWithNullability(factory.createSqlType(SqlTypeName.DOUBLE), true);
  }

  @Override
  public AggImplementor getImplementor(boolean windowContext) {
    return new StrictAggImplementor() {
      @Override
      public List<Type> getNotNullState(AggContext info) {
        return List.of(state);
      }

      @Override
      protected void implementNotNullReset(AggContext info, AggResetContext reset) {
        Expression start = Expressions.assign(reset.accumulator().get(0), Expressions.new_(state));
        reset.currentBlock().add(Expressions.statement(start));
      }

      @Override
      protected void implementNotNullAdd(AggContext info, AggAddContext add) {
        List<Expression> values =
            add.arguments().stream().map(each -> EnumUtils.convert(each, double.class)).toList();
        add.currentBlock()
            .add(Expressions.statement(Expressions.call(add.accumulator().get(0), "add", values)));
      }

      @Override
      protected Expression implementNotNullResult(AggContext info, AggResultContext context) {
        return Expressions.call(context.accumulator().get(0), result);
      }
    };
  }
}
