package io.hyperrect.internal.estimate;

import io.hyperrect.internal.rex.ColumnSource;
import io.hyperrect.internal.rule.JoinNesting;
import io.hyperrect.model.Machines;
import io.hyperrect.model.Workload;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.stream.IntStream;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/** What the planner knows of a node's atoms. Each figure is asked for once, when it is needed. */
public final class JoinStatistics {
  /** Estimates stop here, so that sums and products of them stay finite. */
  public static final double MAX_ROWS = 1e18;

  /** For a column of unknown size. Calcite gives a negative one for text of unlimited length. */
  private static final double DEFAULT_COLUMN_BYTES = 16;

  private final HeteroHyperRectangleJoin node;
  private final JoinSpec spec;
  private final RelMetadataQuery metadata;
  private final double[] rows;
  private final List<SortedMap<Integer, Integer>> keyColumns = new ArrayList<>();
  private final List<ImmutableBitSet> variables = new ArrayList<>();
  private final List<ImmutableBitSet> predicateAtoms;
  private final double[][] keyValues;
  private double @Nullable [] fieldBytes;

  public JoinStatistics(HeteroHyperRectangleJoin node, RelMetadataQuery metadata) {
    this.node = node;
    this.spec = node.spec();
    this.metadata = metadata;
    rows =
        node.getInputs().stream()
            .mapToDouble(input -> Math.min(MAX_ROWS, Math.max(1, metadata.getRowCount(input))))
            .toArray();
    for (int atom = 0; atom < rows.length; atom++) {
      keyColumns.add(spec.keyColumns(atom));
      variables.add(ImmutableBitSet.of(keyColumns.get(atom).keySet()));
    }
    predicateAtoms =
        spec.predicates().stream().map(each -> JoinNesting.atomsOf(spec, each)).toList();
    keyValues = new double[rows.length][spec.variables().size()];
  }

  JoinSpec spec() {
    return spec;
  }

  public double rows(int atom) {
    return rows[atom];
  }

  public double totalRows() {
    return Arrays.stream(rows).sum();
  }

  public ImmutableBitSet variables(int atom) {
    return variables.get(atom);
  }

  /** For each predicate, the atoms that it reads. */
  List<ImmutableBitSet> predicateAtoms() {
    return predicateAtoms;
  }

  /**
   * How many values of a variable an atom has. A column without statistics is taken to refer to a
   * key of the variable's smallest atom.
   */
  double keyValues(int atom, int variable) {
    if (keyValues[atom][variable] == 0) {
      double smallest =
          spec.variables().get(variable).fields().stream()
              .mapToDouble(field -> rows[spec.atomOf(field)])
              .min()
              .orElseThrow();
      keyValues[atom][variable] = distinctValues(atom, keyColumn(atom, variable), smallest);
    }
    return keyValues[atom][variable];
  }

  /** The rows of an atom that have a partner in each of its much smaller inner neighbours. */
  public double filteredRows(int atom, double leastRatio) {
    double kept = rows[atom];
    for (int variable : variables(atom)) {
      double share = 1;
      for (int other = 0; other < rows.length; other++) {
        if (variables(other).get(variable)
            && spec.atoms().get(other).isInner()
            && leastRatio * rows[other] <= rows[atom]) {
          share = Math.min(share, keyValues(other, variable) / keyValues(atom, variable));
        }
      }
      kept *= share;
    }
    return kept;
  }

  /** How many values a field has. Without statistics, one for each row of its atom. */
  public double fieldValues(int field) {
    int atom = spec.atomOf(field);
    return distinctValues(atom, spec.columnOf(field), rows[atom]);
  }

  /** The variables of which no two of an atom's rows have the same value. */
  public ImmutableBitSet uniqueVariables(int atom) {
    ImmutableBitSet.Builder unique = ImmutableBitSet.builder();
    for (int variable : variables(atom)) {
      if (ColumnSource.of(node.getInput(atom), keyColumn(atom, variable)).isKey(metadata)) {
        unique.set(variable);
      }
    }
    return unique.build();
  }

  public double fieldBytes(int field) {
    if (fieldBytes == null) {
      fieldBytes =
          node.getInputs().stream()
              .flatMap(input -> metadata.getAverageColumnSizesNotNull(input).stream())
              .mapToDouble(size -> size == null || size <= 0 ? DEFAULT_COLUMN_BYTES : size)
              .toArray();
    }
    return fieldBytes[field];
  }

  public double bytes(int atom) {
    return rows[atom]
        * IntStream.range(spec.firstField(atom), spec.firstField(atom + 1))
            .mapToDouble(this::fieldBytes)
            .sum();
  }

  public Workload workload() {
    return new Workload(
        spec.shape(), IntStream.range(0, rows.length).mapToObj(this::bytes).toList());
  }

  private int keyColumn(int atom, int variable) {
    return keyColumns.get(atom).getOrDefault(variable, -1);
  }

  private double distinctValues(int atom, int column, double fallback) {
    Double count = ColumnSource.of(node.getInput(atom), column).distinctValues(metadata);
    return Math.max(1, Math.min(rows[atom], count == null ? fallback : count));
  }

  /** The most bytes that any machine can receive at a load. */
  public static double strongestCapacity(Machines machines, double load) {
    return machines.list().stream()
        .mapToDouble(machine -> machine.cost().capacity(load))
        .max()
        .orElseThrow();
  }
}
