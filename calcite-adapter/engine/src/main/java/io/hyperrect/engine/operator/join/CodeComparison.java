package io.hyperrect.engine.operator.join;

import com.google.common.collect.Iterables;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * A predicate that only compares two variables. They then share their codes, in the order of their
 * values if need be, and the comparison narrows a sorted list or is subtracted from a count.
 *
 * @param kind {@code NOT_EQUALS}, {@code LESS_THAN} or {@code LESS_THAN_OR_EQUAL}
 */
record CodeComparison(int left, SqlKind kind, int right) {
  /** The predicate as a comparison of codes, or null if it must be tested on values. */
  static @Nullable CodeComparison of(RexNode predicate, JoinSpec spec, List<Batch> atoms) {
    List<Integer> variables =
        comparedFields(predicate, spec).stream()
            .map(
                field -> Iterables.indexOf(spec.variables(), each -> each.fields().contains(field)))
            .distinct()
            .toList();
    if (variables.size() < 2 || variables.contains(-1)) {
      return null;
    }
    List<Integer> fields = new ArrayList<>();
    for (int variable : variables) {
      fields.addAll(spec.variables().get(variable).fields());
      if (KeyEncoder.codesNull(spec, atoms, variable)) {
        return null;
      }
    }
    if (!FieldUses.holdSameValues(spec, atoms, fields)) {
      return null;
    }
    SqlKind kind = predicate.getKind();
    return kind == SqlKind.GREATER_THAN || kind == SqlKind.GREATER_THAN_OR_EQUAL
        ? new CodeComparison(variables.get(1), kind.reverse(), variables.get(0))
        : new CodeComparison(variables.get(0), kind, variables.get(1));
  }

  /** The two fields of inner atoms that a predicate compares as they are stored; or else none. */
  static List<Integer> comparedFields(RexNode predicate, JoinSpec spec) {
    if ((predicate.isA(SqlKind.NOT_EQUALS) || predicate.isA(RangeSeek.ORDERINGS))
        && ((RexCall) predicate).getOperands().get(0) instanceof RexInputRef left
        && ((RexCall) predicate).getOperands().get(1) instanceof RexInputRef right
        && spec.atoms().get(spec.atomOf(left.getIndex())).isInner()
        && spec.atoms().get(spec.atomOf(right.getIndex())).isInner()) {
      SqlTypeName type = left.getType().getSqlTypeName();
      if (type == right.getType().getSqlTypeName()
          && (SqlTypeName.INT_TYPES.contains(type)
              || type == SqlTypeName.DECIMAL
              || type == SqlTypeName.VARCHAR
              || type == SqlTypeName.DATE
              || type == SqlTypeName.TIMESTAMP)) {
        return List.of(left.getIndex(), right.getIndex());
      }
    }
    return List.of();
  }

  boolean has(int variable) {
    return variable == left || variable == right;
  }

  int other(int variable) {
    return variable == left ? right : left;
  }

  boolean needsOrder() {
    return kind != SqlKind.NOT_EQUALS;
  }
}
