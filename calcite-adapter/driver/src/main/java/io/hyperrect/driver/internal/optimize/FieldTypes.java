package io.hyperrect.driver.internal.optimize;

import java.util.List;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;

/**
 * A projection may call a field nullable that is not, such as a sum under grouping sets. Calcite
 * allows that, but its generated code asserts that it does not happen.
 */
final class FieldTypes {
  private FieldTypes() {}

  /** The plan with each such reference as a cast of the field. */
  static RelNode align(RelNode rel) {
    List<RelNode> inputs = rel.getInputs().stream().map(FieldTypes::align).toList();
    RelNode copy = inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
    if (!(copy instanceof LogicalProject project)) {
      return copy;
    }
    return project.accept(
        new RexShuttle() {
          @Override
          public RexNode visitInputRef(RexInputRef given) {
            RexNode field = RexInputRef.of(given.getIndex(), project.getInput().getRowType());
            return given.getType().isNullable() && !field.getType().isNullable()
                ? project
                    .getCluster()
                    .getRexBuilder()
                    .makeAbstractCast(given.getType(), field, false)
                : given;
          }
        });
  }
}
