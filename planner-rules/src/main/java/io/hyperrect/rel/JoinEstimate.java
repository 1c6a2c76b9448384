package io.hyperrect.rel;

import io.hyperrect.model.Bounds;
import io.hyperrect.model.Workload;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.calcite.rel.metadata.RelMdUtil;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.util.ImmutableBitSet;

/** A node's rows and load, from the planner's estimates of its inputs. */
final class JoinEstimate {
  private static final double DEFAULT_COLUMN_BYTES = 8;
  private static final double MAX_ROWS = 1e18;

  private final HeteroHyperRectangleJoin node;
  private final JoinSpec spec;
  private final RelMetadataQuery metadata;
  private final double[] rows;

  JoinEstimate(HeteroHyperRectangleJoin node, RelMetadataQuery metadata) {
    this.node = node;
    this.spec = node.spec();
    this.metadata = metadata;
    this.rows =
        node.getInputs().stream()
            .mapToDouble(input -> Math.min(MAX_ROWS, Math.max(1, metadata.getRowCount(input))))
            .toArray();
  }

  /** The load that a good tiling reaches: the box bound, in the machines' cost units. */
  double load() {
    return Bounds.boxBound(workload(), node.machines());
  }

  JoinSizes sizes() {
    double selectivity =
        spec.predicates().stream()
            .mapToDouble(RelMdUtil::guessSelectivity)
            .reduce(1, (a, b) -> a * b);
    return new JoinSizes(
        workload(),
        Arrays.stream(rows).boxed().toList(),
        Math.min(MAX_ROWS, joinedRows() / Math.max(selectivity, 1 / MAX_ROWS)),
        resultRows());
  }

  double lowerBound() {
    return Bounds.lowerBound(workload(), node.machines());
  }

  /**
   * The load in Calcite's unit: the rows that the strongest machine could take in at that load,
   * plus the rows of the result. Scaling all weights alike changes nothing.
   */
  double costInRows() {
    double load = load();
    double bytes =
        node.machines().list().stream()
            .mapToDouble(machine -> machine.cost().capacity(load))
            .max()
            .orElseThrow();
    double totalBytes = workload().sizes().stream().mapToDouble(Double::doubleValue).sum();
    return bytes / totalBytes * Arrays.stream(rows).sum() + resultRows();
  }

  double resultRows() {
    Aggregation aggregation = spec.aggregation();
    if (aggregation == null) {
      return joinedRows();
    }
    double groups = 1;
    for (int field : RexTraits.fields(spec.projects().subList(0, aggregation.groupCount()))) {
      groups *= distinctValues(field, rows[spec.atomOf(field)]);
    }
    return Math.min(groups, joinedRows());
  }

  /**
   * The textbook estimate: independent variables, whose smaller sets of values lie in the larger. A
   * column without statistics is taken to refer to a key of the variable's smallest atom.
   */
  private double joinedRows() {
    // Logarithms, since the product of 64 sizes can leave the range of a double.
    double logRows = 0;
    for (int atom = 0; atom < rows.length; atom++) {
      logRows += Math.log(spec.atoms().get(atom).isInner() ? rows[atom] : 1);
    }
    for (Variable variable : spec.variables()) {
      List<Integer> fields =
          variable.fields().stream()
              .filter(field -> spec.atoms().get(spec.atomOf(field)).isInner())
              .toList();
      double smallest = fields.stream().mapToDouble(f -> rows[spec.atomOf(f)]).min().orElse(1);
      logRows -=
          fields.stream()
              .mapToDouble(field -> Math.log(distinctValues(field, smallest)))
              .sorted()
              .skip(1)
              .sum();
    }
    for (RexNode predicate : spec.predicates()) {
      logRows += Math.log(RelMdUtil.guessSelectivity(predicate));
    }
    return Math.min(MAX_ROWS, Math.max(1, Math.exp(logRows)));
  }

  private double distinctValues(int field, double fallback) {
    int atom = spec.atomOf(field);
    Double count =
        metadata.getDistinctRowCount(
            node.getInput(atom), ImmutableBitSet.of(spec.columnOf(field)), null);
    return Math.max(1, Math.min(rows[atom], count == null ? fallback : count));
  }

  private Workload workload() {
    List<Double> sizes = new ArrayList<>();
    for (int atom = 0; atom < rows.length; atom++) {
      double width = 0;
      for (Double size : metadata.getAverageColumnSizesNotNull(node.getInput(atom))) {
        width += size == null ? DEFAULT_COLUMN_BYTES : size;
      }
      sizes.add(rows[atom] * Math.max(1, width));
    }
    return new Workload(spec.shape(), sizes);
  }
}
