package io.hyperrect.engine.coordinator;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.jspecify.annotations.Nullable;

/**
 * Reads a join's atoms.
 *
 * <p>Filtering a large table copies the rows that pass, of which the join may then drop nearly all.
 * Where there is such a table, the tables are read from the smallest up, and each is first {@link
 * KeySieve sieved} by the keys of the atoms before it. A filter on a small dimension thus reaches
 * the facts before they are tested, copied or routed.
 */
final class AtomReader implements AutoCloseable {
  private static final long LARGE_ROWS = 1 << 17;

  /** An atom gives a sieve only to a table of at least this many times its rows. */
  private static final int LEAST_RATIO = 8;

  /** A sieve takes at most twice this part of the memory that is available. */
  private static final int MEMORY_SHARE = 64;

  private final List<Source> inputs;
  private final JoinSpec spec;
  private final Execution execution;
  private final SortedMap<Integer, Pieces> read = new TreeMap<>();

  /** A table that only this atom reads, below a filter and a projection. */
  private record Scan(int atom, CalcSource calc, long rows) {}

  AtomReader(List<Source> inputs, JoinSpec spec, Execution execution) {
    this.inputs = inputs;
    this.spec = spec;
    this.execution = execution;
  }

  /** Each atom's rows, which are closed with this. */
  List<Pieces> readAll() {
    List<Scan> scans = scansToSieve();
    for (int atom = 0; atom < inputs.size(); atom++) {
      int index = atom;
      if (scans.stream().noneMatch(scan -> scan.atom == index)) {
        read.put(atom, execution.hold(inputs.get(atom)));
      }
    }
    for (Scan scan : scans) {
      try (Reservation memory = new Reservation(execution.workspace().budget())) {
        List<KeySieve> sieves = sieves(scan, memory);
        read.put(scan.atom, execution.hold(scan.calc.compute(execution, sieves)));
      }
    }
    return List.copyOf(read.values());
  }

  @Override
  public void close() {
    read.values().forEach(Pieces::close);
  }

  /** The smallest first. There are none unless a large one is filtered. */
  private List<Scan> scansToSieve() {
    if (!execution.environment().uses(Optimization.KEY_SIEVES)
        || inputs.stream().noneMatch(this::filtersLargeTable)) {
      return List.of();
    }
    List<Scan> scans = new ArrayList<>();
    for (int atom = 0; atom < inputs.size(); atom++) {
      Source input = inputs.get(atom);
      Source below = input instanceof CalcSource calc ? calc.input() : input;
      if (below instanceof TableSource table && execution.hasOneReader(input)) {
        CalcSource calc = input instanceof CalcSource own ? own : unchanged(atom);
        scans.add(new Scan(atom, calc, table.table().rowCount()));
      }
    }
    scans.sort(
        Comparator.comparingLong(Scan::rows)
            .thenComparing(scan -> !spec.atoms().get(scan.atom).isInner()));
    return scans;
  }

  private boolean filtersLargeTable(Source input) {
    return input instanceof CalcSource calc
        && !calc.conditions().isEmpty()
        && calc.input() instanceof TableSource table
        && table.table().rowCount() >= LARGE_ROWS
        && execution.hasOneReader(input);
  }

  private CalcSource unchanged(int atom) {
    RelDataType row = spec.atoms().get(atom).rowType();
    return new CalcSource(
        inputs.get(atom),
        List.of(),
        IntStream.range(0, row.getFieldCount())
            .<RexNode>mapToObj(field -> RexInputRef.of(field, row))
            .toList());
  }

  private List<KeySieve> sieves(Scan scan, Reservation memory) {
    List<KeySieve> sieves = new ArrayList<>();
    for (Map.Entry<Integer, Integer> key : spec.keyColumns(scan.atom).entrySet()) {
      if (scan.calc.projects().get(key.getValue()) instanceof RexInputRef column) {
        KeySieve sieve = sieve(key.getKey(), column.getIndex(), scan.rows / LEAST_RATIO);
        if (sieve != null && memory.tryGrow(sieve.bytes())) {
          sieves.add(sieve);
        }
      }
    }
    return sieves;
  }

  /** From the smallest atom so far in which every result has a row, if that is small enough. */
  private @Nullable KeySieve sieve(int variable, int column, long mostRows) {
    Integer smallest =
        read.keySet().stream()
            .filter(atom -> spec.atoms().get(atom).isRequired())
            .filter(atom -> spec.keyColumns(atom).containsKey(variable))
            .min(Comparator.comparingLong(atom -> rowsOf(atom).rowCount()))
            .orElse(null);
    List<Batch> batches =
        smallest == null || rowsOf(smallest).rowCount() > mostRows
            ? null
            : rowsOf(smallest).resident();
    if (smallest == null || batches == null || spec.variables().get(variable).matchesNull()) {
      return null;
    }
    int key = requireNonNull(spec.keyColumns(smallest).get(variable));
    return KeySieve.of(
        batches.stream().map(batch -> batch.column(key)).toList(),
        column,
        execution.workspace().budget().available() / MEMORY_SHARE);
  }

  private Pieces rowsOf(int atom) {
    return requireNonNull(read.get(atom));
  }
}
