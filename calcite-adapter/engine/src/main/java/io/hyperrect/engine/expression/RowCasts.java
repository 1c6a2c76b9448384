package io.hyperrect.engine.expression;

import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Pair;

/**
 * Drops the casts of rows, and of lists of rows, that change only names and nullability. Calcite's
 * code for them fails on a NULL field.
 */
final class RowCasts extends RexShuttle {
  @Override
  public RexNode visitCall(RexCall original) {
    RexNode visited = super.visitCall(original);
    return visited instanceof RexCall call
            && CallKernels.isCast(call)
            && areLikeRows(call.getOperands().get(0).getType(), call.getType())
        ? call.getOperands().get(0)
        : visited;
  }

  private static boolean areLikeRows(RelDataType from, RelDataType to) {
    RelDataType element = from.getComponentType();
    RelDataType target = to.getComponentType();
    if (element != null && target != null) {
      return from.getSqlTypeName() == to.getSqlTypeName() && areLikeRows(element, target);
    }
    return from.isStruct()
        && to.isStruct()
        && from.getFieldCount() == to.getFieldCount()
        && Pair.zip(from.getFieldList(), to.getFieldList()).stream()
            .allMatch(fields -> areAlike(fields.left.getType(), fields.right.getType()));
  }

  private static boolean areAlike(RelDataType from, RelDataType to) {
    return SqlTypeUtil.equalSansNullability(from, to) || areLikeRows(from, to);
  }
}
