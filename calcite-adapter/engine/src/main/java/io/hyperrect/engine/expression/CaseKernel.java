package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.Selection;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** CASE, which evaluates each branch only on the rows that reach it. */
record CaseKernel(List<Condition> tests, List<Projection> branches, boolean endsInLiteral)
    implements Projection {
  /** Null if a branch's value would need converting to the result's type. */
  static @Nullable Projection of(RexCall call, ExpressionCompiler compiler) {
    List<Condition> tests = new ArrayList<>();
    List<Projection> branches = new ArrayList<>();
    List<RexNode> operands = call.getOperands();
    for (int i = 0; i < operands.size(); i++) {
      RexNode operand = operands.get(i);
      if (i % 2 == 0 && i + 1 < operands.size()) {
        tests.add(compiler.condition(operand));
      } else if (storedAlike(operand.getType(), call.getType())) {
        branches.add(compiler.projection(operand));
      } else if (RexUtil.isNullLiteral(operand, true)) {
        branches.add(compiler.projection(compiler.rexBuilder().makeNullLiteral(call.getType())));
      } else if (SqlTypeUtil.isIntType(operand.getType()) && Arithmetic.knows(call.getType())) {
        branches.add(
            compiler.projection(
                compiler.rexBuilder().makeAbstractCast(call.getType(), operand, false)));
      } else {
        return null;
      }
    }
    return new CaseKernel(tests, branches, Util.last(operands) instanceof RexLiteral);
  }

  private static boolean storedAlike(RelDataType a, RelDataType b) {
    return (Comparison.isPlainText(a) && Comparison.isPlainText(b))
        || (a.getSqlTypeName() == b.getSqlTypeName()
            && ColumnBuilder.encodingOf(a) == ColumnBuilder.encodingOf(b));
  }

  @Override
  public Column evaluate(InputRows rows) {
    List<Column> parts = new ArrayList<>();
    int[] places = new int[rows.count()];
    // A literal ELSE is one value in the first place, so its rows need not even be found.
    int last = endsInLiteral ? tests.size() - 1 : tests.size();
    if (endsInLiteral) {
      parts.add(Util.last(branches).evaluate(InputRows.one()));
    }
    int filled = parts.size();
    Selection remaining = Selection.all(rows.count());
    for (int branch = 0; branch <= last && (branch == 0 || remaining.count() > 0); branch++) {
      Selection taken = remaining;
      if (branch < tests.size()) {
        Selection passed = tests.get(branch).select(rows.select(remaining));
        taken = branch == 0 ? passed : remaining.narrow(passed);
        if (branch < last) {
          remaining = remaining.narrow(passed.complement(remaining.count()));
        }
      }
      if (taken.count() == rows.count()) {
        return branches.get(branch).evaluate(rows);
      } else if (taken.count() > 0) {
        parts.add(branches.get(branch).evaluate(rows.select(taken)));
      }
      for (int i = 0; i < taken.count(); i++) {
        places[taken.rows()[i]] = filled++;
      }
    }
    return Column.concat(parts).gather(places, places.length);
  }
}
