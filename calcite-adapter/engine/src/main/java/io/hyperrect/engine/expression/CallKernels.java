package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.function.scalar.ScalarFunction;
import io.hyperrect.internal.rex.RexTraits;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** Chooses the kernel that gives a call's values. */
final class CallKernels {
  private final ExpressionCompiler compiler;

  /** A loop over the values of a call's operands. It gives null to decline a batch. */
  @FunctionalInterface
  interface Loop {
    @Nullable Column apply(List<Column> operands);
  }

  CallKernels(ExpressionCompiler compiler) {
    this.compiler = compiler;
  }

  /** Null if the call has no kernel. */
  @Nullable Projection of(RexCall call) {
    List<RexNode> operands = call.getOperands();
    RelDataType type = call.getType();
    if (call.getOperator() instanceof ScalarFunction function) {
      return new FunctionCall(
          function, compiler.projections(operands), type, compiler.cancellation());
    } else if (call.isA(SqlKind.CASE)) {
      return CaseKernel.of(call, compiler);
    } else if (call.isA(SqlKind.COALESCE)) {
      return CaseKernel.of(asCase(call), compiler);
    } else if (isCast(call) && keepsValue(operands.get(0).getType(), type)) {
      return compiler.projection(operands.get(0));
    }
    Loop numeric = numeric(call);
    if (numeric != null) {
      Projection linear = linear(call);
      return once(call, linear == null ? orGenerated(call, numeric) : linear);
    }
    Loop text = TextKernels.of(call);
    if (text != null) {
      return orGenerated(call, text);
    }
    return SqlTypeUtil.isBoolean(type) ? truth(call) : null;
  }

  static boolean isCast(RexCall call) {
    return call.isA(SqlKind.CAST) && call.getOperands().size() == 1;
  }

  private @Nullable Loop numeric(RexCall call) {
    RelDataType type = call.getType();
    if (!Arithmetic.knows(type)
        || !call.getOperands().stream().map(RexNode::getType).allMatch(Arithmetic::knows)) {
      return null;
    }
    Arithmetic.Operator operator = Arithmetic.Operator.of(call.getKind());
    boolean negation = Arithmetic.isNegation(call);
    if (isCast(call)) {
      boolean rounds =
          compiler.typeFactory().getTypeSystem().roundingMode() == RoundingMode.HALF_UP;
      return operands -> Arithmetic.cast(operands.get(0), type, rounds);
    } else if (negation || call.getOperator().equals(SqlStdOperatorTable.ABS)) {
      return operands -> Arithmetic.negate(operands.get(0), negation, type);
    } else if (operator != null && call.getOperands().size() == 2) {
      return operands -> Arithmetic.apply(operator, operands.get(0), operands.get(1), type);
    }
    return MathKernels.of(call);
  }

  /** A sum, difference or product with one constant, which need not be repeated for each row. */
  private @Nullable Projection linear(RexCall call) {
    Arithmetic.Operator operator = Arithmetic.Operator.of(call.getKind());
    List<RexNode> operands = call.getOperands();
    RelDataType type = call.getType();
    if (operator == null || operands.size() != 2 || !Arithmetic.isLinear(operator, type)) {
      return null;
    }
    boolean first = ExpressionCompiler.isConstant(operands.get(0));
    if (first == ExpressionCompiler.isConstant(operands.get(1))) {
      return null;
    }
    Projection constant = compiler.projection(operands.get(first ? 0 : 1));
    Projection varying = compiler.projection(operands.get(first ? 1 : 0));
    Projection general = compiler.generated(call);
    return rows -> {
      Column values = varying.evaluate(rows);
      Column column =
          rows.count() == 0
              ? Arithmetic.apply(operator, values, constant.evaluate(rows), type)
              : Arithmetic.withConstant(
                  operator, values, constant.evaluate(InputRows.one()), first, type);
      return column == null ? general.evaluate(rows) : column;
    };
  }

  /** A call that several expressions share is computed by the first of them. */
  private static Projection once(RexCall call, Projection projection) {
    return RexTraits.contains(call, ExpressionCompiler::isVolatile)
        ? projection
        : rows -> rows.computed(call, projection);
  }

  /** A predicate as a value. */
  private @Nullable Projection truth(RexCall call) {
    ConditionKernels conditions = new ConditionKernels(compiler);
    Condition isTrue = conditions.of(call, false);
    Condition isFalse =
        call.getType().isNullable() && isTrue != null ? conditions.of(call, true) : null;
    if (isTrue == null || (isFalse == null && call.getType().isNullable())) {
      return null;
    }
    return rows -> {
      Selection passed = isTrue.select(rows);
      int[] truth = new int[rows.count()];
      for (int i = 0; i < passed.count(); i++) {
        truth[passed.rows()[i]] = 1;
      }
      boolean[] nulls = isFalse == null ? null : unknown(rows, passed, isFalse);
      return new IntColumn(Encoding.BOOLEAN, truth, nulls);
    };
  }

  private static boolean @Nullable [] unknown(InputRows rows, Selection passed, Condition isFalse) {
    Selection others = passed.complement(rows.count());
    Selection unknown =
        others.narrow(isFalse.select(rows.select(others)).complement(others.count()));
    if (unknown.count() == 0) {
      return null;
    }
    boolean[] nulls = new boolean[rows.count()];
    for (int i = 0; i < unknown.count(); i++) {
      nulls[unknown.rows()[i]] = true;
    }
    return nulls;
  }

  private RexCall asCase(RexCall coalesce) {
    RexBuilder builder = compiler.rexBuilder();
    List<RexNode> parts = new ArrayList<>();
    for (RexNode value : Util.skipLast(coalesce.getOperands())) {
      parts.add(builder.makeCall(SqlStdOperatorTable.IS_NOT_NULL, value));
      parts.add(value);
    }
    parts.add(Util.last(coalesce.getOperands()));
    return (RexCall) builder.makeCall(coalesce.getType(), SqlStdOperatorTable.CASE, parts);
  }

  private static boolean keepsValue(RelDataType from, RelDataType to) {
    if (Comparison.isPlainText(from) && to.getSqlTypeName() == SqlTypeName.VARCHAR) {
      return SqlTypeUtil.comparePrecision(from.getPrecision(), to.getPrecision()) <= 0;
    }
    return SqlTypeUtil.equalSansNullability(from, to)
        && ColumnBuilder.encodingOf(from) != Encoding.OBJECT;
  }

  private Projection orGenerated(RexCall call, Loop loop) {
    List<Projection> operands =
        compiler.projections(
            call.getOperands().stream()
                .filter(operand -> operand.getType().getSqlTypeName() != SqlTypeName.SYMBOL)
                .toList());
    Projection general = compiler.generated(call);
    return rows -> {
      Column column = loop.apply(Projection.evaluate(operands, rows).columns());
      return column == null ? general.evaluate(rows) : column;
    };
  }
}
