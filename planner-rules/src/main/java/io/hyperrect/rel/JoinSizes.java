package io.hyperrect.rel;

import io.hyperrect.model.Workload;
import java.util.List;

/**
 * The planner's estimates for one join.
 *
 * @param workload the atoms' bytes
 * @param matchedRows the rows that meet the variables' equalities, before any predicate
 * @param resultRows the rows that the node returns
 */
public record JoinSizes(
    Workload workload, List<Double> atomRows, double matchedRows, double resultRows) {
  public JoinSizes {
    atomRows = List.copyOf(atomRows);
  }
}
