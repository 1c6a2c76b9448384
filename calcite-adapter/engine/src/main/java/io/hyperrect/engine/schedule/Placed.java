package io.hyperrect.engine.schedule;

import io.hyperrect.engine.plan.Operation;
import java.util.List;
import java.util.function.IntPredicate;
import org.apache.calcite.rel.type.RelDataType;

/**
 * All rows of an operator, as the branches that will compute them. Each can be used once.
 *
 * @param ordered whether the order of the rows matters, which is that of the branches
 */
record Placed(List<Branch> branches, boolean ordered) {
  static Placed of(Branch branch) {
    return new Placed(List.of(branch), false);
  }

  RelDataType rowType() {
    return branches.get(0).root().rowType();
  }

  /** The rows with an operator applied on each machine. */
  Placed then(int id, Operation operation, RelDataType rowType) {
    return new Placed(
        branches.stream()
            .map(branch -> Branch.of(branch.machine(), id, operation, rowType, List.of(branch)))
            .toList(),
        ordered);
  }

  boolean hasBranchOn(IntPredicate machines) {
    return branches.stream().mapToInt(Branch::machine).anyMatch(machines);
  }
}
