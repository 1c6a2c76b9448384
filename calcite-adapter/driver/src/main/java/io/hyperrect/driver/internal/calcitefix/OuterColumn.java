package io.hyperrect.driver.internal.calcitefix;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Sets;
import io.hyperrect.internal.rule.Correlations;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rex.RexCorrelVariable;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;

/**
 * A column of an enclosing query's row, while a statement is converted. Calcite takes it for a
 * constant, and so does not try to work out which operator it belongs to. It gets that wrong for
 * groups, for conditions of joins, and for all but the first of several sub-queries.
 */
final class OuterColumn extends RexDynamicParam {
  private final RexFieldAccess reference;
  private final int distance;

  /**
   * Hides a field of a correlation variable.
   *
   * @param number one that no other column has
   * @param distance how many sub-queries lie between the row and this use, or 0 for a lateral
   *     join's row
   */
  OuterColumn(RexFieldAccess reference, int number, int distance) {
    super(reference.getType(), -1 - number);
    this.reference = reference;
    this.distance = distance;
  }

  /**
   * Whether a plan reads a row outside it.
   *
   * @param depth how many sub-queries of the plan lie around this part
   * @param lateral the rows of its lateral joins around this part
   */
  static boolean isFreeIn(RelNode rel, int depth, Set<CorrelationId> lateral) {
    Set<CorrelationId> own = Sets.union(lateral, rel.getVariablesSet());
    return Draws.has(
            rel,
            node ->
                node instanceof OuterColumn column
                    ? column.distance > depth
                        || (column.distance == 0 && !own.contains(column.row()))
                    : node instanceof RexSubQuery query && isFreeIn(query.rel, depth + 1, own))
        || rel.getInputs().stream().anyMatch(input -> isFreeIn(input, depth, own));
  }

  private CorrelationId row() {
    return ((RexCorrelVariable) reference.getReferenceExpr()).id;
  }

  /** The plan with Calcite's own form of each such column, declared by the operator that has it. */
  static RelNode reveal(RelNode root) {
    return reveal(root, new ArrayList<>());
  }

  private static RelNode reveal(RelNode rel, List<Set<CorrelationId>> enclosing) {
    List<RelNode> inputs = rel.getInputs().stream().map(input -> reveal(input, enclosing)).toList();
    Set<CorrelationId> own = new LinkedHashSet<>();
    RexShuttle revealer =
        new RexShuttle() {
          @Override
          public RexNode visitDynamicParam(RexDynamicParam parameter) {
            if (!(parameter instanceof OuterColumn column)) {
              return parameter;
            } else if (column.distance > 0) {
              enclosing.get(enclosing.size() - column.distance).add(column.row());
            }
            return column.reference;
          }

          @Override
          public RexNode visitSubQuery(RexSubQuery query) {
            enclosing.add(own);
            RelNode revealed = reveal(query.rel, enclosing);
            enclosing.remove(enclosing.size() - 1);
            return super.visitSubQuery(revealed.equals(query.rel) ? query : query.clone(revealed));
          }
        };
    RelNode copy =
        (inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs))
            .accept(revealer);
    return own.isEmpty() ? copy : Correlations.withVariables(copy, ImmutableSet.copyOf(own));
  }
}
