package io.hyperrect.engine.expression;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.ColumnBuilder;
import io.hyperrect.engine.column.Selection;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.jspecify.annotations.Nullable;

/** CASE, which evaluates each branch only on the rows that reach it. */
record CaseKernel(List<Condition> tests, List<Projection> branches) implements Projection {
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
      } else {
        return null;
      }
    }
    return new CaseKernel(tests, branches);
  }

  private static boolean storedAlike(RelDataType a, RelDataType b) {
    return (Comparison.isPlainText(a) && Comparison.isPlainText(b))
        || (a.getSqlTypeName() == b.getSqlTypeName()
            && ColumnBuilder.encodingOf(a) == ColumnBuilder.encodingOf(b));
  }

  @Override
  public Column evaluate(Rows rows) {
    List<Column> parts = new ArrayList<>();
    int[] places = new int[rows.count()];
    int filled = 0;
    Selection remaining = Selection.all(rows.count());
    for (int branch = 0; branch < branches.size(); branch++) {
      Selection taken = remaining;
      if (branch < tests.size()) {
        Selection passed = tests.get(branch).select(rows.select(remaining));
        taken = remaining.narrow(passed);
        remaining = remaining.narrow(passed.complement(remaining.count()));
      }
      parts.add(branches.get(branch).evaluate(rows.select(taken)));
      for (int i = 0; i < taken.count(); i++) {
        places[taken.rows()[i]] = filled++;
      }
    }
    return Column.concat(parts).gather(places, places.length);
  }
}
