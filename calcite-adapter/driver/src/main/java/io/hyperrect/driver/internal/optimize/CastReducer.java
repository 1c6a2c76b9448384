package io.hyperrect.driver.internal.optimize;

import io.hyperrect.engine.expression.ExpressionCompiler;
import io.hyperrect.engine.expression.GeneratedCode;
import io.hyperrect.engine.expression.InputRows;
import java.util.List;
import org.apache.calcite.DataContext;
import org.apache.calcite.DataContexts;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexExecutorImpl;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlConformanceEnum;

/**
 * Works out a cast of a literal with the engine's kernels, where Calcite compiles a class for each.
 */
public final class CastReducer extends RexExecutorImpl {
  public CastReducer(DataContext context) {
    super(context);
  }

  @Override
  public void reduce(RexBuilder builder, List<RexNode> constants, List<RexNode> reduced) {
    if (constants.size() == 1 && constants.get(0) instanceof RexLiteral) {
      reduced.addAll(constants);
    } else if (constants.size() == 1
        && isPlainCast(constants.get(0))
        && builder.getTypeFactory() instanceof JavaTypeFactory types) {
      reduced.add(value(constants.get(0), builder, types));
    } else {
      super.reduce(builder, constants, reduced);
    }
    // Calcite takes two literals that differ for unequal values, so -0.0 stays an expression.
    int first = reduced.size() - constants.size();
    for (int i = 0; i < constants.size(); i++) {
      if (isNegativeZero(reduced.get(first + i))) {
        reduced.set(first + i, constants.get(i));
      }
    }
  }

  private static RexNode value(RexNode cast, RexBuilder builder, JavaTypeFactory types) {
    try {
      ExpressionCompiler compiler =
          new ExpressionCompiler(
              new GeneratedCode(builder, types, SqlConformanceEnum.DEFAULT),
              DataContexts.EMPTY,
              true);
      return builder.makeLiteral(
          compiler.projection(cast).evaluate(InputRows.one()).get(0), cast.getType(), true);
    } catch (RuntimeException deferred) {
      // No row may ever get here. One that does fails in the same way.
      return cast;
    }
  }

  private static boolean isNegativeZero(RexNode node) {
    return RexUtil.removeCast(node) instanceof RexLiteral literal
        && Double.valueOf(-0.0).equals(literal.getValue());
  }

  private static boolean isPlainCast(RexNode node) {
    return node instanceof RexCall cast
        && cast.isA(SqlKind.CAST)
        && cast.operandCount() == 1
        && cast.getOperands().get(0) instanceof RexLiteral literal
        && isPlain(literal.getType())
        && isPlain(cast.getType());
  }

  private static boolean isPlain(RelDataType type) {
    return SqlTypeUtil.isNumeric(type) || SqlTypeUtil.isCharacter(type);
  }
}
